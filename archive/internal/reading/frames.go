package reading

import (
	"errors"
	"iter"

	"github.com/antidictionary/dcar/archive/internal/reflate"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A frame holds deflate streams undone. What it stands for is treated as a block that is
// decoded from other blocks, so that it is cached, fetched ahead and read anywhere as they are.
type frame struct {
	// stored are its own bytes, of which there are length once it is complete.
	stored []extent
	length int
}

// stored yields the extents in the archive's blocks that x is made of.
func (x extent) stored() iter.Seq[extent] {
	return func(yield func(extent) bool) {
		extents := []extent{x}
		if x.isFrame() {
			extents = x.block.frame.stored
		}
		for _, y := range extents {
			if y.block != nil && !yield(y) {
				return
			}
		}
	}
}

func (x extent) isFrame() bool {
	return x.block != nil && x.block.frame != nil
}

// frameExtents yields the extents of parts that are frames.
func frameExtents(parts []part) iter.Seq[extent] {
	return func(yield func(extent) bool) {
		for i := range parts {
			for _, x := range parts[i].extents {
				if x.isFrame() && !yield(x) {
					return
				}
			}
		}
	}
}

// A framer turns the stored extents of one file's pieces into those of its content.
type framer struct {
	// open, unless it is nil, is the frame that lacks missing bytes.
	open    *Block
	missing int64
}

// take fills in the extents of a part from those of its row. It reports whether the
// row's frames fit those before them.
func (f *framer) take(p *part, row *format.Entry, stored []extent) (fits bool) {
	if f.open == nil && len(row.Frames) == 0 {
		p.extents, p.stored, p.readNow = stored, stored, len(stored)
		return true
	}
	frames, at := row.Frames, int64(0)
	for {
		if len(frames) > 0 && frames[0].At == at && f.open == nil {
			f.open, f.missing = &Block{Length: frames[0].Original, frame: &frame{length: frames[0].Length}}, int64(frames[0].Length)
			frames = frames[1:]
		}
		if len(stored) == 0 {
			return len(frames) == 0 && (f.open == nil || row.Continues)
		}
		x := stored[0]
		if f.open != nil {
			x.length = min(x.length, f.missing)
		} else if len(frames) > 0 && frames[0].At > at {
			x.length = min(x.length, frames[0].At-at)
		}
		stored[0].at, stored[0].length = stored[0].at+int(x.length), stored[0].length-x.length
		if stored[0].length == 0 {
			stored = stored[1:]
		}
		at += x.length
		f.add(p, x)
	}
}

func (f *framer) add(p *part, x extent) {
	p.stored = append(p.stored, x)
	if b := f.open; b != nil {
		b.frame.stored, f.missing = append(b.frame.stored, x), f.missing-x.length
		if f.missing > 0 {
			return
		}
		x, f.open = extent{b, 0, int64(b.Length)}, nil
	}
	p.extents, p.readNow = append(p.extents, x), len(p.stored)
}

// rebuildMemory is the least that rebuilding a frame takes.
func (b *Block) rebuildMemory() int64 {
	return int64(b.Length+b.frame.length) + reflate.RebuildMemory(nil, 1)
}

// readFrame returns the stored bytes of a frame, in arena.
func (c *Cache) readFrame(b *Block, arena *offheap.Arena) ([]byte, error) {
	if err := c.reporter.CheckMemory(rebuilding, b.rebuildMemory()); err != nil {
		return nil, err
	}
	f := b.frame
	data := offheap.Make[byte](arena, f.length)
	at := 0
	for _, x := range f.stored {
		run := data[at:][:x.length]
		if x.block == nil {
			clear(run)
		} else if err := c.ReadAt(run, x.block, x.at); err != nil {
			return nil, err
		}
		at += len(run)
	}
	return data, nil
}

// rebuild is decode for a frame. It does not wait for a thread, since most frames are
// small and each would wait for a whole block to be decoded.
func (c *Cache) rebuild(d *decoding) error {
	b := d.block
	defer d.bodyArena.Free()
	stored, err := c.readFrame(b, &d.bodyArena)
	if err != nil {
		return err
	}
	idle := 0
	for idle < c.reporter.FrameThreads() && c.threads.TryAcquire(1) {
		idle++
	}
	defer c.threads.Release(int64(idle))
	release, err := c.reserveToRebuild(b, stored, max(1, idle))
	if err != nil {
		return err
	}
	defer release()
	defer c.meter(b, nil).Finish()
	d.data = offheap.Make[byte](&d.dataArena, b.Length)
	return asLoss(reflate.Rebuild(c.ctx, d.data, stored, max(1, idle)))
}

const rebuilding = "rebuilding a deflate stream"

func (c *Cache) reserveToRebuild(b *Block, stored []byte, threads int) (release func(), err error) {
	memory := int64(b.Length+len(stored)) + reflate.RebuildMemory(stored, threads)
	if err := c.reporter.CheckMemory(rebuilding, memory); err != nil {
		return nil, err
	}
	return c.reserve(memory)
}

func asLoss(err error) error {
	if errors.Is(err, reflate.ErrInvalid) {
		return lostToDamage("it has an " + err.Error())
	}
	return err
}
