package reading

import (
	"context"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// A Catalog is a catalog that was found in an archive.
type Catalog struct {
	format.Catalog
	Record records.Record
	// Rows have their holes among their References. They are nil if the catalog is corrupt.
	Rows []format.Entry
	// Block is nil if the catalog has none. BlockRecord is its record, once a scan has come to that.
	Block       *Block
	BlockRecord records.Record

	// address counts the original bytes of the blocks before it.
	address int64
	// memory is the bytes that decode takes.
	memory int64
	table  []byte
	damage *records.DamageError
}

// rowMemory is more than a row takes in memory for each byte of its table.
const rowMemory = 32

// parse returns the bytes that decode takes. Both note corruption in c, and return
// only errors that stop the work.
func (c *Catalog) parse(body []byte) (memory int64, err error) {
	if c.Catalog, err = records.ParseCatalog(c.Record.Kind, body); err == nil {
		memory, err = blockcodec.DecodeMemory(c.Table)
	}
	return report.AddSizes(memory, min(rowMemory*int64(c.Table.Length), 8<<20)), c.judge(err)
}

// decode takes c.table as it is, if an earlier traversal has left the right one there.
func (c *Catalog) decode(ctx context.Context) (err error) {
	if c.damage != nil {
		return nil
	}
	if c.table == nil || len(c.table) != c.Table.Length || xxhash.Sum64(c.table) != c.Table.Sum {
		c.table = make([]byte, c.Table.Length)
		err = blockcodec.Decode(ctx, c.table, c.Table, nil)
	}
	if err == nil {
		c.Rows, err = c.Entries(c.table)
	}
	for i := range c.Rows {
		row := &c.Rows[i]
		for _, hole := range row.Holes {
			row.References = append(row.References, format.Reference{At: hole.At, Length: hole.Length, Source: format.SourceZeros})
		}
		row.Holes = nil
	}
	return c.judge(err)
}

func (c *Catalog) judge(err error) error {
	switch {
	case blockcodec.IsCorrupt(err):
		c.markInvalid(err.Error())
	case err != nil:
		return fmt.Errorf("the catalog at byte %d: %w", c.Record.Offset, err)
	}
	return nil
}

func (c *Catalog) markInvalid(why string) {
	if c.damage == nil {
		c.damage = c.Record.Damage("a catalog is invalid: " + why)
	}
}
