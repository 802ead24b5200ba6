package reading

import (
	"container/list"
	"context"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/sparethreads"
	"github.com/antidictionary/dcar/internal/spill"
)

// A Cache gives the original bytes of blocks. It holds in memory the blocks that were
// used last. Of one that has to leave, it keeps the pages that are known to be needed,
// in scratch space if need be. What it does not have it decodes again, so a lack of
// room costs only time. It is safe for concurrent use.
type Cache struct {
	ctx      context.Context
	file     *io.SectionReader
	reporter *report.Reporter
	threads  *semaphore.Weighted
	// reserve waits for the memory to decode a block.
	reserve func(memory int64) (release func(), err error)
	// foreseen says that every read has been announced, so a block with none to come can go.
	foreseen bool

	// mu guards the rest, and each block's slot. It is not held while a block is decoded.
	mu sync.Mutex
	// idle lists the blocks in memory that nobody is reading, the latest first. They have
	// idleBytes, and should have no more than room.
	idle            list.List
	idleBytes, room int64
	kept            *spill.Buffer
	keptBlocks      []*Block // in the order of their pages in kept
}

// A slot is what a Cache knows of a block.
type slot struct {
	// fetching is held while the block is decoded on demand.
	fetching sync.Mutex
	// decoded is nil unless the block is in memory. It then has readers, or else a place among the idle.
	decoded *decoding
	readers int
	place   *list.Element
	// loads counts the times that it was decoded, and fetches those that were on demand.
	loads, fetches int
	lost           *lossError

	// pending counts the announced reads that are yet to come, and needed has the pages of some.
	pending int
	needed  pageSet
	runs    []keptRun
}

// NewCache returns a cache for reads of a file in any order, until ctx is done. It
// holds room bytes of blocks, and decodes within budget. The caller must call Close.
func (a *Archive) NewCache(ctx context.Context, reporter *report.Reporter, room, budget int64) *Cache {
	budget = max(1, budget)
	threads, memory := semaphore.NewWeighted(int64(reporter.Threads)), semaphore.NewWeighted(budget)
	c := &Cache{ctx: sparethreads.Offer(ctx, threads, memory), file: a.file, reporter: reporter, threads: threads, room: room, kept: spill.NewCache(0)}
	c.reserve = func(n int64) (func(), error) {
		n = min(n, budget)
		return func() { memory.Release(n) }, memory.Acquire(ctx, n)
	}
	return c
}

// Close frees all that is held. No read may be under way.
func (c *Cache) Close() {
	for c.idle.Len() > 0 {
		c.free(c.idle.Front().Value.(*Block))
	}
	c.kept.Close()
}

// ReadAt fills p with the bytes of b from at.
func (c *Cache) ReadAt(p []byte, b *Block, at int) error {
	data := c.hold(b)
	if data == nil {
		if c.readKept(p, b, at) {
			return nil
		}
		var err error
		if data, err = c.fetch(b); err != nil {
			return err
		}
	}
	defer c.release(b)
	copy(p, data[at:])
	return nil
}

// Fetches returns how many times b has been decoded on demand.
func (c *Cache) Fetches(b *Block) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return b.fetches
}

func (c *Cache) inMemory(b *Block) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return b.decoded != nil
}

// hold returns the bytes of b if they are in memory. They are then valid until release.
func (c *Cache) hold(b *Block) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if b.decoded == nil {
		return nil
	}
	c.unlist(b)
	b.readers++
	return b.decoded.data
}

// fetch is hold for a block that may have to be decoded first.
func (c *Cache) fetch(b *Block) ([]byte, error) {
	b.fetching.Lock()
	defer b.fetching.Unlock()
	if data := c.hold(b); data != nil {
		return data, nil
	}
	if lost := c.lossOf(b); lost != nil {
		return nil, lost
	}
	d := &decoding{block: b}
	defer d.free() // unless put has taken its memory
	if err := c.decode(d); err != nil {
		lost, _ := splitLoss(err)
		c.noteLoss(b, lost)
		return nil, err
	}
	return c.put(d, true), nil
}

func (c *Cache) decode(d *decoding) error {
	if d.block.frame != nil {
		return c.rebuild(d)
	}
	if err := c.threads.Acquire(c.ctx, 1); err != nil {
		return err
	}
	defer c.threads.Release(1)
	// Memory is taken in one step, or two fetches that each held a part could wait for each other.
	if err := d.readFrom(c.file, c.reporter.Limits, func(int64) error { return nil }); err != nil {
		return err
	}
	release, err := c.reserve(report.AddSizes(d.memory, d.record.Length))
	if err != nil {
		return err
	}
	defer release()
	return c.decodeMetered(d, nil)
}

// meter counts a block's first decoding as progress, and names rows as it goes.
func (c *Cache) meter(b *Block, rows []format.Entry) *report.Meter {
	c.mu.Lock()
	defer c.mu.Unlock()
	if b.loads > 0 {
		return c.reporter.Silent().Meter(nil, b.Length, 1)
	}
	return c.reporter.Meter(rows, b.Length, 1)
}

func (c *Cache) decodeMetered(d *decoding, rows []format.Entry) error {
	meter := c.meter(d.block, rows)
	defer meter.Finish()
	return d.decode(c.ctx, meter.Pass())
}

// put takes the result of a decoding, and holds it as hold does.
func (c *Cache) put(d *decoding, fetched bool) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := d.block
	c.unlist(b)
	if b.decoded == nil {
		b.decoded, *d = new(*d), decoding{block: b}
	}
	if fetched {
		b.fetches++
	}
	b.readers++
	b.loads++
	return b.decoded.data
}

// noteLoss remembers what decoding b again would not mend.
func (c *Cache) noteLoss(b *Block, lost *lossError) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b.lost = lost
}

// ReportDamage reports what was found wrong with b, if anything was.
func (c *Cache) ReportDamage(b *Block) {
	if lost := c.lossOf(b); lost != nil && lost.damage != nil {
		c.reporter.Damage(lost.damage)
	}
}

func (c *Cache) lossOf(b *Block) *lossError {
	c.mu.Lock()
	defer c.mu.Unlock()
	return b.lost
}

func (c *Cache) release(b *Block) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b.readers--
	switch {
	case b.readers > 0:
		return
	case c.foreseen && (b.pending <= 0 || b.fetches == 0 && b.needed.bytes < int64(b.Length)/2):
		c.evict(b) // its pages take less room than it does
		return
	}
	b.place = c.idle.PushFront(b)
	c.idleBytes += int64(b.Length)
	// The latest stays whatever its size, if a read had to wait for it. More will follow.
	for c.idleBytes > c.room && (c.idle.Len() > 1 || b.fetches == 0) {
		c.evict(c.idle.Back().Value.(*Block))
	}
}

func (c *Cache) evict(b *Block) {
	c.keepPages(b)
	c.free(b)
}

func (c *Cache) free(b *Block) {
	c.unlist(b)
	b.decoded.free()
	b.decoded = nil
}

func (c *Cache) unlist(b *Block) {
	if b.place != nil {
		c.idle.Remove(b.place)
		b.place, c.idleBytes = nil, c.idleBytes-int64(b.Length)
	}
}
