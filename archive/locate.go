package archive

import (
	"context"

	"github.com/antidictionary/dcar/format"
)

// A located entry knows where its data is.
type located struct {
	Entry
	// order counts the entries that were located before it.
	order  int
	pieces []piece
}

// target returns what a hard link is another name for, or nil if that is not valid.
func (e *located) target(found map[string]*located) *located {
	if target := found[e.Target]; target != nil && target.order < e.order && target.Type.linkable() {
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

// locate reads the catalogs of a file and returns the wanted entries by path. Of
// two with one path, the first counts.
func (r *Reader) locate(ctx context.Context, j *journal, wants func(string) bool) (map[string]*located, error) {
	p := &pass{reader: r, journal: j, wants: wants}
	if err := p.useIndex(); err != nil {
		return nil, err
	}
	found := map[string]*located{}
	var pieces []piece // of the entry being joined
	a := &assembler{pass: p, sink: listSink(func(e Entry) error {
		if found[e.Path] == nil {
			found[e.Path] = &located{Entry: e, order: len(found), pieces: pieces}
		}
		return nil
	})}
	a.onRow = func(u *unit, row *format.Entry, at int) {
		if !row.Continued {
			pieces = nil
		}
		pieces = append(pieces, piece{u.record.Offset, at, row.Start, row.Length, row.Holes})
	}
	return found, a.assemble(ctx)
}
