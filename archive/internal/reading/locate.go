package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
)

// A Located entry knows where its data is.
type Located struct {
	entry.Entry
	// Order counts the entries that were located before it.
	Order   int
	extents []locatedExtent
}

// LinkTarget returns what a hard link is another name for, or nil if that is not valid.
func (e *Located) LinkTarget(found map[string]*Located) *Located {
	if target := found[e.Target]; target != nil && target.Order < e.Order && entry.Linkable(target.Type) {
		return target
	}
	return nil
}

type locatedExtent struct {
	Extent
	start int64 // in the file
}

// Locate reads the catalogs of a file and returns the wanted entries by path. Of
// two with one path, the first counts.
func (r *Archive) Locate(ctx context.Context, reporter *report.Reporter, wants func(path string, folder bool) bool) (map[string]*Located, error) {
	p := &Traversal{Archive: r, Reporter: reporter, Wants: wants}
	if err := p.useIndex(); err != nil {
		return nil, err
	}
	found := map[string]*Located{}
	var extents []locatedExtent // of the entry being joined
	a := &assembler{Traversal: p, sink: ListSink(func(e entry.Entry) error {
		if found[e.Path] == nil {
			found[e.Path] = &Located{Entry: e, Order: len(found), extents: extents}
		}
		return nil
	})}
	a.onPiece = func(piece Piece) {
		if !piece.Continued {
			extents = nil
		}
		start := piece.Start
		for x := range piece.Extents {
			extents, start = append(extents, locatedExtent{x, start}), start+x.Length
		}
	}
	return found, a.assemble(ctx)
}
