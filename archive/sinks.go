package archive

import (
	"bytes"
	"context"
	"errors"
	"io"
)

// discarder is the part of a stream that ignores content.
type discarder struct{}

func (discarder) write([]byte) error { return nil }
func (discarder) skip(int64) error   { return nil }
func (discarder) abort(error) error  { return nil }

// A listSink calls itself for each whole entry.
type listSink func(Entry) error

func (fn listSink) put(_ context.Context, e Entry, _ []byte) error { return fn(e) }

func (fn listSink) open(context.Context, Entry) (stream, error) { return listStream{fn: fn}, nil }

type listStream struct {
	discarder
	fn listSink
}

func (s listStream) commit(e Entry) error { return s.fn(e) }

// A walkSink calls itself for each entry with its content.
type walkSink func(Entry, io.Reader) error

func (fn walkSink) put(_ context.Context, e Entry, content []byte) error {
	r := bytes.NewReader(content)
	defer r.Reset(nil) // the block's memory is about to go
	return fn(e, struct{ io.Reader }{r})
}

func (fn walkSink) open(ctx context.Context, e Entry) (stream, error) {
	r, w := io.Pipe()
	s := &walkStream{ctx: ctx, pipe: w, done: make(chan struct{})}
	go func() {
		s.err = fn(e, r)
		close(s.done)
		_ = r.Close() // never fails
	}()
	return s, nil
}

// A walkStream feeds a call of the function that runs in another goroutine.
type walkStream struct {
	ctx  context.Context
	pipe *io.PipeWriter
	done chan struct{}
	err  error // of the call, once it is done
}

func (s *walkStream) write(p []byte) error {
	if len(p) == 0 {
		return nil
	}
	if _, err := s.pipe.Write(p); err != nil {
		return s.err
	}
	return nil
}

func (s *walkStream) skip(n int64) error {
	err := writeZeros(s.ctx, n, func(p []byte) error {
		_, err := s.pipe.Write(p)
		return err
	})
	if errors.Is(err, io.ErrClosedPipe) {
		return s.err
	}
	return err
}

func (s *walkStream) commit(Entry) error {
	_ = s.pipe.Close() // never fails
	<-s.done
	return s.err
}

// abort lets the walk go on if the call only hands back the cause.
func (s *walkStream) abort(cause error) error {
	_ = s.pipe.CloseWithError(cause) // never fails
	if <-s.done; errors.Is(s.err, cause) {
		return nil
	}
	return s.err
}
