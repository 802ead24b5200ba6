package main

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/manifest"
	"github.com/cespare/xxhash/v2"
)

// A table holds the bytes of each column.
type table struct {
	count, flags, path, target, access, seconds, nanoseconds, extent string
}

func varints(values ...uint64) string {
	var b []byte
	for _, value := range values {
		b = binary.AppendUvarint(b, value)
	}
	return string(b)
}

// editTable changes the table of a file "a" of four bytes, which has no checksum.
func editTable(edit func(*table)) func(*draft) {
	return func(d *draft) {
		t := table{count: "\x01", flags: "\x00", path: "\x00a\x00", access: varints(0o644), seconds: "\x00", nanoseconds: "\x00", extent: "\x04"}
		edit(&t)
		u := d.unit(text("a", "abcd").withoutSum())
		u.catalog.Table = stored([]byte(t.count + t.flags + t.path + t.target + t.access + t.seconds + t.nanoseconds + t.extent))
		d.write(u)
	}
}

func badTables() []scenario {
	noBlock := func(table string) func(*draft) {
		return func(d *draft) { d.catalog(format.Catalog{Table: stored([]byte(table))}) }
	}
	return under("format.md#6-the-table",
		invalid("table-empty", "A table has no bytes.", noBlock("")),
		invalid("table-no-rows", "A table's count is 0.", noBlock("\x00")),
		invalid("table-ends-in-flags", "A table ends inside its flags.", noBlock("\x03\x01")),
		invalid("table-ends-in-string", "A table ends inside a path.", noBlock("\x01\x01\x00abc")),
		invalid("table-ends-in-varint", "A table ends inside its last varint.", editTable(func(t *table) { t.extent = "\x84" })),
		invalid("table-left-over", "A table has a byte left over.", editTable(func(t *table) { t.extent += "\x00" })),
		invalid("sums-too-few", "A row has sum, but s is 0.", editUnit(func(u *unit) { u.catalog.Sums = nil })),
		invalid("sums-too-many", "One row has sum, but s is 2.", editUnit(func(u *unit) { u.catalog.Sums = append(u.catalog.Sums, 0) })))
}

func badFlags() []scenario {
	// chain builds a file's first piece, and then a catalog of the items.
	chain := func(items ...item) func(*draft) {
		return func(d *draft) { d.add(text("a", "1").continuing()); d.add(items...) }
	}
	summed := func(it item) item { it.HasSum = true; return it }
	return under("format.md#6-the-table",
		invalid("flags-type-6", "A row has type 6.", holding(special(6, "a", "", 0))),
		invalid("flags-type-7", "A row has type 7.", holding(special(7, "a", "", 0))),
		invalid("flags-folder-sum", "A folder has sum.", holding(summed(folder("d")))),
		invalid("flags-symlink-holes", "A symlink has holes.", holding(symlink("link", "a").withHoles(hole(0, 1)))),
		invalid("flags-fifo-continued", "A FIFO has continued.", chain(fifo("a").from(1))),
		invalid("flags-hard-link-continues", "A hard link has continues.", func(d *draft) {
			d.add(hello(), hardLink("a", "hello.txt").continuing())
			d.add(text("a", "1").from(0))
		}),
		invalid("flags-withdrawn-not-continued", "A withdrawn row lacks continued.", holding(special(format.TypeWithdrawn, "a", "", 0))),
		invalid("flags-withdrawn-sum", "A withdrawn row has sum.", chain(summed(withdrawn("a")))),
		invalid("flags-continued-not-first", "The second row has continued.", chain(folder("d"), text("a", "2").from(1).withoutSum())),
		invalid("flags-continues-not-last", "The last row but one has continues.", func(d *draft) {
			d.add(text("a", "1").continuing(), folder("d"))
			d.add(text("a", "2").from(1).withoutSum())
		}),
		invalid("flags-continues-sum", "A row has both continues and sum.", func(d *draft) {
			d.add(summed(text("a", "1").continuing()))
			d.add(text("a", "").from(1))
		}))
}

