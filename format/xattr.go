package format

import (
	"encoding/binary"
	"strings"
)

// KindXattrs is the optional record of extended attributes. Its body is a [Block]
// whose original bytes are an [XattrTable], as spec/xattrs.md defines.
const KindXattrs Kind = 'a'

// maxXattrName is the most bytes in an attribute's name.
const maxXattrName = 255

// lastXattrMode is the highest codec number that a record of attributes may have.
const lastXattrMode = 6

// An Xattr is an extended attribute.
type Xattr struct {
	Name, Value string
}

// An XattrRow holds the attributes of the entry with that path, in order of name.
type XattrRow struct {
	Path   string
	Xattrs []Xattr
}

// An XattrTable is the content of one record.
type XattrTable struct {
	// Complete says that an entry with no row in any record had no attributes. Without
	// it, nothing is known of such an entry.
	Complete bool
	// Rows are in order of path. There is at least one, and each has an attribute.
	Rows []XattrRow
}

// ParseXattrBlock parses an unmasked body. The result points into it.
func ParseXattrBlock(body []byte) (Block, error) {
	f := fields{what: "record of attributes", rest: body}
	b := f.block("size of a table of attributes", MaxTable)
	if b.Mode > lastXattrMode {
		f.fail(nil)
	}
	return b, f.err
}

// Append appends the table's bytes to dst.
func (t XattrTable) Append(dst []byte) []byte {
	var flags byte
	if t.Complete {
		flags = 1
	}
	dst = binary.AppendUvarint(append(dst, flags), uint64(len(t.Rows)))
	for _, row := range t.Rows {
		dst = binary.AppendUvarint(append(append(dst, row.Path...), 0), uint64(len(row.Xattrs)))
		for _, x := range row.Xattrs {
			dst = binary.AppendUvarint(append(append(dst, x.Name...), 0), uint64(len(x.Value)))
			dst = append(dst, x.Value...)
		}
	}
	return dst
}

// ParseXattrTable undoes [XattrTable.Append].
func ParseXattrTable(data []byte) (t XattrTable, err error) {
	r := xattrReader{rest: string(data)}
	if len(data) == 0 || data[0] > 1 {
		return t, malformed("attribute table: it has unknown flags")
	}
	t.Complete, r.rest = data[0] == 1, r.rest[1:]
	var path string
	for rows := r.count(1); rows > 0 && !r.failed; rows-- {
		row := XattrRow{Path: r.nameAfter(path, MaxPath)}
		var name string
		for xattrs := r.count(1); xattrs > 0 && !r.failed; xattrs-- {
			name = r.nameAfter(name, maxXattrName)
			row.Xattrs = append(row.Xattrs, Xattr{name, r.take(r.count(0))})
		}
		t.Rows, path = append(t.Rows, row), row.Path
	}
	if r.failed || r.rest != "" {
		return XattrTable{}, malformed("attribute table")
	}
	return t, nil
}

// An xattrReader reads the fields of a table. After a failure they are all empty.
type xattrReader struct {
	rest   string
	failed bool
}

func (r *xattrReader) fail() {
	r.rest, r.failed = "", true
}

func (r *xattrReader) take(n int) string {
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// count reads a number of things that follow, each of a byte or more.
func (r *xattrReader) count(least uint64) int {
	n, size := binary.Uvarint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	if size <= 0 || n < least || n > uint64(len(r.rest)-size) {
		r.fail()
		return 0
	}
	r.take(size)
	return int(n)
}

// nameAfter reads a string that must sort after previous.
func (r *xattrReader) nameAfter(previous string, longest int) string {
	name, rest, found := strings.Cut(r.rest, "\x00")
	r.rest = rest
	if !found || len(name) > longest || name <= previous {
		r.fail()
	}
	return name
}
