package format

import (
	"bytes"
	"encoding/binary"
	"math"
)

// A table is stored a column at a time, so that a codec sees like after like.
// Each column has its writer and its reader side by side below.
var columns = [...]struct {
	write func(dst []byte, e, previous *Entry) []byte
	read  func(t *tableReader, e, previous *Entry)
}{
	{writePath, readPath},
	{writeTarget, readTarget},
	{writeAccess, readAccess},
	{writeSeconds, readSeconds},
	{writeNanoseconds, readNanoseconds},
	{writeExtent, readExtent},
}

// AppendTable appends the table of entries to dst, and returns it with the
// checksums that go beside it in a [Catalog].
func AppendTable(dst []byte, entries []Entry) (table []byte, sums []uint64) {
	dst = binary.AppendUvarint(dst, uint64(len(entries)))
	for i := range entries {
		dst = append(dst, entries[i].flags())
		if entries[i].HasSum {
			sums = append(sums, entries[i].Sum)
		}
	}
	for _, column := range columns {
		previous := &Entry{}
		for i := range entries {
			dst = column.write(dst, &entries[i], previous)
			previous = &entries[i]
		}
	}
	return dst, sums
}

// Entries parses table, the decoded form of c.Table, and checks it against the
// rest of c. The result shares no memory with table.
func (c Catalog) Entries(table []byte) ([]Entry, error) {
	t := &tableReader{fields: fields{what: "catalog", rest: table}, data: c.Length, linked: c.Linked}
	count := t.uvarint(math.MaxInt64)
	if count > MaxEntries {
		return nil, &LimitError{What: "entry count", Need: int64(count), Limit: MaxEntries}
	}
	flags := t.bytes(int(count))
	entries := t.rows(flags, c.Sums)
	for _, column := range columns {
		previous := &Entry{}
		for i := 0; i < len(entries) && t.err == nil; i++ {
			t.flags = flags[i]
			column.read(t, &entries[i], previous)
			previous = &entries[i]
		}
	}
	if c.Linked && t.err == nil {
		t.readLinks(entries, len(c.Sources))
	}
	if c.Framed && t.err == nil {
		t.readFrames(entries)
	}
	// A block whose entries have all been removed may stay for its bytes.
	if count == 0 && (!c.Linked || c.Length == 0) || len(t.rest) > 0 || t.data > 0 {
		t.fail(nil)
	}
	if t.err != nil {
		return nil, t.err
	}
	return entries, nil
}

type tableReader struct {
	fields
	flags      byte // of the row being read
	data       int  // bytes of the block that no row has claimed yet
	pathBytes  int
	linked     bool
	references int   // that the rows so far have
	framed     int64 // bytes that count against MaxFramed
}

func (t *tableReader) rows(flags []byte, sums []uint64) []Entry {
	entries := make([]Entry, len(flags))
	for i, f := range flags {
		e := &entries[i]
		e.Type, e.HasOwner, e.HasSum = Type(f&typeBits), f&flagOwner != 0, f&flagSum != 0
		e.Continued, e.Continues = f&flagContinued != 0, f&flagContinues != 0
		if !validFlags(f, i == 0, i == len(flags)-1) || e.HasSum && len(sums) == 0 {
			t.fail(nil)
			return nil
		}
		if e.HasSum {
			e.Sum, sums = sums[0], sums[1:]
		}
	}
	if len(sums) > 0 {
		t.fail(nil)
	}
	return entries
}

func (t *tableReader) uvarint(most uint64) uint64 {
	n, size := binary.Uvarint(t.rest)
	if size <= 0 || n > most {
		t.fail(nil)
		return 0
	}
	t.rest = t.rest[size:]
	return n
}

func (t *tableReader) varint() int64 {
	n := t.uvarint(math.MaxUint64)
	return int64(n>>1) ^ -int64(n&1)
}

// name reads bytes up to a zero, and returns them after prefix.
func (t *tableReader) name(prefix string) string {
	n := bytes.IndexByte(t.rest, 0)
	switch total := len(prefix) + n; {
	case n < 0 || total == 0:
		t.fail(nil)
	case total > MaxPath && t.err == nil:
		t.err = &LimitError{What: "path length", Need: int64(total), Limit: MaxPath}
	}
	if t.err != nil {
		return ""
	}
	return prefix + string(t.bytes(n + 1)[:n])
}

