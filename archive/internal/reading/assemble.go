package reading

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/spill"
)

var errStopped = errors.New("the work has stopped")

const (
	// Short extents are gathered up to gatherSize, so that they do not each cost a write.
	gatherSize = 1 << 20
	// An extent of directSize is written from its block, if that is in memory.
	directSize = 64 << 10
	// entryRoom is about what an entry takes on a disk beside its content.
	entryRoom = 4 << 10
)

// An assembler puts files together from their parts, checks them, and passes on only what is sound.
type assembler struct {
	reporter *report.Reporter
	cache    *Cache
	sink     Sink // nil if nothing is to be passed on
	// decodes says to pass on content too.
	decodes bool

	// stream is nil unless a file is being passed on in parts.
	stream   Stream
	sum      entry.ContentSum
	gathered []byte
	// ahead are the parts at hand that follow the one being taken.
	ahead []part
}

func (a *assembler) take(ctx context.Context, parts []part) error {
	if a.sink == nil {
		return nil
	}
	for i := range parts {
		a.ahead = parts[i+1:]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := a.takePart(ctx, &parts[i]); err != nil {
			return err
		}
	}
	return nil
}

// takePart reports a file as lost if it is, and returns only what stops the work.
func (a *assembler) takePart(ctx context.Context, p *part) error {
	if a.decodes {
		defer func() {
			for _, x := range p.extents { // those that were not copied
				a.cache.done(x)
			}
		}()
	}
	var err error
	switch {
	case p.withdrawn:
		err = a.checkFrames(p)
	case p.first || a.stream != nil: // otherwise it has been dropped, or reported
		if err = a.inspect(p); err == nil {
			err = a.pass(ctx, p)
		}
	}
	if lost, ok := errors.AsType[*lossError](err); ok {
		if lost.damage != nil {
			a.reporter.Damage(lost.damage)
		}
		a.reporter.Loss(p.Path, lost)
	} else if err != errWithdrawn { //nolint:errorlint // a sink's error that wraps it stops the work
		return err
	}
	return a.drop(err)
}

// checkFrames rebuilds those of a part that is not passed on, so that a file and a pipe get one verdict.
func (a *assembler) checkFrames(p *part) error {
	for _, x := range p.extents {
		if a.decodes && x.isFrame() {
			if err := a.cache.ReadAt(nil, x.block, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

// inspect returns why a part cannot be had, as far as that is known without reading it.
func (a *assembler) inspect(p *part) error {
	if p.Type == entry.HardLink && errors.Is(a.reporter.LossOf(p.Target), records.ErrDamaged) {
		return lostToDamage("it is a hard link to " + report.Name(p.Target) + ", which is lost")
	}
	for _, x := range p.extents {
		for y := range x.stored() {
			if lost := a.cache.lossOf(y.block); lost != nil {
				return lost
			}
		}
	}
	return p.failure
}

func (a *assembler) pass(ctx context.Context, p *part) (err error) {
	if l, locates := a.sink.(*locator); locates {
		l.takeExtents(p)
	}
	if p.first {
		spill.MakeRoom(entryRoom)
		a.gathered = a.gathered[:0]
		if p.last && a.comesWhole(p) {
			return a.putWhole(ctx, p)
		}
		a.sum.Reset()
		if a.stream, err = a.sink.Open(ctx, p.Entry); a.stream == nil {
			return err
		}
	}
	for a.decodes && len(p.extents) > 0 {
		if err := a.copy(ctx, p); err != nil {
			return err
		}
		a.cache.done(p.extents[0])
		p.extents = p.extents[1:]
	}
	if err := a.flush(); err != nil || !p.last {
		return err
	}
	if s, gunzips := a.stream.(*gunzipStream); gunzips && s.tookFrames {
		p.HasSum = false // the checksums of the blocks stand in
	}
	if a.decodes && p.HasSum && (!a.sum.Known() || a.sum.Sum64() != p.Sum) {
		return errFileSum
	}
	finished := a.stream
	a.stream = nil
	return finished.Commit(p.Entry)
}

// comesWhole reports whether an entry's one part can be checked before any of it is passed on.
func (a *assembler) comesWhole(p *part) bool {
	_, gunzips := a.sink.(gunzipSink)
	if gunzips && p.Type == entry.File || slices.ContainsFunc(p.extents, func(x extent) bool { return x.block == nil }) {
		return false
	}
	return !a.decodes || p.Size <= gatherSize || len(p.extents) == 1
}

func (a *assembler) putWhole(ctx context.Context, p *part) error {
	if !a.decodes {
		return a.sink.Put(ctx, p.Entry, nil)
	}
	var content []byte
	for i, x := range p.extents {
		a.prefetch(p.extents[i:])
		if len(p.extents) == 1 && (x.length > gatherSize || a.cache.inMemory(x.block)) {
			data, err := a.cache.fetch(x.block)
			if err != nil {
				return err
			}
			defer a.cache.release(x.block)
			content = data[x.at:][:x.length:x.length]
		} else if err := a.gather(x); err != nil {
			return err
		} else {
			content = a.gathered
		}
	}
	if p.HasSum && xxhash.Sum64(content) != p.Sum {
		return errFileSum
	}
	spill.MakeRoom(len(content))
	return a.sink.Put(ctx, p.Entry, content)
}

// copy passes on the first of a part's extents.
func (a *assembler) copy(ctx context.Context, p *part) error {
	x := p.extents[0]
	if x.block == nil {
		if err := cmp.Or(a.flush(), a.sum.Skip(ctx, x.length)); err != nil {
			return err
		}
		return a.stream.Skip(x.length)
	}
	if s, gunzips := a.stream.(*gunzipStream); gunzips && x.isFrame() {
		if err := a.flush(); err != nil {
			return err
		}
		return s.takeFrame(a.cache, x.block)
	}
	a.prefetch(p.extents)
	if data := a.cache.hold(x.block); data != nil {
		defer a.cache.release(x.block)
		if x.length >= directSize {
			return a.write(data[x.at:][:x.length])
		}
	}
	for x.length > 0 {
		n := min(int(x.length), gatherSize-len(a.gathered))
		err := a.gather(extent{x.block, x.at, int64(n)})
		if err == nil && len(a.gathered) == gatherSize {
			err = a.flush()
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		x.at, x.length = x.at+n, x.length-int64(n)
	}
	return nil
}

func (a *assembler) gather(x extent) error {
	had, n := len(a.gathered), int(x.length)
	a.gathered = slices.Grow(a.gathered, n)[:had+n]
	return a.cache.ReadAt(a.gathered[had:], x.block, x.at)
}

func (a *assembler) flush() error {
	return a.write(nil)
}

// write passes on what has been gathered, and then p.
func (a *assembler) write(p []byte) error {
	gathered := a.gathered
	a.gathered = a.gathered[:0]
	for _, run := range [...][]byte{gathered, p} {
		for chunk := range slices.Chunk(run, gatherSize) {
			a.sum.Add(chunk)
			spill.MakeRoom(len(chunk))
			if err := a.stream.Write(chunk); err != nil {
				return err
			}
		}
	}
	return nil
}

// drop gives up the file being passed on, if there is one.
func (a *assembler) drop(cause error) error {
	dropped := a.stream
	a.stream = nil
	if dropped == nil {
		return nil
	}
	return dropped.Abort(cause)
}
