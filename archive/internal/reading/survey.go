package reading

import (
	"context"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A survey is what the catalogs of a file say lies ahead of a traversal.
type survey struct {
	// tables holds decoded tables by their catalog's offset, as far as there is room.
	tables     map[int64][]byte
	tableBytes int64
	// lastPieces holds the last piece of each file that spans blocks, by the offset of its first catalog.
	lastPieces map[int64]entry.Entry
	// spanning is the first catalog of the file whose next piece is to come, and next is that piece's start.
	spanning, next int64
}

// Prepare learns from a file, before any block is decoded, how much there is to do,
// whether that is allowed, and which bytes are needed again after their block. A
// traversal that wants everything reads every byte.
func (p *Traversal) Prepare(ctx context.Context, everything bool) error {
	if p.Archive.file == nil {
		return nil
	}
	end, err := p.Archive.end()
	if err != nil {
		return err
	}
	if end != nil && !everything {
		p.indexed, p.catalogs = true, end.Catalogs
	}
	p.keeper.needed = map[int64][]uint64{}
	switch {
	case end == nil || p.MaxSize > 0 || p.TellsSizes && len(end.Catalogs) > 1 || p.Archive.mayHaveLinks(ctx, end):
	case everything:
		p.Reporter.Expect(end.Data)
		return nil
	case !p.Reporter.ShowsProgress():
		return nil
	}
	return p.lookAhead(ctx, end)
}

// mayHaveLinks reports whether any catalog is a linked one, or cannot be told not to be.
func (r *Archive) mayHaveLinks(ctx context.Context, end *format.End) bool {
	return slices.ContainsFunc(end.Catalogs, func(offset int64) bool {
		record, err := records.ReadHeader(r.file, offset)
		return err != nil || record.Kind != format.KindCatalog || ctx.Err() != nil
	})
}

// lookAhead reads the catalogs that end lists or, if that is nil, those that a scan finds.
func (p *Traversal) lookAhead(ctx context.Context, end *format.End) error {
	ahead := &Traversal{Archive: p.Archive, Reporter: p.Reporter.Silent(), MaxSize: p.MaxSize, Size: p.Size}
	if end != nil {
		ahead.indexed, ahead.catalogs = true, end.Catalogs
	}
	p.survey = survey{tables: map[int64][]byte{}, lastPieces: map[int64]entry.Entry{}}
	decoded := map[*Block]bool{}
	err := ahead.run(ctx, func(u *catalogedBlock) error {
		u.choose(p.Wants)
		if err := ahead.admit(u); err != nil {
			return err
		}
		p.survey.add(u, p.Reporter.Memory)
		for piece := range u.wantedPieces {
			p.foresee(piece, decoded)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if ahead.damaged && ahead.indexed && !p.indexed {
		return p.lookAhead(ctx, nil) // a scan may find catalogs that have moved
	}
	var total int64
	for block := range decoded {
		total += int64(block.Length)
	}
	p.Reporter.Expect(total)
	return nil
}

// foresee adds to decoded the blocks that a piece needs, and has its bytes in earlier ones kept.
func (p *Traversal) foresee(piece Piece, decoded map[*Block]bool) {
	for x := range piece.Extents {
		if x.Block == nil || x.Block.lost != nil || !x.isInRange() {
			continue
		}
		if decoded[x.Block] = true; x.Block != piece.sources[format.SourceOwnBlock] {
			p.keeper.need(x)
		}
	}
}

func (s *survey) add(u *catalogedBlock, memory int64) {
	if s.tableBytes += int64(len(u.table)); s.tableBytes <= min(memory/64, 16<<20) {
		s.tables[u.record.Offset] = u.table
	}
	if len(u.rows) == 0 {
		s.spanning = 0
		return
	}
	first, last := &u.rows[0], &u.rows[len(u.rows)-1]
	if !first.Continued || first.Start != s.next || first.Type != format.TypeFile {
		s.spanning = 0
	} else if s.spanning != 0 && !first.Continues {
		s.lastPieces[s.spanning] = entry.FromRow(first, "")
	}
	if s.next = last.End(); last.Continues && !last.Continued {
		s.spanning = u.record.Offset
	}
}
