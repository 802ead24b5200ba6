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

func newStream[T any](ctx context.Context, end T) stream {
	s := stream{ctx: ctx}
	switch end := any(end).(type) {
	case interface{ Stat() (fs.FileInfo, error) }:
		info, err := end.Stat()
		s.direct = err == nil && info.Mode().IsRegular()
	case interface{ Len() int }, io.ReaderAt: // in memory, or at least no pipe
		s.direct = true
	}
	return s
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

type reader struct {
	stream
	r io.Reader
}

// Reader returns a reader of r that fails with ctx's error once ctx is done.
func Reader(ctx context.Context, r io.Reader) io.Reader {
	return &reader{newStream(ctx, r), r}
}

func (r *reader) Read(p []byte) (int, error) {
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

// Writer returns a writer to w that fails with ctx's error once ctx is done.
func Writer(ctx context.Context, w io.Writer) io.Writer {
	return &writer{newStream(ctx, w), w}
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
