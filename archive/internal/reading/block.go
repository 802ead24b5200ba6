package reading

import (
	"context"
	"errors"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A catalogedBlock is a catalog and its block, as they are read.
type catalogedBlock struct {
	record  records.Record // of the catalog
	catalog format.Catalog
	rows    []format.Entry // nil if the catalog is corrupt
	wanted  []bool         // for each row; nil until they are chosen

	blockRecord records.Record
	block       format.Block
	bodyArena   offheap.Arena
	dataArena   offheap.Arena
	// data is the decoded block. If it is needed but nil, lost says why.
	data []byte
	lost error
	// damage is what was found on decoding.
	damage *records.DamageError
}

// Reasons for which a file is lost.
var (
	errBlockLost = report.Wrap("its block is damaged or missing", records.ErrDamaged)
	errPieceLost = report.Wrap("a part of it is missing", records.ErrDamaged)
	errFileSum   = report.Wrap("its content does not match its checksum", records.ErrDamaged)
)

// rowMemory is more than a row takes in memory for each byte of its table.
const rowMemory = 32

// parseCatalog returns the bytes that decodeCatalog takes. Like the methods below,
// it notes corruption in u and returns only errors that stop the work.
func (u *catalogedBlock) parseCatalog(body []byte) (memory int64, err error) {
	if u.catalog, err = format.ParseCatalog(body); err == nil {
		memory, err = blockcodec.DecodeMemory(u.catalog.Table)
	}
	return report.AddSizes(memory, min(rowMemory*int64(u.catalog.Table.Length), 8<<20)), u.judgeCatalog(err)
}

func (u *catalogedBlock) decodeCatalog(ctx context.Context) error {
	if u.damage != nil {
		return nil
	}
	table := make([]byte, u.catalog.Table.Length)
	err := blockcodec.Decode(ctx, table, u.catalog.Table, nil)
	if err == nil {
		u.rows, err = u.catalog.Entries(table)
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

// choose asks which rows are wanted, and reports whether any of those has data.
func (u *catalogedBlock) choose(wants func(path string, folder bool) bool) (needsBlock bool) {
	u.wanted = make([]bool, len(u.rows))
	for i := range u.rows {
		u.wanted[i] = wants(u.rows[i].Path, u.rows[i].Type == format.TypeDir)
		needsBlock = needsBlock || u.wanted[i] && u.rows[i].Length > 0
	}
	return needsBlock
}

// wantedSize returns the bytes of files that the wanted rows hold, holes included.
func (u *catalogedBlock) wantedSize() (size int64) {
	for i := range u.rows {
		if u.wanted[i] {
			size = report.AddSizes(size, u.rows[i].End()-u.rows[i].Start)
		}
	}
	return size
}

// parseBlock returns the bytes that decodeBlock takes.
func (u *catalogedBlock) parseBlock(body []byte) (memory int64, err error) {
	u.block, err = format.ParseBlock(body)
	if err == nil && (u.block.Length != u.catalog.Length || u.block.Mode != u.catalog.Mode) {
		err = fmt.Errorf("%w block: it disagrees with its catalog", format.ErrMalformed)
	}
	if err == nil {
		memory, err = blockcodec.DecodeMemory(u.block)
	}
	if err != nil {
		return 0, u.judgeBlock(err)
	}
	return memory, nil
}

func (u *catalogedBlock) decodeBlock(ctx context.Context, progress codecs.Progress) error {
	if u.lost == nil && isSoundStored(u.block) {
		u.data = u.block.Payload // a copy would double the memory that it holds
		return nil
	}
	defer u.bodyArena.Free()
	if u.lost != nil {
		return nil
	}
	data := offheap.Make[byte](&u.dataArena, u.block.Length)
	if err := blockcodec.Decode(ctx, data, u.block, progress); err != nil {
		return u.judgeBlock(err)
	}
	u.data = data
	return nil
}

// isSoundStored reports whether the payload of a parsed block is its checked content.
func isSoundStored(block format.Block) bool {
	return block.Mode == format.ModeStored && len(block.Payload) == block.Length && xxhash.Sum64(block.Payload) == block.Sum
}

func (u *catalogedBlock) judgeBlock(err error) error {
	switch {
	case blockcodec.IsCorrupt(err):
		u.damage, u.lost = u.blockRecord.Damage("a block is invalid: "+err.Error()), errBlockLost
	case errors.Is(err, codecs.ErrUnknownCodec):
		u.lost = err
	default:
		return fmt.Errorf("the block at byte %d: %w", u.blockRecord.Offset, err)
	}
	return nil
}

func (u *catalogedBlock) free() {
	u.bodyArena.Free()
	u.dataArena.Free()
}
