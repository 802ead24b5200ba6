// Package writing cuts entries and their content into blocks, codes those in
// parallel, and writes them in order. It knows no file system.
package writing

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/reflate"
	"github.com/antidictionary/dcar/archive/internal/repeats"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/spill"
)

// A Writer writes an archive front to back, an entry at a time. Blocks are coded
// in the background. Its methods must not be called from two goroutines at once.
type Writer struct {
	*Policy
	reporter *report.Reporter
	line     *pipeline.Line
	out      *recovery.Writer // used by the line's Finish steps
	wrapper  io.WriteCloser   // what Wrap returned, if it is set
	stage    *Stage           // unless it is nil, it takes the place of out

	open    *pendingBlock
	encoder *blockEncoder
	cutter  cutter
	// history is nil if repeats are not looked for. blockCount counts the block records so far.
	history    *history
	blockCount int
	// flushedBytes is the length of the blocks that have been sent to be coded.
	flushedBytes int64
	// declared says that the window has been.
	declared bool

	// expander, unless it is nil, finds deflate streams in what is read into chunk. framed says that it has.
	expander  *reflate.Expander
	expanding reflate.Options
	chunk     []byte
	framed    bool

	// row is the latest piece of the entry being added, and buffer holds what has been read past
	// it, from offset in origin. That is nil if the content cannot be read again.
	row     format.Entry
	buffer  []byte
	origin  Origin
	offset  int64
	sum     entry.ContentSum
	content *ctxio.Reader
	err     error // the first that stops the work
	closed  bool
	names   nameTable // of what Add has added
}

// NewWriter starts an archive on w. The caller must call Close, even after an error.
func NewWriter(ctx context.Context, w io.Writer, p *Policy, reporter *report.Reporter) *Writer {
	p.fitToSystem()
	writer := &Writer{Policy: p, reporter: reporter, open: &pendingBlock{}, names: nameTable{}}
	writer.line = pipeline.Start(ctx, p.Threads, p.BlockBudget())
	w = roomyWriter{ctxio.NewWriter(ctx, w)}
	if p.Wrap != nil {
		writer.wrapper, writer.err = p.Wrap(w)
		w = writer.wrapper
	}
	writer.out = recovery.NewWriter(ctx, w, p.Recovery, recovery.MinGroup)
	if parts := disk.WrittenVolumes(ctx); parts != nil && p.Wrap == nil {
		writer.out.Span(parts, max(p.recoveryMemory, p.Budget()/4))
	}
	writer.content = ctxio.NewReader(writer.line.Context(), nil)
	writer.buffer = make([]byte, 0, min(max(repeats.MinWindow, p.encoders[0].blockSize), repeats.MaxWindow))
	if p.FindsRepeats() {
		writer.history = newHistory(writer)
	}
	writer.use(p.encoders[0])
	return writer
}

// A roomyWriter has scratch space give way to what it writes.
type roomyWriter struct{ out io.Writer }

func (w roomyWriter) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		chunk := p[written:min(len(p), written+1<<20)]
		spill.MakeRoom(len(chunk))
		var n int
		n, err = w.out.Write(chunk)
		written += n
	}
	return written, err
}

// Add does what archive.Writer.Add documents.
func (w *Writer) Add(e entry.Entry, content io.Reader) error {
	if w.closed {
		return fs.ErrClosed
	}
	if err := cmp.Or(entry.Check(e), w.names.check(e)); err != nil {
		return report.About(e.Path, err)
	}
	src, sparse := content.(Source)
	if content == nil {
		content, e.Size = strings.NewReader(""), 0
	} else if e.Size <= 0 || sparse {
		e.Size = entry.UnknownSize
	}
	if !sparse {
		src = w.Dense(content)
	}
	if e.Type == entry.File {
		w.use(w.encoders[w.EncoderFor(e.Path)])
		if w.NoSolid || e.Size > int64(w.encoder.blockSize) {
			w.plan(e.Size)
		}
	}
	err := w.add(e, src, nil, e.Size)
	if w.err == nil && err != nil {
		return report.About(e.Path, err)
	}
	w.names.add(e)
	return w.err
}

// BeginRun starts a new block for files that have size bytes of data, and for
// which [Policy.EncoderFor] gives encoder. Each is then added with [Writer.AddToRun].
func (w *Writer) BeginRun(encoder int, size int64) {
	w.use(w.encoders[encoder])
	w.plan(size)
}

// AddToRun adds a checked entry that is expected to have size bytes of data. An error that
// [Writer.Err] does not return too comes from src, and the entry was left out.
// Unless origin is nil, src can be read again through it.
func (w *Writer) AddToRun(e entry.Entry, src Source, origin Origin, size int64) error {
	if w.NoSolid && size != 0 {
		w.plan(size)
	}
	return w.add(e, src, origin, size)
}

// Forgo takes from the run the size of a file that was left out.
func (w *Writer) Forgo(size int64) {
	w.cutter.forgo(max(0, size))
}

// Err returns the error that has stopped the work, if any has.
func (w *Writer) Err() error {
	if w.err == nil && !w.closed {
		w.err = w.line.Err()
	}
	return w.err
}

// Ready returns the error with which adding any entry would fail, if there is one.
func (w *Writer) Ready() error {
	if w.closed {
		return fs.ErrClosed
	}
	return w.Err()
}

// Fail stops the work with err, unless it has stopped already.
func (w *Writer) Fail(err error) {
	w.err = cmp.Or(w.err, err)
}

// Close writes all that is left and the end record. It does not close the
// underlying writer. The archive is whole only if Close returns nil.
func (w *Writer) Close() error {
	if w.closed {
		return w.err
	}
	w.closed = true
	defer w.line.Stop()
	w.flush()
	w.open.arena.Free()
	if w.history != nil {
		w.history.free()
	}
	defer w.out.Free()
	w.err = w.line.Wait(w.err)
	if w.err == nil {
		w.err = w.out.Close()
	}
	if w.err == nil && w.wrapper != nil {
		w.err = w.wrapper.Close()
	}
	if w.err == nil {
		w.reportShrunk(w.reporter)
	}
	w.reporter.Summary.ArchiveSize = w.out.Offset()
	return w.err
}
