package editing

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
)

// To find repeats in an old block it has to be decoded, which costs as much as coding
// it did. So the catalogs choose the blocks that are likely to repay that.
const (
	// A block is decoded if the inputs are likely to repeat one part in leastYield of it.
	leastYield = 32
	// A stored block counts as one storedDiscount times shorter.
	storedDiscount = 16
	// For each byte of which the catalogs tell nothing, searchFactor bytes of the latest blocks are searched.
	searchFactor = 2
	// A file of largeFile bytes is taken for a version of an old one of about its size, whatever its name.
	largeFile = 1 << 20
	// unknownSize is how much of a long stream is taken to be such bytes.
	unknownSize = 32 << 20
)

// peekSize returns the size of standard input, if that is among the inputs and is not
// large, and a reader of all of it.
func peekSize(ctx context.Context, found []*inputs.Input, stdin io.Reader) (io.Reader, int64) {
	if !slices.ContainsFunc(found, func(in *inputs.Input) bool { return in.IsStream() && in.Source() == "" }) {
		return stdin, entry.UnknownSize
	}
	stdin = ctxio.NewReader(ctx, stdin)
	var head bytes.Buffer
	switch n, err := io.Copy(&head, io.LimitReader(stdin, largeFile)); {
	case err != nil:
		return failedReader{err}, 0
	case n < largeFile:
		return &head, n
	}
	return io.MultiReader(&head, stdin), entry.UnknownSize
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// likenesses finds the old file that a new one is most likely a version of.
type likenesses struct {
	// byName is by the last element of the path, and by the last two.
	byName        map[string]*oldEntry
	byNameAndSize map[nameAndSize]*oldEntry
	bySum         map[uint64]*oldEntry
	sizes         map[int64]bool
	// large is in order of size, and latestLarge is the last of them in the archive.
	large       []*oldEntry
	latestLarge *oldEntry
}

type nameAndSize struct {
	name string
	size int64
}

func lastTwo(p string) string {
	return p[len(entry.Parent(entry.Parent(p))):]
}

func newLikenesses(entries []*oldEntry) *likenesses {
	l := &likenesses{byName: map[string]*oldEntry{}, byNameAndSize: map[nameAndSize]*oldEntry{}, bySum: map[uint64]*oldEntry{}, sizes: map[int64]bool{}}
	for _, old := range entries {
		if len(old.uses) == 0 {
			continue
		}
		name := path.Base(old.Path)
		l.byName[name], l.byName[lastTwo(old.Path)], l.byNameAndSize[nameAndSize{name, old.Size}] = old, old, old
		l.bySum[old.Sum], l.sizes[old.Size] = old, true
		if old.Size >= largeFile {
			l.large, l.latestLarge = append(l.large, old), old
		}
	}
	slices.SortStableFunc(l.large, func(a, b *oldEntry) int { return cmp.Compare(a.Size, b.Size) })
	return l
}

// nearest returns the large file that is closest to size, within a factor of 2.
func (l *likenesses) nearest(size int64) (best *oldEntry) {
	distance := func(old *oldEntry) int64 { return max(old.Size-size, size-old.Size) }
	i := sort.Search(len(l.large), func(i int) bool { return l.large[i].Size > size })
	for _, old := range l.large[max(0, i-1):min(i+1, len(l.large))] {
		if distance(old) <= min(size, old.Size) && (best == nil || distance(old) < distance(best)) {
			best = old
		}
	}
	return best
}

func (a *Addition) closestOld(ctx context.Context, l *likenesses, in *inputs.Input, size int64) *oldEntry {
	p := in.Entry().Path
	if old := l.byNameAndSize[nameAndSize{path.Base(p), size}]; old != nil && old == cmp.Or(a.byPath[p], old) {
		return old
	}
	if l.sizes[size] && !in.IsStream() {
		if sum, ok := a.sumOf(ctx, in, size); ok && l.bySum[sum] != nil {
			return l.bySum[sum]
		}
	}
	namesake := cmp.Or(a.byPath[p], l.byName[lastTwo(p)], l.byName[path.Base(p)])
	if size == entry.UnknownSize {
		return cmp.Or(namesake, l.latestLarge)
	}
	return cmp.Or(namesake, l.nearest(size))
}

// chooseBlocks reports for each old block whether it is worth decoding.
func (a *Addition) chooseBlocks(ctx context.Context, stdinSize int64) []bool {
	l, yields := newLikenesses(a.entries), make([]int64, len(a.withBlock))
	var unexplained int64
	for _, in := range a.Inputs {
		size := in.Data
		if in.IsStream() && in.Source() == "" {
			size = stdinSize
		}
		if size == 0 || ctx.Err() != nil {
			continue
		}
		old := a.closestOld(ctx, l, in, size)
		switch {
		case size == entry.UnknownSize && old != nil:
			size = old.Size + unknownSize
		case size == entry.UnknownSize:
			size = unknownSize
		}
		if old != nil {
			if old.stored > old.Size { // the new file is likely to be seen through too
				size = int64(min(float64(size)*float64(old.stored)/float64(old.Size), format.MaxFileSize/(1<<20)))
			}
			for _, use := range old.uses {
				shared := min(size, use.bytes)
				yields[use.number], size = yields[use.number]+shared, size-shared
			}
		}
		unexplained += size
	}
	return a.affordable(yields, searchFactor*unexplained)
}

func (a *Addition) affordable(yields []int64, search int64) []bool {
	chosen := make([]bool, len(yields))
	for number, c := range slices.Backward(a.withBlock) {
		cost := int64(c.Catalog.Length)
		if c.Catalog.Mode == format.ModeStored {
			cost /= storedDiscount
		}
		chosen[number] = yields[number] > cost/leastYield
		if !chosen[number] && cost < search {
			chosen[number], search = true, search-cost
		}
	}
	return chosen
}

// recall decodes the chosen blocks, for w to refer to.
func (a *Addition) recall(w *writing.Writer, chosen []bool) error {
	var blocks []*reading.Block
	numbers := map[*reading.Block]int{}
	for _, c := range a.inventory.Catalogs {
		if c.Block == nil {
			continue
		}
		number := len(numbers)
		numbers[c.Block] = number
		if chosen[number] {
			blocks = append(blocks, c.Block)
			a.cache.Need(c.Block)
			a.reporter.Expect(int64(c.Length))
		}
	}
	err := a.cache.Fetch(blocks, func(block *reading.Block, data []byte) {
		carried, old := a.withBlock[numbers[block]], oldBlock{a.cache, block}
		carried.Decoded = old.copyIfCached
		w.Recall(numbers[block], carried.Rows, data, old)
	})
	for _, block := range blocks {
		a.cache.ReportDamage(block)
	}
	return cmp.Or(err, a.checkSound())
}

// An oldBlock gives the bytes of a block that has been recalled.
type oldBlock struct {
	cache *reading.Cache
	block *reading.Block
}

// mostFetches bounds how often a block is decoded for want of room, since any chance likeness may ask for it.
const mostFetches = 3

func (b oldBlock) ReadAt(p []byte, offset int64) (int, error) {
	if b.cache.Fetches(b.block) >= mostFetches && !b.cache.Has(b.block, int(offset), len(p)) {
		return 0, errors.New("there is no room to keep them; set TMPDIR to a folder with room")
	}
	if err := b.cache.ReadAt(p, b.block, int(offset)); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (b oldBlock) copyIfCached(dst []byte) bool {
	return b.cache.Has(b.block, 0, len(dst)) && b.cache.ReadAt(dst, b.block, 0) == nil
}