func badColumns() []scenario {
	owner := func(uid, gid uint64) func(*draft) {
		return editTable(func(t *table) { t.flags, t.access = "\x08", varints(0o644, uid, gid) })
	}
	return under("format.md#6-the-table",
		invalid("path-drop", "A path drops more bytes than the one before has.", editTable(func(t *table) { t.path = "\x01a\x00" })),
		invalid("path-empty", "A path is empty.", holding(hello(), folder(""))),
		invalid("target-empty-symlink", "A symlink's target is empty.", holding(symlink("link", ""))),
		invalid("target-empty-hard-link", "A hard link's target is empty.", holding(hardLink("link", ""))),
		invalid("access-mode", "A mode is 0o10000.", holding(hello().withMode(0o10000))),
		invalid("access-user", "A user is 2³².", owner(1<<32, 0)),
		invalid("access-group", "A group is 2³².", owner(0, 1<<32)),
		invalid("nanoseconds-high", "Nanoseconds come to 10⁹.", holding(folder("d").withTime(0, 1), hello().withTime(0, 1e9))),
		invalid("nanoseconds-negative", "Nanoseconds come to −1.", editTable(func(t *table) { t.nanoseconds = "\x01" })))
}

func badExtents() []scenario {
	extent := func(values ...uint64) func(*draft) {
		return editTable(func(t *table) { t.extent = varints(values...) })
	}
	holes := func(values ...uint64) func(*draft) {
		return editTable(func(t *table) { t.flags, t.extent = "\x20", "\x04"+varints(values...) })
	}
	return under("format.md#6-the-table",
		invalid("extent-short", "The rows' lengths add up to less than the block length.", extent(3)),
		invalid("extent-long", "The rows' lengths add up to more than the block length.", extent(5)),
		invalid("holes-none", "A hole count is 0.", holes(0)),
		invalid("holes-too-few", "A hole count is 2⁴⁰, with one hole after it.", holes(1<<40, 1, 1)),
		invalid("holes-size-zero", "A hole's size is 0.", holes(1, 1, 0)),
		invalid("holes-gap-zero", "The second gap is 0.", holes(2, 1, 5, 0, 5)),
		invalid("holes-gaps-long", "The gaps add up to more than the row's length.", holes(2, 3, 5, 2, 5)),
		invalid("limit-piece-end", "A hole takes a piece's end to 2⁶² + 1.", holes(1, 4, format.MaxFileSize-3)),
		invalid("limit-piece-end-wraps", "The sizes of two holes add up to 2⁶⁴.", holes(2, 1, 1<<63, 1, 1<<63)))
}

func badChains() []scenario {
	first, last := text("a", "12").continuing(), text("a", "34").from(2).withoutSum()
	chain := func(rows ...item) func(*draft) {
		return func(d *draft) {
			for _, row := range rows {
				d.add(row)
			}
		}
	}
	return under("format.md#7-entries",
		invalid("chain-unfinished", "The last catalog has a row with continues.", chain(first)),
		invalid("chain-broken", "The row after one with continues lacks continued.", chain(first, text("a", "34"))),
		invalid("chain-interrupted", "Another catalog comes between two pieces.", chain(first, folder("d"), last)),
		invalid("chain-no-start", "The first catalog has a row with continued.", chain(last.from(0))),
		invalid("chain-after-whole", "A row with continued follows a whole file.", chain(text("a", "12"), last)),
		invalid("chain-other-path", "A piece has another path than the one before.", chain(first, text("b", "34").from(2).withoutSum())),
		invalid("chain-gap", "A piece starts after the end of the one before.", chain(first, last.from(3))),
		invalid("chain-overlap", "A piece starts before the end of the one before.", chain(first, last.from(1))),
		invalid("withdrawn-no-start", "A withdrawn row follows no row with continues.", chain(hello(), withdrawn("a"))),
		invalid("withdrawn-other-path", "A withdrawn row has another path than the piece before.", chain(first, withdrawn("b"))),
		invalid("file-sum", "A file's checksum is wrong.", holding(hello().giving([]byte("other")))),
		invalid("file-sum-empty", "An empty file's checksum is wrong.", holding(text("a", "").giving([]byte("other")))),
		invalid("file-sum-last-piece", "A file's checksum covers only its last piece.", chain(first, text("a", "34").from(2))),
		invalid("file-sum-no-holes", "A file's checksum leaves out its holes.", holding(hello().withHoles(hole(2, 10)))),
		invalid("file-sum-huge-holes", "A file with 2³⁴ + 1 bytes of holes has sum.", holding(hello().withHoles(hole(6, format.MaxSummedHoles+1)))),
		invalid("file-sum-huge-holes-right", "A file with 2³⁴ + 1 bytes of holes has sum, and the checksum is that of its content.", func(d *draft) {
			it, digest, run := hello().withHoles(hole(6, format.MaxSummedHoles+1)), xxhash.New(), make([]byte, 1<<20)
			_, _ = digest.WriteString("hello\n\x00") // never fails
			for range format.MaxSummedHoles / (1 << 20) {
				_, _ = digest.Write(run)
			}
			it.Sum = digest.Sum64()
			holding(it)(d)
		}))
}

