package reading

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/spill"
)

// A keeper holds the bytes that will be needed after their block has gone, so that
// no block is decoded twice.
type keeper struct {
	// needed holds, by sequence number, a bit for each page of a block that is to be
	// kept. If it is nil, what is to come is not known, and everything is.
	needed      map[int64][]uint64
	neededBytes int64

	bytes *spill.Buffer
	kept  map[*Block][]keptRun
}

// A keptRun is a block's bytes from start to end, which lie at offset in the keeper.
type keptRun struct {
	start, end int
	offset     int64
}

const pageSize = 16 << 10

// The shares of the memory limit that a keeper may take. One that keeps everything
// takes less, since mostly none of it is needed.
const (
	neededShare     = 8
	everythingShare = 32
)

// need notes that x is to be kept.
func (k *keeper) need(x Extent) {
	pages, last := k.needed[x.Block.Sequence], (x.At+int(x.Length)-1)/pageSize
	if missing := last/64 + 1 - len(pages); missing > 0 {
		pages = append(pages, make([]uint64, missing)...)
		k.needed[x.Block.Sequence] = pages
	}
	for page := x.At / pageSize; page <= last; page++ {
		if !hasPage(pages, page) {
			pages[page/64] |= 1 << (page % 64)
			k.neededBytes += pageSize
		}
	}
}

func hasPage(pages []uint64, page int) bool {
	return page/64 < len(pages) && pages[page/64]&(1<<(page%64)) != 0
}

func (k *keeper) needs(block *Block) bool {
	return k.needed[block.Sequence] != nil
}

// open readies the keeper, and returns the budget that it leaves for decoding. The caller must call close.
func (k *keeper) open(bounds report.Limits) (budget int64) {
	memory := bounds.Memory / everythingShare
	if k.needed != nil {
		memory = min(k.neededBytes, bounds.Memory/neededShare)
	}
	k.bytes, k.kept = spill.New(memory, ""), map[*Block][]keptRun{}
	return max(1, bounds.Budget()-memory)
}

func (k *keeper) close() {
	k.bytes.Close()
}

// keep takes what is needed of a block. If there is no room, only the files that need it are lost.
func (k *keeper) keep(block *Block, data []byte) {
	pages := k.needed[block.Sequence]
	wanted := func(at int) bool { return at < len(data) && (k.needed == nil || hasPage(pages, at/pageSize)) }
	for start := 0; start < len(data); start += pageSize {
		end := start
		for wanted(end) {
			end = min(end+pageSize, len(data))
		}
		if end == start {
			continue
		}
		offset, err := k.bytes.Append(data[start:end])
		if err != nil {
			block.lost = errNotKept(err)
			return
		}
		k.kept[block], start = append(k.kept[block], keptRun{start, end, offset}), end
	}
}

func errNotKept(cause error) error {
	return fmt.Errorf("it repeats earlier bytes, which could not be kept in %w; set TMPDIR to a folder with room, or allow more memory", cause)
}

// readAt fills p from a block's bytes that were kept.
func (k *keeper) readAt(p []byte, block *Block, at int) error {
	runs := k.kept[block]
	i := sort.Search(len(runs), func(i int) bool { return runs[i].end >= at+len(p) })
	if i == len(runs) || runs[i].start > at {
		return fmt.Errorf("%w, or has changed while it was being read", records.ErrDamaged)
	}
	_, err := k.bytes.ReadAt(p, runs[i].offset+int64(at-runs[i].start))
	return err
}

// A copier writes extents to a stream, from the block at hand or from a keeper, and sums them.
type copier struct {
	keeper *keeper
	block  *Block
	data   []byte // of block
	sum    entry.ContentSum
	// gathered holds bytes on their way, so that short extents do not each cost a write.
	gathered []byte
}

const (
	gatherSize = 1 << 20
	// An extent of directSize in the block at hand is written from where it is.
	directSize = 64 << 10
)

func (c *copier) copy(ctx context.Context, out Stream, x Extent) error {
	switch {
	case x.Block == nil:
		if err := cmp.Or(c.flush(out), c.sum.Skip(ctx, x.Length)); err != nil {
			return err
		}
		return out.Skip(x.Length)
	case x.Block == c.block && x.Length >= directSize:
		if err := c.flush(out); err != nil {
			return err
		}
		return c.write(out, c.data[x.At:][:x.Length])
	}
	for x.Length > 0 {
		n := min(int(x.Length), gatherSize-len(c.gathered))
		err := c.gather(Extent{x.Block, x.At, int64(n)})
		if err == nil && len(c.gathered) == gatherSize {
			err = c.flush(out)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		x.At, x.Length = x.At+n, x.Length-int64(n)
	}
	return nil
}

func (c *copier) gather(x Extent) error {
	had, n := len(c.gathered), int(x.Length)
	if x.Block == c.block {
		c.gathered = append(c.gathered, c.data[x.At:][:n]...)
		return nil
	}
	c.gathered = slices.Grow(c.gathered, n)[:had+n]
	return c.keeper.readAt(c.gathered[had:], x.Block, x.At)
}

// whole returns the content of a piece that has no holes, and either no references
// or at most gatherSize bytes. It is valid until the copier is used again.
func (c *copier) whole(piece Piece) ([]byte, error) {
	if len(piece.References) == 0 && piece.Length > 0 {
		return c.data[piece.At:][:piece.Length:piece.Length], nil
	}
	defer func() { c.gathered = c.gathered[:0] }()
	for x := range piece.Extents {
		if err := c.gather(x); err != nil {
			return nil, err
		}
	}
	return c.gathered, nil
}

func (c *copier) flush(out Stream) error {
	p := c.gathered
	if c.gathered = p[:0]; len(p) == 0 {
		return nil
	}
	return c.write(out, p)
}

func (c *copier) write(out Stream, p []byte) error {
	c.sum.Add(p)
	return out.Write(p)
}

// matches reports whether what was written since the sum was reset is the content of e.
func (c *copier) matches(e entry.Entry) bool {
	return !e.HasSum || c.sum.Known() && c.sum.Sum64() == e.Sum
}
