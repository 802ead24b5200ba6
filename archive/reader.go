package archive

import (
	"context"
	"io"
	"io/fs"
	"os"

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
	// file is what the archive is read from, if that is a file.
	file *os.File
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
	file, _ := r.(*os.File)
	return &Reader{opts: opts, archive: reading.NewArchive(r), file: file}
}

// Close closes the file that [Open] opened. For [NewReader] it does nothing.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// describeFile describes the file that the archive is read from, or returns nil.
func (r *Reader) describeFile() fs.FileInfo {
	info, _ := r.file.Stat() // fails for nil
	return info
}

// List calls fn for each selected entry, in the archive's order, and stops at the
// first error that fn returns. It decodes no block, so it does not find all damage.
func (r *Reader) List(ctx context.Context, sel Selection, fn func(Entry) error) error {
	_, err := r.selecting(ctx, sel, func(reporter *report.Reporter, selector *selection.Selector) error {
		_, err := r.archive.Traverse(ctx, reporter, reading.Request{Wants: selector.Wants}, reading.ListSink(fn))
		return err
	})
	return err
}

// Walk calls fn for each selected entry, in the archive's order, with its content,
// and stops at the first error that fn returns. The content is valid only until fn
// returns, and need not be read. Blocks are decoded ahead, in parallel.
//
// For a large or sparse file, fn is called before the whole is checked, and reading
// it fails if a part is lost. From a pipe, one that spans blocks has a Size of -1 and no Sum,
// and reading it fails with [ErrNoMatch] if it turns out to have been withdrawn when it was packed.
func (r *Reader) Walk(ctx context.Context, sel Selection, fn func(Entry, io.Reader) error) error {
	return r.walk(ctx, sel, nil, fn)
}

// walk fills in front first, unless that is nil.
func (r *Reader) walk(ctx context.Context, sel Selection, front *reading.Front, fn reading.WalkSink) error {
	_, err := r.selecting(ctx, sel, func(reporter *report.Reporter, selector *selection.Selector) error {
		req := reading.Request{Wants: selector.Wants, Decodes: true, Thorough: selector.SelectsAll(), Front: front}
		_, err := r.archive.Traverse(ctx, reporter, req, r.archive.Shown(fn, reporter))
		return err
	})
	return err
}
