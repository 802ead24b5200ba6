// Package xattrs holds the extended attributes of an archive's entries, as writing
// and reading both see them.
package xattrs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// A Set is what an archive says of its entries' attributes. The zero value says nothing.
type Set struct {
	// Rows are in order of path.
	Rows []format.XattrRow
	// Partial says that nothing is known of an entry without a row. Otherwise, if
	// there are any rows, it had no attributes.
	Partial bool
}

// New returns the Set of rows, which it sorts.
func New(rows []format.XattrRow, partial bool) Set {
	slices.SortFunc(rows, func(a, b format.XattrRow) int { return strings.Compare(a.Path, b.Path) })
	return Set{rows, partial}
}

// Add takes the table of the archive's next record.
func (s *Set) Add(t format.XattrTable) error {
	if len(s.Rows) > 0 && t.Rows[0].Path <= s.Rows[len(s.Rows)-1].Path {
		return fmt.Errorf("%w attribute table: its paths do not follow those of the one before", format.ErrMalformed)
	}
	s.Rows, s.Partial = append(s.Rows, t.Rows...), s.Partial || !t.Complete
	return nil
}

// Of returns the attributes of the entry with that path, and whether they are known.
func (s *Set) Of(path string) (xattrs []format.Xattr, known bool) {
	i, found := slices.BinarySearchFunc(s.Rows, path, func(row format.XattrRow, path string) int { return strings.Compare(row.Path, path) })
	if found {
		return s.Rows[i].Xattrs, true
	}
	return nil, len(s.Rows) > 0 && !s.Partial
}

// tableSize is where a table is cut, which bounds what one damaged record loses.
const tableSize = 256 << 10

// Tables returns the set as the tables of its records. Each row must [Fit].
func (s *Set) Tables() (tables []format.XattrTable) {
	for rest := s.Rows; len(rest) > 0; {
		n, size := 1, Size(rest[0])
		for ; n < len(rest) && size+Size(rest[n]) <= tableSize; n++ {
			size += Size(rest[n])
		}
		tables, rest = append(tables, format.XattrTable{Complete: !s.Partial, Rows: rest[:n]}), rest[n:]
	}
	return tables
}

// Size returns no less than the bytes that a row takes, in a table or in memory.
func Size(row format.XattrRow) int64 {
	size := 48 + int64(len(row.Path))
	for _, x := range row.Xattrs {
		size += 32 + int64(len(x.Name)) + int64(len(x.Value))
	}
	return size
}

// Fit reports whether a row is small enough for a table.
func Fit(row format.XattrRow) bool {
	return Size(row) <= format.MaxTable
}

// Valid reports whether a row, with its attributes in order, reads back as it is written.
func Valid(row format.XattrRow) bool {
	table, err := format.ParseXattrTable(format.XattrTable{Rows: []format.XattrRow{row}}.Append(nil))
	return Fit(row) && err == nil && table.Rows[0].Path == row.Path && slices.Equal(table.Rows[0].Xattrs, row.Xattrs)
}
