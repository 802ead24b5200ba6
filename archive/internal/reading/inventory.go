package reading

import (
	"context"
	"errors"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// An Inventory is what an archive is made of, but for its recovery records and its end.
type Inventory struct {
	Catalogs []Catalog
	Xattrs   xattrs.Set
	// Recovery is the percentage of parity.
	Recovery float64
	// Optional holds the optional records that this package does not know.
	Optional []records.Record
}

// A Catalog is one of an inventory.
type Catalog struct {
	format.Catalog
	Offset int64
	// Rows have their holes among their References.
	Rows []format.Entry
	// Block is nil if the catalog has none, and otherwise BlockRecord is its record.
	Block       *Block
	BlockRecord records.Record
}

// Inventory checks every stored byte of a file, and reports any damage. It decodes no block.
func (r *Archive) Inventory(ctx context.Context, reporter *report.Reporter) (inventory Inventory, err error) {
	p := &Traversal{Archive: r, Reporter: reporter, Wants: WantAll, checksBlocks: true, Xattrs: &inventory.Xattrs}
	var gauge recovery.Gauge
	p.onOptional = func(record records.Record) error {
		if record.Kind != format.KindRecovery && record.Kind != format.KindPercentage {
			inventory.Optional = append(inventory.Optional, record)
		}
		return gauge.Take(record, p.source.Body)
	}
	a := &assembler{Traversal: p, sink: ListSink(func(entry.Entry) error { return nil })}
	a.onCatalog = func(u *catalogedBlock) {
		c := Catalog{Catalog: u.catalog, Offset: u.record.Offset, Rows: u.rows}
		if c.Length > 0 {
			c.Block, c.BlockRecord = u.block.Block, u.block.record
		}
		inventory.Catalogs = append(inventory.Catalogs, c)
	}
	err = a.assemble(ctx)
	inventory.Recovery = gauge.Percent
	return inventory, err
}

// ReadBody fills dst with the body of a record of the inventory.
func (r *Archive) ReadBody(reporter *report.Reporter, record records.Record, dst []byte) error {
	err := records.ReadBody(r.file, record, dst)
	if damage, ok := errors.AsType[*records.DamageError](err); ok {
		return damage
	}
	return err
}
