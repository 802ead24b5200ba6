package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A plan is what a first look at the catalogs of a file says lies ahead of a traversal.
type plan struct {
	// complete says that there was such a look. Otherwise the plan is empty.
	complete bool
	// blocks holds the blocks by the offsets of their records, with their reads announced.
	blocks map[int64]*Block
	// tables holds decoded tables by their catalogs' offsets, as far as there is room.
	tables map[int64][]byte
	// endings holds the last part of each file that spans catalogs, by its start.
	endings map[int64]part
	// rebuilt counts the bytes that frames stand for.
	rebuilt int64
}

func newPlan() *plan {
	return &plan{blocks: map[int64]*Block{}, tables: map[int64][]byte{}, endings: map[int64]part{}}
}

// planFor learns, before any block is decoded, how much there is to do, whether that is
// allowed, and which bytes are needed again after their block. It reads the catalogs
// that end lists or, if that is nil, those that a scan finds.
func (a *Archive) planFor(ctx context.Context, reporter *report.Reporter, req Request, end *format.End) (*plan, error) {
	p, tableRoom := newPlan(), min(reporter.Memory/64, 16<<20)
	ahead := a.newTraversal(reporter.Silent(), Request{Wants: req.Wants, MaxSize: req.MaxSize, Spent: req.Spent}, end, newPlan())
	ahead.onCatalog = func(c *Catalog, parts []part) {
		tableRoom -= int64(len(c.table))
		if tableRoom >= 0 {
			p.tables[c.Record.Offset] = c.table
		}
		if c.Block != nil {
			p.blocks[c.Block.offset] = c.Block
		}
		for x, atHand := range storedExtents(parts, c.Block) {
			x.block.announce(x, atHand)
		}
		for x := range frameExtents(parts) {
			p.rebuilt += x.length
		}
		for _, last := range parts[:min(1, len(parts))] {
			if last.last && !last.first {
				last.extents, last.stored = nil, nil
				p.endings[last.start] = last
			}
		}
	}
	if err := ahead.run(ctx, nil, ahead.readRecords); err != nil {
		return nil, err
	}
	if ahead.joiner.damaged && end != nil && req.Thorough {
		return a.planFor(ctx, reporter, req, nil) // a scan may find catalogs that have moved
	}
	total := p.rebuilt
	for _, b := range p.blocks {
		if b.pending > 0 || req.Thorough {
			total += int64(b.Length)
		}
	}
	reporter.Expect(total)
	p.complete = true
	return p, nil
}

// blockOf returns the block of a catalog that has one.
func (p *plan) blockOf(c *Catalog) *Block {
	offset := c.Record.End()
	if b := p.blocks[offset]; b != nil && b.Length == c.Length {
		return b
	}
	return &Block{Length: c.Length, offset: offset, mode: c.Mode, address: c.address}
}

// foretell gives the first part of a file that spans catalogs as much as is known of
// the whole, and marks the parts of a file that will be withdrawn.
func (p *plan) foretell(parts []part) {
	if len(parts) == 0 {
		return
	}
	if opening := &parts[len(parts)-1]; opening.first && !opening.last {
		ending, known := p.endings[opening.start]
		if known && ending.failure == nil {
			opening.Entry = ending.Entry
		} else {
			opening.Size, opening.Sum, opening.HasSum = entry.UnknownSize, 0, false
		}
	}
	for i := range parts {
		q := &parts[i]
		q.withdrawn = (!q.first || !q.last) && p.endings[q.start].failure == errWithdrawn //nolint:errorlint // it is never wrapped
	}
}

// neededBytes returns how many bytes are needed after their block, and sourceBytes the length of those blocks.
func (p *plan) neededBytes() (neededBytes, sourceBytes int64) {
	for _, b := range p.blocks {
		if b.needed.bytes > 0 {
			neededBytes, sourceBytes = neededBytes+b.needed.bytes, sourceBytes+int64(b.Length)
		}
	}
	return neededBytes, sourceBytes + min(p.rebuilt, format.MaxFrame) // frames are rebuilt ahead
}
