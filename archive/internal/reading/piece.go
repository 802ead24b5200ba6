package reading

import "github.com/antidictionary/dcar/format"

// An Extent is a run of a file's content that lies in one block, or is a hole.
type Extent struct {
	Block  *Block // nil for a hole
	At     int
	Length int64
}

func (x Extent) isInRange() bool {
	return x.Block == nil || int64(x.At)+x.Length <= int64(x.Block.Length)
}

// A Piece is a row, with what it takes to find its content.
type Piece struct {
	*format.Entry
	// At is where the row's share of its own block starts.
	At      int
	sources []*Block
}

// Extents yields the piece's content in order.
func (p Piece) Extents(yield func(Extent) bool) {
	own, taken := p.sources[format.SourceOwnBlock], 0
	for _, r := range p.References {
		if r.At > taken && !yield(Extent{own, p.At + taken, int64(r.At - taken)}) {
			return
		}
		if taken = r.At; !yield(Extent{p.sources[r.Source], r.Offset, r.Length}) {
			return
		}
	}
	if p.Length > taken {
		yield(Extent{own, p.At + taken, int64(p.Length - taken)})
	}
}

// inspect returns the last block that the piece has bytes in, or else its own, and
// why its content cannot be had, if it cannot.
func (p Piece) inspect() (last *Block, lost error) {
	last = p.sources[format.SourceOwnBlock]
	for x := range p.Extents {
		switch {
		case !x.isInRange():
			return last, errReference
		case x.Block != nil && x.Block.lost != nil:
			return last, x.Block.lost
		case x.Block != nil:
			last = x.Block
		}
	}
	return last, nil
}
