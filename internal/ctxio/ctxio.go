// Package ctxio makes reads and writes give up when a context is done.
//
// Most readers and writers, an http.ResponseWriter for one, must not be in use
// once the call that was given them has returned. So a call on them is waited for,
// and hurried with a deadline if they have one. Only a file or an io.Pipe, which
// can block for ever and are safe in any goroutine, may be left behind: its calls run
// in a goroutine on a buffer of their own, and never touch the caller's memory.
package ctxio

import (
	"context"
	"io"
	"io/fs"
	"time"
)

// chunk bounds the bytes moved between looks at the context.
const chunk = 1 << 20

// patience is how long a call on a file gets to end, once its deadline has passed.
const patience = 200 * time.Millisecond

var longAgo = time.Unix(1, 0)

type result struct {
	n   int
	err error
}

type stream struct {
	ctx      context.Context
	detached bool
	// setDeadline is nil unless the reader or writer has deadlines.
	setDeadline func(time.Time) error
	buffer      []byte
}

// canBeLeft reports whether a reader or writer is a pipe or the like.
func canBeLeft(end any) bool {
	switch end := end.(type) {
	case *io.PipeReader, *io.PipeWriter:
		return true
	case interface {
		Fd() uintptr
		Stat() (fs.FileInfo, error)
	}:
		info, err := end.Stat()
		return err == nil && !info.Mode().IsRegular()
	}
	return false
}

// detach runs call on the first n bytes of the stream's buffer.
func (s *stream) detach(call func([]byte) (int, error), n int) (int, error) {
	done, buffer := make(chan result, 1), s.buffer[:n]
	go func() {
		n, err := call(buffer)
		done <- result{n, err}
	}()
	select {
	case r := <-done:
		return r.n, r.err
	case <-s.ctx.Done():
	}
	// A file can accept a deadline and yet be blocked in a call that ignores it.
	if s.setDeadline != nil && s.setDeadline(longAgo) == nil {
		select {
		case <-done:
		case <-time.After(patience):
		}
		_ = s.setDeadline(time.Time{})
	}
	return 0, s.ctx.Err()
}

// await runs call to its end, which it brings forward if it can once the context is done.
func (s *stream) await(call func([]byte) (int, error), p []byte) (int, error) {
	if s.setDeadline == nil {
		return call(p)
	}
	hurried := make(chan struct{})
	stop := context.AfterFunc(s.ctx, func() {
		defer close(hurried)
		_ = s.setDeadline(longAgo) // if it fails, the call takes its time
	})
	defer func() {
		if !stop() {
			<-hurried
			_ = s.setDeadline(time.Time{})
		}
	}()
	return call(p)
}

// blame puts a failure down to the context, if that is done.
func (s *stream) blame(err error) error {
	if err != nil && s.ctx.Err() != nil {
		return s.ctx.Err()
	}
	return err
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
	reader := &Reader{stream: stream{ctx: ctx}}
	reader.Reset(r)
	return reader
}

// Reset makes the Reader read from next, with the same buffer.
func (r *Reader) Reset(next io.Reader) {
	r.r, r.detached, r.setDeadline = next, canBeLeft(next), nil
	if timed, ok := next.(interface{ SetReadDeadline(time.Time) error }); ok {
		r.setDeadline = timed.SetReadDeadline
	}
}

func (r *Reader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if !r.detached {
		n, err := r.await(r.r.Read, p[:min(len(p), chunk)])
		return n, r.blame(err)
	}
	p = p[:min(len(p), chunk/8)]
	r.grow(len(p))
	n, err := r.detach(r.r.Read, len(p))
	return copy(p, r.buffer[:n]), r.blame(err)
}

type writer struct {
	stream
	w io.Writer
}

// NewWriter returns a writer to w that fails with ctx's error once ctx is done.
func NewWriter(ctx context.Context, w io.Writer) io.Writer {
	out := &writer{stream{ctx: ctx, detached: canBeLeft(w)}, w}
	if timed, ok := w.(interface{ SetWriteDeadline(time.Time) error }); ok {
		out.setDeadline = timed.SetWriteDeadline
	}
	return out
}

func (w *writer) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		n, err = w.writeChunk(p[written:min(len(p), written+chunk)])
		written += n
	}
	return written, w.blame(err)
}

func (w *writer) writeChunk(p []byte) (n int, err error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	if w.detached {
		w.grow(len(p))
		n, err = w.detach(w.w.Write, copy(w.buffer, p))
	} else {
		n, err = w.await(w.w.Write, p)
	}
	if n < len(p) && err == nil {
		err = io.ErrShortWrite
	}
	return n, err
}