func unsafeEntries() []scenario {
	// The last item is the one to refuse.
	refusing := func(name, about string, items ...item) scenario {
		items[len(items)-1] = items[len(items)-1].unsafe()
		return valid("unsafe-"+name, about, holding(append([]item{hello()}, items...)...)).failing(manifest.Unsafe)
	}
	bad := func(path string) item { return text(path, "must not be written\n") }
	return under("format.md#unpacking-safely",
		refusing("absolute", "A path starts with a slash.", bad("/dcar-vector-escaped")),
		refusing("trailing-slash", "A path ends with a slash.", bad("a/")),
		refusing("empty-element", "A path has an empty element.", bad("a//b")),
		refusing("dot", "A path has the element \".\".", bad("./a")),
		refusing("dot-dot", "A path starts with \"..\".", bad("../escaped")),
		refusing("dot-dot-inside", "A path has \"..\", though it would stay inside.", folder("d"), bad("d/../a")),
		refusing("through-symlink", "A path leads through a symlink to the outside.", symlink("up", ".."), bad("up/escaped")),
		refusing("through-symlink-inside", "A path leads through a symlink to a folder of the archive.", folder("d"), symlink("link", "d"), bad("link/a")),
		refusing("through-file", "A path leads through a file.", bad("hello.txt/a")),
		refusing("through-fifo", "A path leads through a FIFO.", fifo("pipe"), bad("pipe/a")),
		refusing("long-name", "A name has 32,767 bytes, which the format allows and no file system does.", bad(strings.Repeat("n", format.MaxPath))).withCodedTable(),
		refusing("file-twice", "Two files have one path.", bad("hello.txt")),
		refusing("file-over-symlink", "A file has the path of an earlier symlink.", symlink("link", "../escaped"), bad("link")),
		refusing("file-over-folder", "A file has the path of an earlier folder.", folder("d"), bad("d")),
		refusing("file-over-implied-folder", "A file has the path of a folder that has no entry, but holds one.", text("d/in", "1"), bad("d")),
		refusing("folder-over-symlink", "A folder has the path of an earlier symlink to a folder.", folder("d"), symlink("link", "d"), folder("link").withMode(0o700)),
		refusing("symlink-over-file", "A symlink has the path of an earlier file.", symlink("hello.txt", "elsewhere")),
		refusing("hard-link-missing", "A hard link's target is not in the archive.", hardLink("link", "missing")),
		refusing("hard-link-outside", "A hard link's target is outside.", hardLink("link", "../outside")),
		refusing("hard-link-refused", "A hard link's target is an entry that was refused.", bad("../escaped").unsafe(), hardLink("link", "../escaped")),
		refusing("hard-link-folder", "A hard link's target is a folder.", folder("d"), hardLink("link", "d")),
		refusing("hard-link-hard-link", "A hard link's target is a hard link.", hardLink("second", "hello.txt"), hardLink("third", "second")),
		valid("unsafe-hard-link-later", "A hard link's target comes after it.", holding(hardLink("link", "hello.txt").unsafe(), hello())).failing(manifest.Unsafe))
}

// withCodedTable keeps a vector with a large table small.
func (s scenario) withCodedTable() scenario {
	build := s.build
	s.build = func(d *draft) {
		d.tableCodec = "mixed:level=1"
		build(d)
	}
	return s
}

func largeTables() []scenario {
	long := strings.Repeat("n", format.MaxPath)
	return under("format.md#9-limits",
		overLimit("limit-path", "A path has 32,768 bytes.", holding(folder(long+"n"))).withCodedTable(),
		overLimit("limit-target", "A target has 32,768 bytes.", holding(symlink("link", long+"n"))).withCodedTable(),
		overLimit("limit-paths", "A table's paths have more than 2²⁴ bytes in all.", holding(slices.Repeat([]item{folder(long)}, 513)...)).withCodedTable(),
		overLimit("limit-rows", "A table has 65,537 rows.", holding(slices.Repeat([]item{folder("d")}, format.MaxEntries+1)...)).withCodedTable())
}
