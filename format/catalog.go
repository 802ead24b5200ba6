package format

import (
	"encoding/binary"
	"math"
)

// A Catalog is the body of a catalog record. It describes the entries whose data
// is in the block record that follows it.
type Catalog struct {
	// Length and Mode are those of that block. If Length is 0 there is none.
	Length int
	Mode   uint16
	// Sums holds the checksums of files, which would only bloat a coded table.
	Sums []uint64
	// Table is the coded form of what [AppendTable] writes.
	Table Block

	// Linked says that the record is of [KindLinkedCatalog], and its table what
	// [AppendLinkedTable] writes. Sources then holds the sequence numbers of the
	// earlier block records that its references name.
	Linked  bool
	Sources []int64
	// Framed, which goes only with Linked, says that the record is of
	// [KindFramedCatalog], and its table what [AppendFramedTable] writes.
	Framed bool
}

// Kind returns the kind of the catalog's record.
func (c Catalog) Kind() Kind {
	switch {
	case c.Framed:
		return KindFramedCatalog
	case c.Linked:
		return KindLinkedCatalog
	}
	return KindCatalog
}

// Append appends the body's bytes to dst.
func (c Catalog) Append(dst []byte) []byte {
	if c.Linked {
		dst = AppendSources(dst, c.Sources)
	}
	dst = appendNumbers(dst, int64(c.Length), int64(c.Mode), int64(len(c.Sums)))
	for _, sum := range c.Sums {
		dst = binary.LittleEndian.AppendUint64(dst, sum)
	}
	return append(c.Table.AppendHead(dst), c.Table.Payload...)
}

// ParseCatalog parses an unmasked body. The result's Table points into it.
func ParseCatalog(body []byte) (Catalog, error) {
	f := fields{what: "catalog", rest: body}
	c := Catalog{Length: f.limited("block size", MaxBlock), Mode: uint16(f.upTo(math.MaxUint16))}
	sums := f.bytes(8 * f.limited("entry count", MaxEntries))
	c.Sums = make([]uint64, len(sums)/8)
	for i := range c.Sums {
		c.Sums[i] = binary.LittleEndian.Uint64(sums[8*i:])
	}
	c.Table = f.block("catalog size", MaxTable)
	return c, f.err
}
