package reading

import (
	"context"
	"errors"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reflate"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/offheap"
)

// Gunzip returns the same archive, for which [Archive.Shown] undoes gzip.
func (a *Archive) Gunzip() *Archive {
	return &Archive{file: a.file, pipe: a.pipe, gunzips: true}
}

// Shown returns the sink that passes on to sink what is to be shown of each file.
func (a *Archive) Shown(sink Sink, reporter *report.Reporter) Sink {
	if a.gunzips {
		return gunzipSink{sink, reporter.Limits}
	}
	return sink
}

// A gunzipSink passes on what each file holds as a gzip file. It is given all files in parts.
type gunzipSink struct {
	Sink
	limits report.Limits
}

func (s gunzipSink) Open(ctx context.Context, e entry.Entry) (Stream, error) {
	shown := e
	shown.Size, shown.Sum, shown.HasSum = entry.UnknownSize, 0, false
	out, err := s.Sink.Open(ctx, shown)
	if out == nil {
		return nil, err
	}
	stream := &gunzipStream{Stream: out, ctx: ctx, path: e.Path, threads: s.limits.FrameThreads()}
	stream.gunzip = reflate.NewGunzip(ctx, streamWriter{out}, stream.threads)
	return stream, nil
}

type streamWriter struct{ Stream }

func (w streamWriter) Write(p []byte) (int, error) { return len(p), w.Stream.Write(p) }

type gunzipStream struct {
	Stream
	ctx     context.Context
	path    string
	threads int
	gunzip  *reflate.Gunzip
	// tookFrames says that not all of the file's own bytes have gone by.
	tookFrames bool
}

func (s *gunzipStream) Write(p []byte) error { return s.explain(s.gunzip.Plain(p)) }
func (s *gunzipStream) Skip(n int64) error   { return entry.WriteZeros(s.ctx, n, s.Write) }

// takeFrame takes the content from a frame as it is stored, which spares rebuilding it.
func (s *gunzipStream) takeFrame(c *Cache, b *Block) error {
	var arena offheap.Arena
	defer arena.Free()
	stored, err := c.readFrame(b, &arena)
	if err != nil {
		return err
	}
	release, err := c.reserveToRebuild(b, stored, s.threads)
	if err != nil {
		return err
	}
	defer release()
	defer c.meter(b, nil).Finish()
	s.tookFrames = true
	return s.explain(asLoss(s.gunzip.Frame(stored, b.Length)))
}

func (s *gunzipStream) Commit(e entry.Entry) error {
	if err := s.explain(s.gunzip.Close()); err != nil {
		_ = s.Abort(err) // this error is the one to report
		return err
	}
	return s.Stream.Commit(e)
}

func (s *gunzipStream) explain(err error) error {
	if errors.Is(err, reflate.ErrNotGzip) || errors.Is(err, reflate.ErrGzipShort) || errors.Is(err, reflate.ErrGzipDamaged) {
		return report.About(s.path, err)
	}
	return err
}
