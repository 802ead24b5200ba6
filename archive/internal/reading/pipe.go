package reading

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"sync/atomic"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/spill"
)

// A pipe is an archive that comes only once.
type pipe struct {
	in   io.Reader
	used atomic.Bool
	// kept, unless it is nil, holds what has come, at its offsets, as far as there is room.
	kept *spill.Buffer
	// If the pipe has been read ahead, unkept is what followed kept and found no
	// room, and ended is the error with which in stopped, if it has.
	unkept []byte
	ended  error
}

var errPipeUsed = errors.New("an archive in a pipe can be read only once")

func pipeMemory(limits report.Limits) int64 {
	return min(limits.Memory/16, 64<<20)
}

// keep has what comes from now on kept. The caller must call the result when the
// operation ends, which does nothing if an outer caller is keeping the pipe already.
func (p *pipe) keep(limits report.Limits) (free func()) {
	if p == nil || p.used.Load() || p.kept != nil {
		return func() {}
	}
	p.kept = spill.New(pipeMemory(limits), "")
	return p.kept.Close
}

// Keep lets a pipe be looked into and read again until free is called. For a file it does nothing.
func (a *Archive) Keep(limits report.Limits) (free func()) {
	return a.pipe.keep(limits)
}

// readAhead keeps the pipe's bytes until it ends or enough says so. The error is a lack of room.
func (p *pipe) readAhead(ctx context.Context, enough func() bool) error {
	if p.used.Load() {
		return errPipeUsed
	}
	in, buffer := ctxio.NewReader(ctx, p.in), make([]byte, 64<<10)
	for p.ended == nil && !enough() {
		var n int
		n, p.ended = in.Read(buffer)
		if start, err := p.kept.Append(buffer[:n]); err != nil {
			p.unkept = buffer[p.kept.Len()-start : n]
			return err
		}
	}
	return nil
}

// Preview returns the archive or, of a pipe that is being kept, as much of its start as
// there is room for: in memory, or if far is set, on half of the temporary folder's disk.
func (a *Archive) Preview(ctx context.Context, limits report.Limits, far bool) *Archive {
	p := a.pipe
	if p == nil {
		return a
	}
	_ = p.readAhead(ctx, func() bool { // the traversal meets any failure again
		return !far && p.kept.Len() >= pipeMemory(limits)/2 || p.kept.TakesHalfTheDisk()
	})
	return p.asFile()
}

// Again returns the archive for a second traversal, or nil if it was a pipe and has gone.
func (a *Archive) Again() *Archive {
	switch {
	case a.pipe == nil:
		return a
	case a.pipe.kept.Start() > 0:
		return nil
	}
	return a.pipe.asFile()
}

func (p *pipe) asFile() *Archive {
	return &Archive{file: io.NewSectionReader(p.kept, 0, p.kept.Len())}
}

// blocks returns where a block's record can be read at its offset.
func (a *Archive) blocks() *io.SectionReader {
	if a.pipe != nil {
		return io.NewSectionReader(a.pipe.kept, 0, math.MaxInt64)
	}
	return a.file
}

// open returns the pipe's bytes from the start. Those that have been read may give
// way, and unless again is set they are let go at once.
func (p *pipe) open(ctx context.Context, again bool) (io.Reader, error) {
	if p.used.Swap(true) {
		return nil, errPipeUsed
	}
	var rest io.Reader = ctxio.NewReader(ctx, p.in)
	if p.kept == nil {
		return rest, nil
	}
	if p.ended != nil {
		rest = endedReader{p.ended}
	}
	return &keepingReader{kept: p.kept, again: again, rest: io.MultiReader(bytes.NewReader(p.unkept), rest)}, nil
}

type endedReader struct{ err error }

func (r endedReader) Read([]byte) (int, error) { return 0, r.err }

// A keepingReader reads what is in kept, and then adds to that what it reads of rest.
type keepingReader struct {
	kept   *spill.Buffer
	rest   io.Reader
	offset int64
	again  bool
}

func (r *keepingReader) Read(p []byte) (n int, err error) {
	ahead := r.kept.Len() - r.offset
	if ahead > 0 {
		n, err = r.kept.ReadAt(p[:min(int64(len(p)), ahead)], r.offset)
	} else {
		n, err = r.rest.Read(p)
	}
	r.offset += int64(n)
	r.kept.Release(r.offset)
	if !r.again {
		r.kept.Discard(r.offset)
	} else if ahead <= 0 {
		_, _ = r.kept.Append(p[:n]) // released bytes always go in
	}
	return n, err
}
