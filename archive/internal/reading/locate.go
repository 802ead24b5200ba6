package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A Located entry knows where its data is.
type Located struct {
	entry.Entry
	// Order counts the entries that were located before it.
	Order  int
	pieces []piece
}

// LinkTarget returns what a hard link is another name for, or nil if that is not valid.
func (e *Located) LinkTarget(found map[string]*Located) *Located {
	if target := found[e.Target]; target != nil && target.Order < e.Order && target.Type.Linkable() {
		return target
	}
	return nil
}

// A piece is the part of a file that is in one block.
type piece struct {
	catalog int64 // offset of the record
	at      int   // where in the block its data starts
	start   int64
	length  int
	holes   []format.Hole
}

// Locate reads the catalogs of a file and returns the wanted entries by path. Of
// two with one path, the first counts.
func (r *Archive) Locate(ctx context.Context, reporter *report.Reporter, wants func(path string, folder bool) bool) (map[string]*Located, error) {
	p := &Traversal{Archive: r, Reporter: reporter, Wants: wants}
	if err := p.useIndex(); err != nil {
		return nil, err
	}
	found := map[string]*Located{}
	var pieces []piece // of the entry being joined
	a := &assembler{Traversal: p, sink: ListSink(func(e entry.Entry) error {
		if found[e.Path] == nil {
			found[e.Path] = &Located{Entry: e, Order: len(found), pieces: pieces}
		}
		return nil
	})}
	a.onRow = func(u *catalogedBlock, row *format.Entry, at int) {
		if !row.Continued {
			pieces = nil
		}
		pieces = append(pieces, piece{u.record.Offset, at, row.Start, row.Length, row.Holes})
	}
	return found, a.assemble(ctx)
}
