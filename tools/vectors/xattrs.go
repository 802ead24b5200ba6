package main

import (
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// readableByOneUser is an access ACL: rw- for the owner, r-- for user 4712 and for the mask.
const readableByOneUser = "\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x04\x00\x68\x12\x00\x00" +
	"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x04\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"

func xattrRow(path string, namesAndValues ...string) format.XattrRow {
	row := format.XattrRow{Path: path}
	for pair := range slices.Chunk(namesAndValues, 2) {
		row.Xattrs = append(row.Xattrs, format.Xattr{Name: pair[0], Value: pair[1]})
	}
	return row
}

func xattrTable(rows ...format.XattrRow) []byte {
	return format.XattrTable{Complete: true, Rows: rows}.Append(nil)
}

func (d *draft) xattrs(table []byte) { d.record(format.KindXattrs, bodyOf(stored(table))) }

// expectXattrs gives the entries so far the attributes of their rows.
func (d *draft) expectXattrs(rows ...format.XattrRow) {
	for i := range d.entries {
		e := &d.entries[i]
		for _, row := range rows {
			if path, _ := e.Names(); path != row.Path || e.Type == "hardlink" {
				continue
			}
			for _, x := range row.Xattrs {
				e.Xattrs = append(e.Xattrs, manifest.Xattr{Name: x.Name, Value: []byte(x.Value)})
			}
		}
	}
}

// withXattrs builds an archive of one record of attributes, and the items.
func withXattrs(rows []format.XattrRow, items ...item) func(*draft) {
	return func(d *draft) {
		d.xattrs(xattrTable(rows...))
		d.add(items...)
		d.expectXattrs(rows...)
	}
}

func validXattrs() []scenario {
	return []scenario{
		valid("xattr-example", "The example of xattrs.md.",
			withXattrs([]format.XattrRow{xattrRow("hello.txt", "user.empty", "", "user.lang", "en")}, hello())),
		valid("xattr-acl", "A file with an access ACL, and a folder with a default ACL that its file does not have.", withXattrs(
			[]format.XattrRow{xattrRow("d", "system.posix_acl_default", readableByOneUser), xattrRow("d/shared", "system.posix_acl_access", readableByOneUser)},
			folder("d"), text("d/plain", "1"), text("d/shared", "2").withMode(0o640))),
		valid("xattr-read-only", "Attributes of a file and a folder that no one may write to. A value has zeros and the sync mark.", withXattrs(
			[]format.XattrRow{xattrRow("d", "user.a", "\x00\xff\x00"), xattrRow("d/f", "user.a", format.Sync)},
			folder("d").withMode(0o555), text("d/f", "1").withMode(0o444))),
		valid("xattr-idle-rows", "Rows for a path that has no entry, for one that leads outside, and for a hard link, which has its target's attributes.", withXattrs(
			[]format.XattrRow{xattrRow("../outside", "user.a", "1"), xattrRow("gone", "user.a", "2"), xattrRow("hello.txt", "user.a", "3"), xattrRow("link", "user.b", "4")},
			hello(), hardLink("link", "hello.txt"))),
		valid("xattr-sorting", "Paths and names sort as unsigned bytes, and after their own starts. An idle row has the longest path. The table is coded with frozen.", func(d *draft) {
			rows := []format.XattrRow{
				xattrRow("a", "user.a", "1", "user.ab", "2", "user.é", "3"), xattrRow(strings.Repeat("a", format.MaxPath), "user.a", "4"), xattrRow("é", "user.a", "5"),
			}
			d.record(format.KindXattrs, bodyOf(d.encode("frozen", xattrTable(rows...))))
			d.add(text("a", "1"), text("é", "2"))
			d.expectXattrs(rows...)
		}),
		valid("xattr-several-records", "Two records with an unknown one between them. The second is coded with extended, is not complete, and has the longest name.", func(d *draft) {
			first, second := xattrRow("a", "user.a", "1"), xattrRow("b", "user."+strings.Repeat("n", 250), strings.Repeat("ab", 500))
			d.xattrs(xattrTable(first))
			d.record('x', nil)
			d.record(format.KindXattrs, bodyOf(d.encode("extended", format.XattrTable{Rows: []format.XattrRow{second}}.Append(nil))))
			d.add(text("b", "2"), text("c", "3"))
			d.add(text("a", "1"))
			d.expectXattrs(first, second)
		}),
	}
}

func invalidXattrs() []scenario {
	row := xattrRow("hello.txt", "user.a", "1")
	sound := xattrTable(row)
	holding := func(tables ...[]byte) func(*draft) {
		return func(d *draft) {
			for _, table := range tables {
				d.xattrs(slices.Clone(table))
			}
			d.add(hello())
		}
	}
	block := func(change func(*format.Block)) func(*draft) {
		return func(d *draft) {
			b := stored(sound)
			change(&b)
			d.record(format.KindXattrs, bodyOf(b))
			d.add(hello())
		}
	}
	return slices.Concat(under("xattrs.md#1-the-record",
		invalid("xattr-after-catalog", "A record of attributes follows a catalog.", func(d *draft) { d.add(hello()); d.xattrs(sound) }),
		invalid("xattr-after-linked", "A record of attributes follows a linked catalog.", func(d *draft) { d.link(nil, hello()); d.xattrs(sound) }),
		invalid("xattr-empty-body", "A record of attributes has no body.", func(d *draft) { d.record(format.KindXattrs, nil); d.add(hello()) }),
		invalid("xattr-block-sum", "The table's checksum is wrong.", block(func(b *format.Block) { b.Sum++ })),
		overLimit("xattr-table-size", "The table claims 2²⁴ + 1 bytes.", block(func(b *format.Block) { b.Length = format.MaxTable + 1 })),
	), under("xattrs.md#2-the-table",
		invalid("xattr-flags", "The flags have an unknown bit.", holding(append([]byte{3}, sound[1:]...))),
		invalid("xattr-no-rows", "The table has no rows.", holding(xattrTable())),
		invalid("xattr-empty-row", "A row has no attributes.", holding(xattrTable(xattrRow("hello.txt")))),
		invalid("xattr-empty-path", "A path is empty.", holding(xattrTable(xattrRow("", "user.a", "1")))),
		invalid("xattr-long-path", "A path has 32,768 bytes.", holding(xattrTable(xattrRow(strings.Repeat("p", format.MaxPath+1), "user.a", "1")))),
		invalid("xattr-path-order", "The paths are out of order.", holding(xattrTable(row, xattrRow("a", "user.a", "1")))),
		invalid("xattr-path-twice", "A path is in two records.", holding(sound, sound)),
		invalid("xattr-empty-name", "A name is empty.", holding(xattrTable(xattrRow("hello.txt", "", "1")))),
		invalid("xattr-long-name", "A name has 256 bytes.", holding(xattrTable(xattrRow("hello.txt", strings.Repeat("n", 256), "1")))),
		invalid("xattr-name-twice", "A row has a name twice.", holding(xattrTable(xattrRow("hello.txt", "user.a", "1", "user.a", "2")))),
		invalid("xattr-name-order", "A row's names are out of order.", holding(xattrTable(xattrRow("hello.txt", "user.b", "1", "user.a", "2")))),
		invalid("xattr-record-order", "A record's first path sorts before the last of the record before.", holding(sound, xattrTable(xattrRow("a", "user.a", "1")))),
		invalid("xattr-value-cut", "A value runs past the table's end.", holding(sound[:len(sound)-1])),
		invalid("xattr-left-over", "A byte follows the last row.", holding(append(slices.Clone(sound), 0))),
	))
}
