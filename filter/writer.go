// Package filter compresses a stream of bytes, in the shape of compress/gzip. It reads
// and writes what the command "dcar filter" does: an archive of one file, named stdin.
//
// Repeats are found within [archive.WriteOptions.Window], and that is also the most
// scratch space that either side takes.
//
// Unlike those of compress/gzip, a Reader and a Writer work in the background: they use
// the underlying reader or writer, and call the options' callbacks, at any time until
// Close has returned. A panic in one of those is raised again by Read, Write or Close.
package filter

import (
	"bufio"
	"context"
	"io"
	"io/fs"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/unwind"
)

// A Writer compresses what is written to it. It has no Flush, since a block is coded
// only once it is full. Its methods must not be called from two goroutines at once.
type Writer struct {
	buffer *bufio.Writer
	pipe   *io.PipeWriter
	worker *unwind.Call
	closed bool
}

// NewWriter returns a Writer to w, with the default options. The caller must call Close.
func NewWriter(w io.Writer) *Writer {
	return NewWriterOptions(context.Background(), w, archive.WriteOptions{})
}

// NewWriterOptions is [NewWriter] with options. If they are unusable, Write or Close says so.
// To give up, so that the output can never pass for whole, cancel ctx before calling Close.
func NewWriterOptions(ctx context.Context, w io.Writer, opts archive.WriteOptions) *Writer {
	content, pipe := io.Pipe()
	pack := func() error {
		_, err := archive.Pack(ctx, w, []string{"-"}, archive.PackOptions{WriteOptions: opts, Stdin: content})
		return err
	}
	return &Writer{buffer: bufio.NewWriterSize(pipe, 64<<10), pipe: pipe, worker: unwind.Go(pack, content.CloseWithError)}
}

// Write may return before p has been coded, so a failure can show only in a later call.
func (z *Writer) Write(p []byte) (int, error) {
	if z.closed {
		return 0, fs.ErrClosed
	}
	n, err := z.buffer.Write(p)
	if err != nil {
		_ = z.worker.Wait() // err is its outcome
	}
	return n, err
}

// Close writes all that is left. The output is whole only if it returns nil. It does
// not close the underlying writer. A second call gives the same result.
func (z *Writer) Close() error {
	z.closed = true
	z.pipe.CloseWithError(z.buffer.Flush())
	return z.worker.Wait()
}
