package writing

import (
	"context"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A pendingCatalog is a catalog whose table is yet to be coded.
type pendingCatalog struct {
	format.Catalog
	table []byte
	// sources holds the numbers of the blocks that a linked catalog lists.
	sources []int
}

// newCatalog returns the catalog of a block of length bytes. The rows have their
// holes among their References. It is of the plainest kind that can hold them.
func newCatalog(rows []format.Entry, sources []int, length int) pendingCatalog {
	c := pendingCatalog{Catalog: format.Catalog{Length: length}, sources: sources}
	c.Framed = slices.ContainsFunc(rows, func(row format.Entry) bool { return len(row.Frames) > 0 || row.Growth != 0 })
	c.Linked = c.Framed || needsLinks(rows, length)
	switch {
	case c.Framed:
		c.table, c.Sums = format.AppendFramedTable(nil, rows)
		return c
	case c.Linked:
		c.table, c.Sums = format.AppendLinkedTable(nil, rows)
		return c
	}
	c.sources = nil
	if slices.ContainsFunc(rows, func(row format.Entry) bool { return len(row.References) > 0 }) {
		rows = slices.Clone(rows)
	}
	for i := range rows {
		row := &rows[i]
		for _, hole := range row.References {
			if last := len(row.Holes) - 1; last >= 0 && row.Holes[last].At == hole.At {
				row.Holes[last].Length += hole.Length
			} else {
				row.Holes = append(row.Holes, format.Hole{At: hole.At, Length: hole.Length})
			}
		}
		row.References = nil
	}
	c.table, c.Sums = format.AppendTable(nil, rows)
	return c
}

func needsLinks(rows []format.Entry, length int) bool {
	for i := range rows {
		length -= rows[i].Length
		if slices.ContainsFunc(rows[i].References, refersToData) {
			return true
		}
	}
	return length > 0
}

// tableEncoder spares a table of a row or two, which would not shrink, the making of a model.
func (w *Writer) tableEncoder(c *pendingCatalog) *blockEncoder {
	if len(c.table) < 128 {
		return &blockEncoder{}
	}
	return w.catalog
}

// sealCatalog codes the table, unless it comes coded from another archive.
func (w *Writer) sealCatalog(ctx context.Context, c *pendingCatalog) (sealed records.Sealed, err error) {
	if c.table != nil {
		if c.Table, err = w.tableEncoder(c).encode(ctx, c.table, noProgress); err != nil {
			return sealed, err
		}
	}
	return records.SealCatalog(c.Catalog, c.sources), nil
}

func refersToData(r format.Reference) bool {
	return r.Source != format.SourceZeros
}
