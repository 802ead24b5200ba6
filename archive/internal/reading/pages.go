package reading

import (
	"sort"

	"github.com/antidictionary/dcar/format"
)

const pageSize = 16 << 10

// A pageSet has a bit for each page of a block.
type pageSet struct {
	bits  []uint64
	bytes int64
}

func (s *pageSet) add(at, length int) {
	last := (at + length - 1) / pageSize
	if missing := last/64 + 1 - len(s.bits); missing > 0 {
		s.bits = append(s.bits, make([]uint64, missing)...)
	}
	for page := at / pageSize; page <= last; page++ {
		if !s.has(page * pageSize) {
			s.bits[page/64] |= 1 << (page % 64)
			s.bytes += pageSize
		}
	}
}

func (s *pageSet) has(at int) bool {
	page := at / pageSize
	return page/64 < len(s.bits) && s.bits[page/64]&(1<<(page%64)) != 0
}

// A keptRun is a block's bytes from start to end, which were put at offset in [Cache.kept].
type keptRun struct {
	start, end int
	offset     int64
}

// announce says that x is to be read. Unless its block will be at hand then, its pages are worth keeping.
func (s *slot) announce(x extent, atHand bool) {
	s.pending++
	if !atHand && s.lost == nil {
		s.needed.add(x.at, int(x.length))
	}
}

func (c *Cache) announce(x extent, atHand bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	x.block.announce(x, atHand)
}

// Need says that all of b is worth keeping, once it has been decoded.
func (c *Cache) Need(b *Block) {
	c.announce(extent{b, 0, int64(b.Length)}, false)
}

// done says that an announced read is over, or will not be made.
func (c *Cache) done(x extent) {
	b := x.block
	if b == nil {
		return
	}
	if b.frame != nil {
		for _, y := range b.frame.stored {
			c.done(y)
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	b.pending--
	if b.pending == 0 {
		b.needed = pageSet{}
		if (c.foreseen || b.frame != nil) && b.place != nil {
			c.free(b)
		}
	}
}

func (c *Cache) isPending(b *Block) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return b.pending > 0
}

// keepPages copies what is needed of a block that is leaving memory. One that has been
// fetched twice is kept whole, so that no order of reads decodes it over and over.
func (c *Cache) keepPages(b *Block) {
	whole := !c.foreseen && b.fetches > 1 && (b.mode != format.ModeStored || b.frame != nil)
	if !whole && b.needed.bytes == 0 {
		return
	}
	for c.foreseen && len(c.keptBlocks) > 0 && c.keptBlocks[0].pending <= 0 {
		c.keptBlocks = c.keptBlocks[1:]
	}
	if c.foreseen {
		c.keptBlocks = append(c.keptBlocks, b)
		c.kept.Discard(c.firstNeededOffset())
	}
	data := b.decoded.data
	b.runs = nil
	for start := 0; start < len(data); start += pageSize {
		end := start
		for end < len(data) && (whole || b.needed.has(end)) {
			end = min(end+pageSize, len(data))
		}
		if end > start {
			offset, _ := c.kept.Append(data[start:end]) // a cache always takes them
			b.runs, start = append(b.runs, keptRun{start, end, offset}), end
		}
	}
}

func (c *Cache) firstNeededOffset() int64 {
	if runs := c.keptBlocks[0].runs; len(runs) > 0 {
		return runs[0].offset
	}
	return c.kept.Len()
}

// keptAt returns where the bytes of x are in c.kept, if they still are.
func (c *Cache) keptAt(x extent) (offset int64, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	runs := x.block.runs
	i := sort.Search(len(runs), func(i int) bool { return int64(runs[i].end) >= int64(x.at)+x.length })
	if i == len(runs) || runs[i].start > x.at {
		return 0, false
	}
	offset = runs[i].offset + int64(x.at-runs[i].start)
	return offset, offset >= c.kept.Start()
}

func (c *Cache) readKept(p []byte, b *Block, at int) bool {
	offset, found := c.keptAt(extent{b, at, int64(len(p))})
	if found {
		_, err := c.kept.ReadAt(p, offset)
		found = err == nil
	}
	return found
}

// lacks reports whether reading x would have to wait for its block to be decoded.
func (c *Cache) lacks(x extent) bool {
	if x.block == nil {
		return false
	}
	c.mu.Lock()
	settled := x.block.decoded != nil || x.block.lost != nil
	c.mu.Unlock()
	if settled {
		return false
	}
	_, kept := c.keptAt(x)
	return !kept
}

// Has reports whether n bytes of b, from at, can be had without decoding it.
func (c *Cache) Has(b *Block, at, n int) bool {
	return !c.lacks(extent{b, at, int64(n)})
}
