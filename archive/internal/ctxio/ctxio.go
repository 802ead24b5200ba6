// Package ctxio makes reads and writes give up when a context is done, even
// those that are blocked on a pipe.
//
// A call that may block runs in a goroutine on a buffer of its own, so that an
// abandoned call never touches the caller's memory.
package ctxio

import (
	"context"
	"io"
	"io/fs"
)

// chunk bounds the bytes moved between looks at the context.
const chunk = 1 << 20

type result struct {
	n   int
	err error
}

type stream struct {
	ctx    context.Context
	direct bool // calls cannot block for long
	buffer []byte
}

// neverBlocks reports whether a reader or writer is a regular file or in memory.
func neverBlocks(end any) bool {
	switch end := end.(type) {
	case interface{ Stat() (fs.FileInfo, error) }:
		info, err := end.Stat()
		return err == nil && info.Mode().IsRegular()
	case interface{ Len() int }, io.ReaderAt:
		return true
	}
	return false
}

// detach runs call on the first n bytes of the stream's buffer.
func (s *stream) detach(call func([]byte) (int, error), n int) (int, error) {
	done := make(chan result, 1)
	go func() {
		n, err := call(s.buffer[:n])
		done <- result{n, err}
	}()
	select {
	case r := <-done:
		return r.n, r.err
	case <-s.ctx.Done():
		return 0, s.ctx.Err()
	}
}

func (s *stream) grow(n int) {
	if len(s.buffer) < n {
		s.buffer = make([]byte, min(chunk, 2*n))
	}
}

// A Reader fails with its context's error once that is done.
type Reader struct {
	stream
	r io.Reader
}

// NewReader returns a Reader of r.
func NewReader(ctx context.Context, r io.Reader) *Reader {
	return &Reader{stream{ctx: ctx, direct: neverBlocks(r)}, r}
}

// Reset makes the Reader read from next, with the same buffer.
func (r *Reader) Reset(next io.Reader) {
	r.r, r.direct = next, neverBlocks(next)
}

func (r *Reader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	p = p[:min(len(p), chunk)]
	if r.direct {
		return r.r.Read(p)
	}
	p = p[:min(len(p), chunk/8)]
	r.grow(len(p))
	n, err := r.detach(r.r.Read, len(p))
	return copy(p, r.buffer[:n]), err
}

type writer struct {
	stream
	w io.Writer
}

// NewWriter returns a writer to w that fails with ctx's error once ctx is done.
func NewWriter(ctx context.Context, w io.Writer) io.Writer {
	return &writer{stream{ctx: ctx, direct: neverBlocks(w)}, w}
}

func (w *writer) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = w.writeChunk(p[written:min(len(p), written+chunk)])
		written += n
	}
	return written, err
}

func (w *writer) writeChunk(p []byte) (n int, err error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	if w.direct {
		n, err = w.w.Write(p)
	} else {
		w.grow(len(p))
		n, err = w.detach(w.w.Write, copy(w.buffer, p))
	}
	if n < len(p) && err == nil {
		err = io.ErrShortWrite
	}
	return n, err
}
