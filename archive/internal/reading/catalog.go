package reading

import (
	"context"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A catalogedBlock is a catalog and its block, as they are read.
type catalogedBlock struct {
	record  records.Record
	catalog format.Catalog
	table   []byte
	// rows have their holes among their References. They are nil if the catalog is corrupt.
	rows   []format.Entry
	wanted []bool // for each row; nil until they are chosen
	damage *records.DamageError

	block loadedBlock
	// sources holds the block that each [format.Reference.Source] stands for.
	sources []*Block
	// setAside says that the block is read but not decoded, as only later rows can need it.
	setAside bool
}

// rowMemory is more than a row takes in memory for each byte of its table.
const rowMemory = 32

// parseCatalog returns the bytes that decodeCatalog takes. Both note corruption in
// u, and return only errors that stop the work.
func (u *catalogedBlock) parseCatalog(body []byte) (memory int64, err error) {
	if u.catalog, err = records.ParseCatalog(u.record.Kind, body); err == nil {
		memory, err = blockcodec.DecodeMemory(u.catalog.Table)
	}
	u.block.Block = &Block{Sequence: u.record.Sequence + 1, Length: u.catalog.Length, offset: u.record.End(), mode: u.catalog.Mode}
	return report.AddSizes(memory, min(rowMemory*int64(u.catalog.Table.Length), 8<<20)), u.judgeCatalog(err)
}

// decodeCatalog takes u.table as it is, if an earlier traversal has left the right one there.
func (u *catalogedBlock) decodeCatalog(ctx context.Context) (err error) {
	if u.damage != nil {
		return nil
	}
	if u.table == nil || len(u.table) != u.catalog.Table.Length || xxhash.Sum64(u.table) != u.catalog.Table.Sum {
		u.table = make([]byte, u.catalog.Table.Length)
		err = blockcodec.Decode(ctx, u.table, u.catalog.Table, nil)
	}
	if err == nil {
		u.rows, err = u.catalog.Entries(u.table)
	}
	for i := range u.rows {
		row := &u.rows[i]
		for _, hole := range row.Holes {
			row.References = append(row.References, format.Reference{At: hole.At, Length: hole.Length, Source: format.SourceZeros})
		}
		row.Holes = nil
	}
	return u.judgeCatalog(err)
}

func (u *catalogedBlock) judgeCatalog(err error) error {
	switch {
	case blockcodec.IsCorrupt(err):
		u.damage = u.record.Damage("a catalog is invalid: " + err.Error())
	case err != nil:
		return fmt.Errorf("the catalog at byte %d: %w", u.record.Offset, err)
	}
	return nil
}

// link finds the catalog's sources among the earlier blocks, and checks its references
// against them. After damage, a source that is not there is lost rather than wrong.
func (u *catalogedBlock) link(earlier map[int64]*Block, afterDamage bool) {
	u.sources = []*Block{format.SourceZeros: nil, format.SourceOwnBlock: u.block.Block}
	for _, sequence := range u.catalog.Sources {
		source := earlier[sequence]
		if source == nil {
			if source = (&Block{Sequence: sequence, Length: format.MaxBlock, lost: errBlockLost}); !afterDamage {
				u.damage = u.record.Damage(fmt.Sprintf("a catalog is invalid: it refers to record %d, which is no earlier block", sequence))
				source.lost = errReference
			}
		}
		u.sources = append(u.sources, source)
	}
	for i := range u.rows {
		for _, r := range u.rows[i].References {
			if u.damage == nil && !(Extent{u.sources[r.Source], r.Offset, r.Length}).isInRange() {
				u.damage = u.record.Damage("a catalog is invalid: a reference runs past the end of its block")
			}
		}
	}
}

// choose asks which rows are wanted, and reports whether any of those needs the catalog's own block.
func (u *catalogedBlock) choose(wants func(path string, folder bool) bool) (needsBlock bool) {
	u.wanted = make([]bool, len(u.rows))
	for i := range u.rows {
		row := &u.rows[i]
		u.wanted[i] = wants(row.Path, row.Type == format.TypeDir)
		needsBlock = needsBlock || u.wanted[i] && (row.Length > 0 || hasSource(row, format.SourceOwnBlock))
	}
	return needsBlock
}

func hasSource(row *format.Entry, source int) bool {
	return slices.ContainsFunc(row.References, func(r format.Reference) bool { return r.Source == source })
}

// wantedSize returns the bytes of files that the wanted rows stand for.
func (u *catalogedBlock) wantedSize() (size int64) {
	for i := range u.rows {
		if u.wanted[i] {
			size = report.AddSizes(size, u.rows[i].End()-u.rows[i].Start)
		}
	}
	return size
}

// wantedPieces yields the wanted rows of a catalog that has been linked.
func (u *catalogedBlock) wantedPieces(yield func(Piece) bool) {
	at := 0
	for i := range u.rows {
		row := &u.rows[i]
		if at += row.Unclaimed; u.wanted[i] && !yield(Piece{row, at, u.sources}) {
			return
		}
		at += row.Length
	}
}
