package archive

import (
	"context"
	"io"

	"github.com/antidictionary/dcar/archive/internal/report"
)

// Cat writes to w the content of the files with the given paths, which are not
// patterns. With random access it writes them in the order given, decodes no other
// block, and writes nothing if a path names no file. From a pipe it writes them in
// the archive's order, and cannot follow hard links.
//
// Each block is checked before any of it is written, but of a file that spans
// blocks the start may be written and the rest lost.
func (r *Reader) Cat(ctx context.Context, w io.Writer, paths ...string) error {
	reporter, err := report.New(r.opts)
	if err != nil {
		return err
	}
	return reporter.Outcome(r.archive.Cat(ctx, reporter, w, paths))
}

// Gunzip returns a Reader of the same archive whose Cat and Walk give what each file holds
// as a gzip file, as zcat does. They stop at a file that is no sound gzip file. Where one was
// seen through, its deflate stream is not rebuilt. The result need not be closed.
func (r *Reader) Gunzip() *Reader {
	return &Reader{opts: r.opts, archive: r.archive.Gunzip(), file: r.file}
}
