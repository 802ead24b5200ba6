package reading

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/unwind"
)

// A Sink receives the entries of a traversal. An error from it stops the traversal.
type Sink interface {
	// Put takes an entry with all its content, which has been checked.
	Put(ctx context.Context, e entry.Entry, content []byte) error
	// Open starts a file that comes in parts. Its size may be [entry.UnknownSize],
	// and it then has no checksum. If the result is nil, the file is dropped.
	Open(ctx context.Context, e entry.Entry) (Stream, error)
}

// A Stream receives a file in parts. It ends with one call of Commit or Abort.
type Stream interface {
	Write(p []byte) error
	// Skip stands for n zeros.
	Skip(n int64) error
	// Commit says that the content is whole and has been checked.
	Commit(e entry.Entry) error
	Abort(cause error) error
}

// discarder is the part of a stream that ignores content.
type discarder struct{}

func (discarder) Write([]byte) error { return nil }
func (discarder) Skip(int64) error   { return nil }
func (discarder) Abort(error) error  { return nil }

// A ListSink calls itself for each whole entry.
type ListSink func(entry.Entry) error

// VisitSink returns the sink that only counts entries as sound.
func VisitSink(reporter *report.Reporter) ListSink {
	return func(e entry.Entry) error {
		reporter.Visit(e)
		return nil
	}
}

// Put implements [Sink].
func (fn ListSink) Put(_ context.Context, e entry.Entry, _ []byte) error { return fn(e) }

// Open implements [Sink].
func (fn ListSink) Open(context.Context, entry.Entry) (Stream, error) { return listStream{fn: fn}, nil }

type listStream struct {
	discarder
	fn ListSink
}

func (s listStream) Commit(e entry.Entry) error { return s.fn(e) }

// A WalkSink calls itself for each entry with its content.
type WalkSink func(entry.Entry, io.Reader) error

// Put implements [Sink].
func (fn WalkSink) Put(_ context.Context, e entry.Entry, content []byte) error {
	r := bytes.NewReader(content)
	defer r.Reset(nil) // the block's memory is about to go
	return fn(e, struct{ io.Reader }{r})
}

// Open implements [Sink].
func (fn WalkSink) Open(ctx context.Context, e entry.Entry) (Stream, error) {
	r, w := io.Pipe()
	call := unwind.Go(func() error { return fn(e, r) }, func(error) error { return r.Close() })
	return &walkStream{ctx: ctx, pipe: w, call: call}, nil
}

// A walkStream feeds a call of the function that runs in another goroutine.
type walkStream struct {
	ctx  context.Context
	pipe *io.PipeWriter
	call *unwind.Call
}

func (s *walkStream) Write(p []byte) error {
	if _, err := s.pipe.Write(p); err != nil {
		return s.call.Wait()
	}
	return nil
}

func (s *walkStream) Skip(n int64) error {
	err := entry.WriteZeros(s.ctx, n, func(p []byte) error {
		_, err := s.pipe.Write(p)
		return err
	})
	if errors.Is(err, io.ErrClosedPipe) {
		return s.call.Wait()
	}
	return err
}

func (s *walkStream) Commit(entry.Entry) error {
	_ = s.pipe.Close() // never fails
	return s.call.Wait()
}

// Abort lets the walk go on if the call only hands back the cause.
func (s *walkStream) Abort(cause error) error {
	_ = s.pipe.CloseWithError(cause) // never fails
	if err := s.call.Wait(); !errors.Is(err, cause) {
		return err
	}
	return nil
}
