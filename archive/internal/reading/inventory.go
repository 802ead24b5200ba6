package reading

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// An Inventory is what an archive is made of, but for its recovery records and its end.
type Inventory struct {
	Front
	Catalogs []*Catalog
	// Recovery is the percentage of parity.
	Recovery float64
	// Optional holds the optional records that this package does not know.
	Optional []records.Record
}

// Inventory checks every stored byte of a file, and reports any damage. It decodes no block.
func (a *Archive) Inventory(ctx context.Context, reporter *report.Reporter) (inventory Inventory, err error) {
	var gauge recovery.Gauge
	req := Request{Thorough: true, Front: &inventory.Front}
	req.onOptional = func(record records.Record, readBody func([]byte) error) error {
		if record.Kind != format.KindRecovery && record.Kind != format.KindPercentage {
			inventory.Optional = append(inventory.Optional, record)
		}
		return gauge.Take(record, readBody)
	}
	req.onCatalog = func(c *Catalog, _ []part) {
		c.table = nil
		inventory.Catalogs = append(inventory.Catalogs, c)
	}
	_, err = a.Traverse(ctx, reporter, req, ListSink(func(entry.Entry) error { return nil }))
	inventory.Recovery = gauge.Percent
	return inventory, err
}

// ReadBody fills dst with the body of a record of the inventory.
func (a *Archive) ReadBody(record records.Record, dst []byte) error {
	return records.ReadBody(a.file, record, dst)
}

// Packing returns what a file says of how it was packed, or nil. It reads little, and
// leaves any failure for [Archive.Inventory] to find.
func (a *Archive) Packing(ctx context.Context, reporter *report.Reporter) *format.Packing {
	front := &Front{skipsXattrs: true}
	if a.file != nil {
		_, _ = a.Traverse(ctx, reporter.Silent(), Request{Front: front}, ListSink(func(entry.Entry) error { return errStopped }))
	}
	return front.Packing
}
