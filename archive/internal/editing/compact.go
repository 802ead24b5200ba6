package editing

import (
	"slices"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/format"
)

// A survivors is what stays of a block.
type survivors struct {
	// whole says that all of it does. Otherwise spans do, and before holds how
	// many bytes stay before each.
	whole  bool
	spans  []writing.Span
	before []int
	length int
	// number is the block's in the new archive.
	number int
}

func (s *survivors) add(start, length int) {
	if !s.whole && length > 0 {
		s.spans = append(s.spans, writing.Span{Start: start, End: start + length})
	}
}

// merge ends the adding for a block of length bytes.
func (s *survivors) merge(length int) {
	slices.SortFunc(s.spans, func(a, b writing.Span) int { return a.Start - b.Start })
	merged := s.spans[:0]
	for _, span := range s.spans {
		if n := len(merged); n > 0 && span.Start <= merged[n-1].End {
			merged[n-1].End = max(merged[n-1].End, span.End)
		} else {
			merged = append(merged, span)
		}
	}
	s.spans, s.before, s.length = merged, nil, 0
	for _, span := range merged {
		s.before, s.length = append(s.before, s.length), s.length+span.End-span.Start
	}
	s.whole = s.length == length
}

// moved returns how many bytes stay before offset, which is where the byte there moves to.
func (s *survivors) moved(offset int) int {
	i := sort.Search(len(s.spans), func(i int) bool { return s.spans[i].Start > offset }) - 1
	if i < 0 {
		return 0
	}
	return s.before[i] + min(offset, s.spans[i].End) - s.spans[i].Start
}

// A compaction holds what stays of each catalog's block.
type compaction struct {
	of        map[*writing.Carried]*survivors
	withBlock []*writing.Carried
}

func (k compaction) sourceOf(c *writing.Carried, source int) *survivors {
	if source == format.SourceOwnBlock {
		return k.of[c]
	}
	return k.of[k.withBlock[c.Sources[source-format.FirstListedSource]]]
}

// compact leaves in the blocks only the bytes that some entry needs, and makes the rows
// say where those then are. It returns how many bytes are to be decoded and coded again.
func (e *Editor) compact() (recoded int64) {
	k := compaction{map[*writing.Carried]*survivors{}, e.withBlock}
	for _, c := range e.catalogs {
		k.markOwn(c)
	}
	for _, c := range e.catalogs {
		k.markReferences(c)
	}
	number := 0
	for _, c := range e.withBlock {
		s := k.of[c]
		s.merge(c.Catalog.Length)
		s.number = number
		switch {
		case s.length == 0:
			c.ReadBody, c.Edited = nil, true
			continue
		case !s.whole:
			c.Keep, c.Edited, recoded = s.spans, true, recoded+int64(c.Catalog.Length)+int64(s.length)
		}
		number++
	}
	for _, c := range e.catalogs {
		k.relink(c)
	}
	return recoded
}

func (k compaction) markOwn(c *writing.Carried) {
	s, at := &survivors{}, 0
	for i := range c.Rows {
		row := &c.Rows[i]
		s.add(at+row.Unclaimed, row.Length)
		at += row.Unclaimed + row.Length
	}
	s.merge(c.Catalog.Length)
	k.of[c] = s
}

func (k compaction) markReferences(c *writing.Carried) {
	for i := range c.Rows {
		for _, r := range c.Rows[i].References {
			if r.Source != format.SourceZeros {
				k.sourceOf(c, r.Source).add(r.Offset, int(r.Length))
			}
		}
	}
}

// relink brings a catalog up to date with what stays of its block and its sources.
func (k compaction) relink(c *writing.Carried) {
	var numbers []int
	for _, old := range c.Sources {
		source := k.of[k.withBlock[old]]
		numbers, c.Edited = append(numbers, source.number), c.Edited || !source.whole
	}
	if c.Edited {
		k.moveShares(c)
		numbers = k.moveReferences(c)
	}
	c.Sources = numbers
}

func (k compaction) moveShares(c *writing.Carried) {
	at, end := 0, 0 // in the old block and in the new
	for i := range c.Rows {
		if row := &c.Rows[i]; row.Type == format.TypeFile {
			start := k.of[c].moved(at + row.Unclaimed)
			at += row.Unclaimed + row.Length
			row.Unclaimed, end = start-end, start+row.Length
		}
	}
}

// moveReferences returns the new list of sources, which has only those that are still used.
func (k compaction) moveReferences(c *writing.Carried) (numbers []int) {
	listed := map[*survivors]int{k.of[c]: format.SourceOwnBlock}
	for i := range c.Rows {
		for j := range c.Rows[i].References {
			r := &c.Rows[i].References[j]
			if r.Source == format.SourceZeros {
				continue
			}
			source := k.sourceOf(c, r.Source)
			if _, ok := listed[source]; !ok {
				listed[source], numbers = format.FirstListedSource+len(numbers), append(numbers, source.number)
			}
			r.Source, r.Offset = listed[source], source.moved(r.Offset)
		}
	}
	return numbers
}
