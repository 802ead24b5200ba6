package writing

import (
	"io"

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
func (w *Writer) add(e entry.Entry, src Source, size int64) error {
	w.adjust(&e)
	row := e.Row()
	if w.tableIsFull() || e.Type == entry.File && !w.makeRoom(size) {
		w.flush()
	}
	if e.Type == entry.File && w.err == nil {
		if err := w.addContent(&row, src); err != nil {
			w.withdraw(row)
			return err
		}
	}
	if w.err == nil {
		w.open.addRow(row)
		w.reporter.Visit(entry.FromRow(&row, w.encoder.name))
	}
	return w.err
}

// addContent reads src into blocks, and leaves its last piece in row.
func (w *Writer) addContent(row *format.Entry, src Source) error {
	w.sum.Reset()
	for w.err == nil {
		if hole := src.SkipHole(); hole > 0 {
			w.addHole(row, hole)
			continue
		}
		err := w.readSome(row, src)
		if w.line.Context().Err() != nil {
			w.err = w.line.Err()
		} else if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure, not the end
			row.HasSum, row.Sum = w.sum.Known() && row.End() > 0, w.sum.Sum64()
			return w.err
		} else if err != nil {
			return err
		}
	}
	return w.err
}

// readChunk is little enough to be summed while it is still in the cache.
const readChunk = 256 << 10

func (w *Writer) readSome(row *format.Entry, src Source) error {
	b := w.open
	if b.data != nil && len(b.data) < b.limit {
		n, err := src.Read(b.data[len(b.data):min(b.limit, len(b.data)+readChunk)])
		w.took(row, n)
		return err
	}
	// A block is begun only once a byte has come for it.
	n, err := src.Read(b.probe[:])
	if n == 0 {
		return err
	}
	if b.data != nil {
		w.split(row)
	}
	if w.allocate(); w.err == nil {
		w.open.data[:1][0] = b.probe[0]
		w.took(row, 1)
	}
	return err
}

// took adds to row the n bytes that lie just past the block's end.
func (w *Writer) took(row *format.Entry, n int) {
	b := w.open
	b.data = b.data[:len(b.data)+n]
	w.sum.Add(b.data[len(b.data)-n:])
	row.Length += n
}

func (w *Writer) addHole(row *format.Entry, length int64) {
	if w.err = w.sum.Skip(w.line.Context(), length); w.err != nil {
		return
	}
	if last := len(row.Holes) - 1; last >= 0 && row.Holes[last].At == row.Length {
		row.Holes[last].Length += length
		return
	}
	if w.tableIsFull() {
		w.split(row)
	}
	row.Holes = append(row.Holes, format.Hole{At: row.Length, Length: length})
	w.open.tableSize += holeSize
}

// split ends the block with row, which becomes the next piece of its file.
func (w *Writer) split(row *format.Entry) {
	if end := row.End(); end > row.Start {
		piece := *row
		piece.Continues = true
		w.open.addRow(piece)
		row.Continued, row.Start, row.Length, row.Holes = true, end, 0, nil
	}
	w.flush()
}

// withdraw takes back a file whose last piece so far is row.
func (w *Writer) withdraw(row format.Entry) {
	if w.err != nil {
		return
	}
	w.open.data = w.open.data[:len(w.open.data)-row.Length]
	if row.Continued {
		w.open.addRow(format.Entry{Type: format.TypeWithdrawn, Path: row.Path, Continued: true})
	}
}