func writePath(dst []byte, e, previous *Entry) []byte {
	shared := 0
	for shared < min(len(e.Path), len(previous.Path)) && e.Path[shared] == previous.Path[shared] {
		shared++
	}
	dst = binary.AppendUvarint(dst, uint64(len(previous.Path)-shared))
	return append(append(dst, e.Path[shared:]...), 0)
}

func readPath(t *tableReader, e, previous *Entry) {
	dropped := int(t.uvarint(uint64(len(previous.Path))))
	e.Path = t.name(previous.Path[:len(previous.Path)-dropped])
	t.pathBytes += len(e.Path)
	if t.pathBytes > MaxTable {
		t.err = &LimitError{What: "length of a catalog's paths", Need: int64(t.pathBytes), Limit: MaxTable}
	}
}

func writeTarget(dst []byte, e, _ *Entry) []byte {
	if !e.isLink() {
		return dst
	}
	return append(append(dst, e.Target...), 0)
}

func readTarget(t *tableReader, e, _ *Entry) {
	if e.isLink() {
		e.Target = t.name("")
	}
}

func writeAccess(dst []byte, e, _ *Entry) []byte {
	dst = binary.AppendUvarint(dst, uint64(e.Mode))
	if !e.HasOwner {
		return dst
	}
	return binary.AppendUvarint(binary.AppendUvarint(dst, uint64(e.UID)), uint64(e.GID))
}

func readAccess(t *tableReader, e, _ *Entry) {
	e.Mode = uint16(t.uvarint(0o7777))
	if e.HasOwner {
		e.UID, e.GID = uint32(t.uvarint(math.MaxUint32)), uint32(t.uvarint(math.MaxUint32))
	}
}

func writeSeconds(dst []byte, e, previous *Entry) []byte {
	return binary.AppendVarint(dst, e.Seconds-previous.Seconds)
}

func readSeconds(t *tableReader, e, previous *Entry) {
	e.Seconds = previous.Seconds + t.varint()
}

func writeNanoseconds(dst []byte, e, previous *Entry) []byte {
	return binary.AppendVarint(dst, int64(e.Nanoseconds)-int64(previous.Nanoseconds))
}

func readNanoseconds(t *tableReader, e, previous *Entry) {
	n := int64(previous.Nanoseconds) + t.varint()
	if n < 0 || n >= 1e9 {
		t.fail(nil)
	}
	e.Nanoseconds = uint32(n)
}

func writeExtent(dst []byte, e, _ *Entry) []byte {
	if e.Type != TypeFile {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(e.Length))
	if e.Continued {
		dst = binary.AppendUvarint(dst, uint64(e.Start))
	}
	if count := len(e.Holes) + len(e.References); count > 0 {
		dst = binary.AppendUvarint(dst, uint64(count))
	}
	at := 0
	for _, hole := range e.Holes {
		dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(hole.At-at)), uint64(hole.Length))
		at = hole.At
	}
	return dst
}

func readExtent(t *tableReader, e, _ *Entry) {
	if e.Type != TypeFile {
		return
	}
	e.Length = int(t.uvarint(uint64(t.data)))
	t.data -= e.Length
	room := MaxFileSize - uint64(e.Length)
	if e.Continued {
		e.Start = int64(t.uvarint(room))
	}
	switch {
	case t.flags&flagHoles == 0:
	case t.linked:
		readReferenceCount(t, e)
	default:
		readHoles(t, e, room-uint64(e.Start))
	}
}

func readHoles(t *tableReader, e *Entry, room uint64) {
	count := t.uvarint(uint64(len(t.rest)))
	if count == 0 {
		t.fail(nil)
	}
	for at := 0; count > 0 && t.err == nil; count-- {
		step, length := int(t.uvarint(uint64(e.Length-at))), t.uvarint(room)
		if length == 0 || step == 0 && len(e.Holes) > 0 {
			t.fail(nil)
		}
		at, room = at+step, room-length
		e.Holes = append(e.Holes, Hole{At: at, Length: int64(length)})
	}
}
