package archive

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/ctxio"
	"github.com/antidictionary/dcar/archive/internal/disk"
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/format"
)

// A Writer writes an archive front to back, an entry at a time. Blocks are coded
// in the background. Its methods must not be called from two goroutines at once.
type Writer struct {
	*policy
	journal *journal
	line    *pipeline.Line
	out     *recovery.Writer // used by the line's Finish steps

	batch   *batch
	coder   *coder
	cutter  cutter
	sum     fileSum
	content *ctxio.Reader
	err     error // the first that stops the work
	closed  bool
}

// NewWriter starts an archive on w. The caller must call Close, even after an error.
func NewWriter(ctx context.Context, w io.Writer, opts WriteOptions) (*Writer, error) {
	p, err := newPolicy(opts)
	if err != nil {
		return nil, err
	}
	j, _ := newJournal(p.Options) // they are settled
	return newWriter(ctx, w, p, j), nil
}

func newWriter(ctx context.Context, w io.Writer, p *policy, j *journal) *Writer {
	writer := &Writer{policy: p, journal: j, batch: &batch{}}
	writer.line = pipeline.Start(ctx, p.Threads, max(1, p.budget()-p.recoveryMemory))
	writer.out = recovery.NewWriter(ctxio.NewWriter(ctx, w), p.Recovery, recovery.MinGroup)
	writer.content = ctxio.NewReader(writer.line.Context(), nil)
	writer.use(p.coders[0])
	return writer
}

// Add adds an entry, and for a file all that content yields; a nil content is
// empty. The entry's Path must be relative and clean, and should be new to the
// archive. A file's Size, if known, helps to cut blocks well; Sum and Codec are
// ignored. A zero ModTime is stored as the start of 1970.
//
// A block holds files of one codec, so add those that share a codec together.
//
// If the entry is not valid or content fails, the entry is left out and the
// Writer can still be used. After any other error, every call returns it.
func (w *Writer) Add(e Entry, content io.Reader) error {
	if w.closed {
		return fs.ErrClosed
	}
	if err := checkEntry(e); err != nil {
		return about(e.Path, err)
	}
	if content == nil {
		content, e.Size = strings.NewReader(""), 0
	} else if e.Size <= 0 {
		e.Size = unknownSize
	}
	if e.Type == TypeFile {
		w.use(w.coders[w.coderFor(e.Path)])
		if w.NoSolid || e.Size > int64(w.coder.blockSize) {
			w.plan(e.Size)
		}
	}
	err := w.add(e, w.dense(content), e.Size)
	if w.err == nil && err != nil {
		return about(e.Path, err)
	}
	return w.err
}

func checkEntry(e Entry) error {
	isLink := e.Type == TypeSymlink || e.Type == TypeHardLink
	switch longest := max(len(e.Path), len(e.Target)); {
	case longest > format.MaxPath:
		return &LimitError{What: "path length", Need: int64(longest), Limit: format.MaxPath}
	case e.Type > TypeFIFO:
		return fmt.Errorf("%w: %v is no type of entry", fs.ErrInvalid, e.Type)
	case strings.ContainsRune(e.Path, 0) || strings.ContainsRune(e.Target, 0):
		return fmt.Errorf("%w: a name has a zero byte", fs.ErrInvalid)
	case isLink != (e.Target != ""):
		return fmt.Errorf("%w: links, and only links, have a target", fs.ErrInvalid)
	case !disk.Inside(e.Path), e.Type == TypeHardLink && !disk.Inside(e.Target):
		return fmt.Errorf("%w: %w", fs.ErrInvalid, disk.ErrUnsafeName)
	}
	return nil
}

// Close writes all that is left and the end record. It does not close the
// underlying writer. The archive is whole only if Close returns nil.
func (w *Writer) Close() error {
	if w.closed {
		return w.err
	}
	w.closed = true
	w.flush()
	w.batch.arena.Free()
	defer w.out.Free()
	if w.err = w.line.Wait(w.err); w.err == nil {
		w.err = w.out.Close()
	}
	w.journal.summary.ArchiveSize = w.out.Offset()
	return w.err
}

// A source yields a file's content.
type source interface {
	// skipHole passes the hole at the current position, if any, and returns its length.
	skipHole() int64
	// Read stops at the next hole.
	io.Reader
}

type denseSource struct{ io.Reader }

func (denseSource) skipHole() int64 { return 0 }

func (w *Writer) dense(content io.Reader) source {
	w.content.Reset(content)
	return denseSource{w.content}
}

const unknownSize = -1

// add adds an entry that is expected to have size bytes of data. An error that
// is not also in w.err comes from src, and the entry was left out.
func (w *Writer) add(e Entry, src source, size int64) error {
	w.adjust(&e)
	row := e.row()
	if w.tableIsFull() || e.Type == TypeFile && !w.makeRoom(size) {
		w.flush()
	}
	if e.Type == TypeFile && w.err == nil {
		if err := w.addContent(&row, src); err != nil {
			w.withdraw(row)
			return err
		}
	}
	if w.err == nil {
		w.batch.addRow(row)
		w.journal.visit(entryOf(&row, w.coder.name))
	}
	return w.err
}

// addContent reads src into blocks, and leaves its last piece in row.
func (w *Writer) addContent(row *format.Entry, src source) error {
	w.sum.reset()
	for w.err == nil {
		if hole := src.skipHole(); hole > 0 {
			w.addHole(row, hole)
			continue
		}
		err := w.readSome(row, src)
		if ctx := w.line.Context(); ctx.Err() != nil {
			w.err = context.Cause(ctx)
		} else if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure, not the end
			row.HasSum, row.Sum = w.sum.known() && row.End() > 0, w.sum.digest.Sum64()
			return w.err
		} else if err != nil {
			return err
		}
	}
	return w.err
}

// readChunk is little enough to be summed while it is still in the cache.
const readChunk = 256 << 10

func (w *Writer) readSome(row *format.Entry, src source) error {
	b := w.batch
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
		w.batch.data[:1][0] = b.probe[0]
		w.took(row, 1)
	}
	return err
}

// took adds to row the n bytes that lie just past the block's end.
func (w *Writer) took(row *format.Entry, n int) {
	b := w.batch
	b.data = b.data[:len(b.data)+n]
	_ = w.sum.write(b.data[len(b.data)-n:])
	row.Length += n
}

func (w *Writer) addHole(row *format.Entry, length int64) {
	if w.err = w.sum.skip(w.line.Context(), length); w.err != nil {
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
	w.batch.tableSize += holeSize
}

// split ends the block with row, which becomes the next piece of its file.
func (w *Writer) split(row *format.Entry) {
	if end := row.End(); end > row.Start {
		piece := *row
		piece.Continues = true
		w.batch.addRow(piece)
		row.Continued, row.Start, row.Length, row.Holes = true, end, 0, nil
	}
	w.flush()
}

// withdraw takes back a file whose last piece so far is row.
func (w *Writer) withdraw(row format.Entry) {
	if w.err != nil {
		return
	}
	w.batch.data = w.batch.data[:len(w.batch.data)-row.Length]
	if row.Continued {
		w.batch.addRow(format.Entry{Type: format.TypeWithdrawn, Path: row.Path, Continued: true})
	}
}
