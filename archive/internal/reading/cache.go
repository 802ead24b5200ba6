package reading

import (
	"container/list"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"sort"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/sparethreads"
	"github.com/antidictionary/dcar/internal/spill"
)

// cacheSize is how many bytes of blocks are held in memory, if the memory limit allows.
const cacheSize = 256 << 20

// A BlockCache decodes the blocks of a file as they are read, several at once, and holds
// those that were used last. A block that it has had to decode twice goes to a
// temporary file, so no order of reads can make it decode one over and over.
type BlockCache struct {
	ctx             context.Context
	archive         *Archive
	reporter        *report.Reporter
	threads, memory *semaphore.Weighted
	room, budget    int64
	spilled         *spill.Buffer

	// mu is never held while a block is read or decoded.
	mu     sync.Mutex
	blocks map[*Block]*cachedBlock
	recent list.List // of the blocks that have data, the latest first
	held   int64
}

type cachedBlock struct {
	// loading, unless it is nil, is closed once the block has been decoded.
	loading chan struct{}
	loads   int
	data    []byte
	place   *list.Element
	// If isSpilled is set, the block is at offset in the temporary file.
	isSpilled bool
	offset    int64
	// err is damage, which reading again would not mend.
	err error
}

// NewBlockCache returns a cache that decodes until ctx is done.
func (r *Archive) NewBlockCache(ctx context.Context, reporter *report.Reporter) *BlockCache {
	c := &BlockCache{ctx: ctx, archive: r, reporter: reporter, spilled: spill.New(0, ""), blocks: map[*Block]*cachedBlock{}}
	c.room = min(cacheSize, reporter.Memory/4)
	c.budget = max(1, reporter.Budget()-c.room)
	c.threads, c.memory = semaphore.NewWeighted(int64(reporter.Threads)), semaphore.NewWeighted(c.budget)
	return c
}

// Content returns the content of a located file.
func (c *BlockCache) Content(file *Located) io.ReaderAt {
	return fileContent{file, c}
}

// fileContent reads a located file at any offset.
type fileContent struct {
	*Located
	blocks *BlockCache
}

func (f fileContent) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		if offset >= f.Size {
			return n, io.EOF
		}
		x := f.extents[sort.Search(len(f.extents), func(i int) bool { return f.extents[i].start > offset })-1]
		part := p[n:][:min(int64(len(p)-n), x.start+x.Length-offset)]
		if x.Block == nil {
			clear(part)
		} else if err := f.blocks.readAt(part, x.Block, x.At+int(offset-x.start)); err != nil {
			return n, &fs.PathError{Op: "read", Path: f.Path, Err: err}
		}
		n, offset = n+len(part), offset+int64(len(part))
	}
	return n, nil
}

func (c *BlockCache) readAt(p []byte, block *Block, at int) error {
	for {
		state, mustLoad := c.look(block)
		switch {
		case mustLoad:
			state.data, state.err = c.load(block, state.loads > 1)
		case state.data == nil && state.loading != nil:
			<-state.loading
			continue
		case state.data == nil && state.isSpilled:
			_, err := c.spilled.ReadAt(p, state.offset+int64(at))
			return err
		}
		if state.err == nil {
			copy(p, state.data[at:])
		}
		return state.err
	}
}

// look returns the state of a block, and reports whether it falls to the caller to load it.
func (c *BlockCache) look(block *Block) (state cachedBlock, mustLoad bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := c.blocks[block]
	if b == nil {
		b = &cachedBlock{}
		c.blocks[block] = b
	}
	if b.data != nil {
		c.recent.MoveToFront(b.place)
	} else if mustLoad = b.loading == nil && !b.isSpilled && b.err == nil; mustLoad {
		b.loading, b.loads = make(chan struct{}), b.loads+1
	}
	return *b, mustLoad
}

func (c *BlockCache) load(block *Block, again bool) (data []byte, err error) {
	var result cachedBlock
	defer c.publish(block, &result) // even after a panic, for others may be waiting
	if result.data, err = c.decode(block); errors.Is(err, records.ErrDamaged) {
		result.err = err
	} else if err == nil && again {
		offset, err := c.spilled.Append(result.data) // without room, it is decoded once more
		result.offset, result.isSpilled = offset, err == nil
	}
	return result.data, err
}

func (c *BlockCache) publish(block *Block, result *cachedBlock) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := c.blocks[block]
	close(b.loading)
	result.loads = b.loads
	if *b = *result; b.data == nil {
		return
	}
	b.place, c.held = c.recent.PushFront(b), c.held+int64(len(b.data))
	for c.held > c.room && c.recent.Len() > 1 {
		oldest := c.recent.Remove(c.recent.Back()).(*cachedBlock)
		c.held, oldest.data = c.held-int64(len(oldest.data)), nil
	}
}

// decode returns a block's data on the heap, where it lasts while any reader has it.
func (c *BlockCache) decode(block *Block) ([]byte, error) {
	if err := c.threads.Acquire(c.ctx, 1); err != nil {
		return nil, err
	}
	defer c.threads.Release(1)
	b := &loadedBlock{Block: block}
	defer b.free()
	// Memory is taken in one step, or two loads that each held a part could wait for each other.
	memory, err := b.readFrom(c.archive.file, c.reporter.Limits, func(int64) error { return nil })
	if err != nil {
		return nil, err
	}
	memory = min(c.budget, report.AddSizes(memory, b.record.Length+int64(b.Length)))
	if err := c.memory.Acquire(c.ctx, memory); err != nil {
		return nil, err
	}
	defer c.memory.Release(memory)
	if err := b.decode(sparethreads.Offer(c.ctx, c.threads, c.memory), nil); err != nil {
		return nil, err
	}
	if b.damage != nil {
		return nil, b.damage
	}
	return slices.Clone(b.data), b.failure
}
