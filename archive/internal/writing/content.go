package writing

import (
	"io"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/format"
)

// A Source yields a file's content.
type Source interface {
	// SkipHole passes the hole at the current position, if any, and returns its length.
	SkipHole() int64
	// Read stops at the next hole.
	io.Reader
}

type denseSource struct{ io.Reader }

func (denseSource) SkipHole() int64 { return 0 }

// Dense returns content as a source without holes, which is valid until the next call.
func (w *Writer) Dense(content io.Reader) Source {
	w.content.Reset(content)
	return denseSource{w.content}
}

// add adds an entry that is expected to have size bytes of data. An error that
// is not also in w.err comes from src, and the entry was left out.
func (w *Writer) add(e entry.Entry, src Source, origin Origin, size int64) error {
	w.origin = origin
	w.Adjust(&e)
	w.row = entry.Row(e)
	if w.tableIsFull() || e.Type == entry.File && !w.makeRoom(size) {
		w.flush()
	}
	if e.Type == entry.File && w.err == nil {
		if err := w.addContent(src); err != nil {
			w.withdraw()
			return err
		}
	}
	if w.err == nil {
		w.open.addRow(w.row)
		added := entry.FromRow(&w.row)
		if w.row.Length > 0 || w.row.Continued || slices.ContainsFunc(w.row.References, refersToData) {
			added.Codec = w.encoder.name
		}
		w.reporter.Visit(added)
	}
	return w.err
}

// addContent reads src into blocks, and leaves its last piece in w.row. The buffer
// is always filled, so that what is found in it does not depend on how reads fall.
func (w *Writer) addContent(src Source) error {
	w.sum.Reset()
	w.buffer, w.offset = w.buffer[:0], 0
	w.beginFinding()
	w.beginExpanding()
	for w.err == nil {
		if hole := src.SkipHole(); hole > 0 {
			w.endRun()
			w.addHole(hole)
			w.beginExpanding()
			continue
		}
		switch err := w.readSome(src); {
		case w.line.Context().Err() != nil:
			w.err = w.line.Err()
		case err == io.EOF: //nolint:errorlint // a wrapped EOF is a failure, not the end
			w.endRun()
			w.row.HasSum, w.row.Sum = w.sum.Known() && w.row.End() > 0, w.sum.Sum64()
			return w.err
		case err != nil:
			return err
		case len(w.buffer) == cap(w.buffer) || !w.findsRepeats():
			w.drain(false)
		}
	}
	return w.err
}

// readChunk is little enough to be summed while it is still in the cache.
const readChunk = 256 << 10

func (w *Writer) readSome(src Source) error {
	if w.encoder.recompresses {
		n, err := src.Read(w.chunk)
		w.sum.Add(w.chunk[:n])
		_, failure := w.expander.Write(w.chunk[:n])
		w.noteExpanding(failure)
		return err
	}
	room := w.buffer[len(w.buffer):min(cap(w.buffer), len(w.buffer)+readChunk)]
	n, err := src.Read(room)
	w.sum.Add(room[:n])
	w.buffer = w.buffer[:len(w.buffer)+n]
	return err
}

func (w *Writer) beginFinding() {
	if w.findsRepeats() {
		w.history.finder.BeginFile(w.encoder.copies())
	}
}

func (w *Writer) findsRepeats() bool {
	return w.history != nil && !w.encoder.verbatim
}

// drain passes on the start of the buffer or, if all is set, the whole of it.
func (w *Writer) drain(all bool) {
	taken := len(w.buffer)
	if w.findsRepeats() {
		taken = w.history.finder.Split(w.buffer, all)
	} else {
		w.keep(w.buffer)
	}
	w.buffer = w.buffer[:copy(w.buffer, w.buffer[taken:])]
}

// keep puts the file's next bytes in blocks.
func (w *Writer) keep(p []byte) {
	for len(p) > 0 && w.err == nil {
		switch b := w.open; {
		case b.data == nil:
			w.allocate()
		case len(b.data) >= b.limit:
			w.split()
		default:
			n := min(len(p), b.limit-len(b.data))
			b.data, p = append(b.data, p[:n]...), p[n:]
			if w.history != nil {
				w.history.note(n, w.origin, w.offset)
			}
			w.row.Length, w.offset = w.row.Length+n, w.offset+int64(n)
		}
	}
}

func (w *Writer) addHole(length int64) {
	if w.err == nil {
		w.err = w.sum.Skip(w.line.Context(), length)
	}
	if w.tableIsFull() {
		w.split()
	}
	w.offset += length
	w.addReference(format.Reference{Length: length, Source: format.SourceZeros})
}

// addReference adds r to the row, or lengthens the last reference if r goes on from it.
func (w *Writer) addReference(r format.Reference) {
	r.At = w.row.Length
	if r.Source != format.SourceZeros {
		w.open.referenced += r.Length
	}
	if n := len(w.row.References); n > 0 {
		last := &w.row.References[n-1]
		if last.At == r.At && last.Source == r.Source && (r.Source == format.SourceZeros || int64(last.Offset)+last.Length == int64(r.Offset)) {
			last.Length += r.Length
			return
		}
	}
	w.row.References = append(w.row.References, r)
	w.open.tableSize += referenceSize
}

// split ends the block with the row, which becomes the next piece of its file.
func (w *Writer) split() {
	if row, end := &w.row, w.row.End(); end > row.Start {
		piece := *row
		piece.Continues = true
		w.open.addRow(piece)
		row.Continued, row.Start, row.Growth = true, end, end-piece.FileEnd()
		row.Length, row.References, row.Frames = 0, nil, nil
	}
	w.flush()
}

// withdraw takes back the file whose last piece so far is the row.
func (w *Writer) withdraw() {
	if w.err != nil {
		return
	}
	w.open.data = w.open.data[:len(w.open.data)-w.row.Length]
	if w.history != nil {
		w.history.takeBack()
	}
	if w.row.Continued {
		w.open.addRow(format.Entry{Type: format.TypeWithdrawn, Path: w.row.Path, Continued: true})
	}
}
