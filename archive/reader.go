package archive

import (
	"context"
	"io"
	"os"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

// A Reader reads an archive. If that allows random access, the methods read only
// the records that they need, and may be called any number of times, even at once.
// If it is a pipe, one method may be called, once.
//
// The methods read on past damage: they deliver every entry that is whole, pass
// each loss to [Options.Warn], and then return [ErrDamaged].
type Reader struct {
	opts    Options
	archive *reading.Archive
	closer  io.Closer
}

// Open returns a Reader of the named file. It reads nothing yet.
func Open(name string, opts Options) (*Reader, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	r := NewReader(file, opts)
	r.closer = file
	return r, nil
}

// NewReader returns a Reader of the archive that runs from r's position to its
// end. It has random access if r is an [io.ReaderAt] and an [io.Seeker] that works.
func NewReader(r io.Reader, opts Options) *Reader {
	return &Reader{opts: opts, archive: reading.NewArchive(r)}
}

// Close closes the file that [Open] opened. For [NewReader] it does nothing.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// List calls fn for each selected entry, in the archive's order, and stops at the
// first error that fn returns. It decodes no block, so it does not find all damage.
func (r *Reader) List(ctx context.Context, sel Selection, fn func(Entry) error) error {
	reporter, selector, err := r.begin(sel)
	if err != nil {
		return err
	}
	err = r.archive.List(ctx, reporter, selector.Wants, func(e entry.Entry) error { return fn(exportEntry(e)) })
	return reporter.Outcome(selector.Check(err))
}

// Walk calls fn for each selected entry, in the archive's order, with its content,
// and stops at the first error that fn returns. The content is valid only until fn
// returns, and need not be read. Blocks are decoded ahead, in parallel.
//
// For a file that spans blocks or has holes, fn is called before the whole is
// known: its Size is -1, it has no Sum, and reading it fails if a part is lost.
func (r *Reader) Walk(ctx context.Context, sel Selection, fn func(Entry, io.Reader) error) error {
	reporter, selector, err := r.begin(sel)
	if err != nil {
		return err
	}
	t := &reading.Traversal{Archive: r.archive, Reporter: reporter, Wants: selector.Wants, Decodes: true}
	if err = t.Prepare(ctx, selector.SelectsAll()); err == nil {
		err = t.Assemble(ctx, reading.WalkSink(func(e entry.Entry, content io.Reader) error { return fn(exportEntry(e), content) }))
	}
	return reporter.Outcome(selector.Check(err))
}

func (r *Reader) begin(sel Selection) (*report.Reporter, *selection.Selector, error) {
	reporter, err := r.opts.newReporter()
	if err != nil {
		return nil, nil, err
	}
	selector, err := selection.New(sel.Patterns, sel.Exclude)
	return reporter, selector, err
}
