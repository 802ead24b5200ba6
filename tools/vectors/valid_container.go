package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

func valid(name, about string, build func(*draft)) scenario {
	return scenario{name: name, about: about, build: build}
}

// holding builds an archive of one catalog and at most one block.
func holding(items ...item) func(*draft) { return func(d *draft) { d.add(items...) } }

func zeros(n int) string { return strings.Repeat("\x00", n) }

func hole(at int, length int64) format.Hole { return format.Hole{At: at, Length: length} }

func validContainers() []scenario {
	return slices.Concat(validRecords(), validTables(), validEntries(), validPieces(), validPacks())
}

func validRecords() []scenario {
	return []scenario{
		valid("empty", "No entries.", func(*draft) {}),
		valid("example", "The hex dump in format.md.", holding(folder("d"), text("d/hi", "hello\n"))),
		valid("record-mask", "A stored block that holds an archive, and so needs a mask.", func(d *draft) {
			inner := newDraft("")
			inner.add(hello())
			inner.finish()
			d.add(file("inner.dcar", inner.out))
		}),
		valid("record-mask-needless", "Every record has a mask, one of them the largest.", func(d *draft) {
			u := d.unit(hello())
			d.noteCatalog(u.block.Length)
			d.masked(format.KindCatalog, 1, u.catalog.Append(nil))
			d.masked(format.KindBlock, 0x80402010, bodyOf(u.block))
			d.masked(format.KindEnd, math.MaxUint32, d.closing().Append(nil))
		}),
		valid("record-optional", "Unknown optional records come first, between units and last. One is empty.", func(d *draft) {
			d.record('x', []byte("first"))
			d.add(hello())
			d.record(0x20, nil)
			d.add(folder("d"))
			d.record(0xFF, []byte("masked "+format.Sync))
		}),
		valid("record-recovery", "Recovery records with 3 rows.", func(d *draft) {
			d.pack(archive.WriteOptions{Codec: "store", Recovery: 5}, file("data", d.Text(5000)))
		}),
		valid("record-recovery-many-rows", "Recovery records with 8 rows or more, which share out the checksums.", func(d *draft) {
			d.pack(archive.WriteOptions{Codec: "store", Recovery: 100}, file("data", d.Text(30_000)))
		}),
		valid("record-recovery-useless", "A recovery record that makes no sense is passed over.", func(d *draft) {
			d.add(hello())
			d.record(format.KindRecovery, []byte("no parity here"))
		}),
		valid("record-recovery-group-too-long", "A recovery record for a group of 2⁴² + 1 bytes is passed over.", func(d *draft) {
			d.add(hello())
			group := format.Group{Length: format.MaxGroup + 1, Codewords: 1<<30 + 1, Rows: 1, Final: true}
			d.record(format.KindRecovery, format.Recovery{Group: group, Sums: []uint32{0}, Parity: make([]byte, format.Sector)}.Append(nil))
		}),
	}
}

func validTables() []scenario {
	list := []scenario{
		valid("table-long-varints", "Varints with needless high groups, up to 10 bytes.", func(d *draft) {
			u := d.unit(text("a", "x").withTime(0, 0))
			u.catalog.Table = stored([]byte("\x81\x00" + "\x10" + "\x80\x80\x00a\x00" + "\xa4\x83\x00" +
				strings.Repeat("\x80", 9) + "\x00" + "\x80\x00" + "\x81\x80\x80\x00"))
			d.write(u)
		}),
		valid("table-paths", "Paths that drop none, some and all of the one before, and add nothing.",
			holding(folder("a/bb/ccc"), folder("a/bb"), text("a/bb/cd", "1"), text("a/bb/cde", "2"), text("z", "3"), folder("a"))),
		valid("catalog-mode-ignored", "A catalog with no block has a block mode that is not 0.", func(d *draft) {
			u := d.unit(folder("d"))
			u.catalog.Mode = 4321
			d.write(u)
		}),
	}
	for _, codec := range []string{"static", "extended", "dynamic", "mixed"} {
		list = append(list, valid("catalog-"+codec, "The table is coded with "+codec+".", func(d *draft) {
			var items []item
			for i := range 6 {
				items = append(items, file(fmt.Sprintf("part-%d.txt", i), d.Text(5*i)))
			}
			d.tableCodec = codec
			d.add(items...)
		}))
	}
	return list
}

func validEntries() []scenario {
	return []scenario{
		valid("entry-empty-file", "An empty file, and so no block.", holding(text("empty", ""))),
		valid("entry-sums", "A file without a checksum, and an empty one with.", func(d *draft) {
			empty := text("empty", "")
			empty.HasSum = true
			d.add(text("plain", "no sum").withoutSum(), empty, hello())
		}),
		valid("entry-folders", "Folders: read-only, without an entry, and listed after what is in them.",
			holding(folder("locked").withMode(0o555), text("locked/in", "1"), text("implied/deep/in", "2"),
				text("late/in", "3"), folder("late").withMode(0o700).withTime(1_000_000_000, 0))),
		valid("entry-folder-twice", "A folder may be listed twice.", holding(folder("d"), text("d/in", "1"), folder("d"))),
		valid("entry-symlinks", "Symlinks to a file, to nothing, upwards and to an absolute path.",
			holding(hello(), symlink("near", "hello.txt"), symlink("dangling", "no//such/./thing/"),
				symlink("up", "../outside"), symlink("absolute", "/no/such/place"))),
		valid("entry-fifo", "A FIFO.", holding(fifo("pipe").withMode(0o600))),
		valid("entry-hard-links", "Hard links to a file, a symlink and a FIFO. A link's own mode and time are only listed.", func(d *draft) {
			d.add(hello(), symlink("link", "hello.txt"), fifo("pipe"), hardLink("hello-2", "hello.txt"))
			d.add(hardLink("d/hello-3", "hello.txt").withMode(0o600).withTime(5, 5), hardLink("link-2", "link"), hardLink("pipe-2", "pipe"))
		}),
		valid("entry-modes", "Permission bits, and set-uid, set-gid and sticky.",
			holding(text("read-only", "1").withMode(0o400), text("open", "2").withMode(0o777), folder("sticky").withMode(0o1777),
				text("set-uid", "3").withMode(0o4755).withOwner(1000, 100), text("set-gid", "4").withMode(0o2755).withOwner(1000, 100),
				text("set-uid-no-owner", "5").withMode(0o6755))),
		valid("entry-owners", "Owners on every type of entry, and one entry without.",
			holding(hello().withOwner(1000, 100), folder("d").withOwner(0, 0), symlink("link", "d").withOwner(65534, 65534),
				text("nobody's", "1"), fifo("pipe").withOwner(1, 2), hardLink("hello-2", "hello.txt").withOwner(1000, 100))),
		valid("entry-times", "Times before 1970, at its start and after 2038, with nanoseconds that rise and fall.",
			holding(text("1969", "1").withTime(-1, 999_999_999), text("1930", "2").withTime(-1_234_567_890, 1), text("1970", "3").withTime(0, 0),
				text("2023", "4").withTime(usualTime, 123_456_789), text("2106", "5").withTime(1<<32+5, 500))),
		valid("entry-names", "UTF-8 names, with spaces, a backslash, control characters and dots.",
			holding(text("größe/名前 🙂", "1"), text(`back\slash`, "2"), text("new\nline\x1b[0m", "3"), text("...", "4"), text("..a/-b ", "5"))),
		valid("entry-names-not-utf8", "A path and targets that are not UTF-8.",
			holding(text("caf\xe9/\xff\xfe", "1"), symlink("link", "caf\xe9"), hardLink("again", "caf\xe9/\xff\xfe"))),
	}
}

func validPieces() []scenario {
	return []scenario{
		valid("holes", "Holes at the start, in the middle and at the end of a file, and a file that is one hole.", holding(
			text("sparse", "abcdef").withHoles(hole(0, 5000), hole(2, 1), hole(6, 70_000)).giving([]byte(zeros(5000)+"ab\x00cdef"+zeros(70_000))),
			text("tail", "abcd").withHoles(hole(1, 3)).giving([]byte("a\x00\x00\x00bcd")),
			text("void", "").withHoles(hole(0, 100_000)).giving([]byte(zeros(100_000))))),
		valid("pieces", "A file in three blocks, between two others.", func(d *draft) {
			d.add(hello(), text("long", "one ").continuing())
			d.add(text("long", "two ").from(4).continuing())
			d.add(text("long", "three").from(8).giving([]byte("one two three")), text("after", "end"))
		}),
		valid("pieces-empty", "Pieces of length 0 with no block, pieces with holes, and an optional record among them.", func(d *draft) {
			d.add(text("long", "").continuing())
			d.add(text("long", "ab").from(0).withHoles(hole(2, 10)).continuing())
			d.record('x', nil)
			d.add(text("long", "").from(12).withHoles(hole(0, 5)).continuing())
			d.add(text("long", "c").from(17).continuing())
			d.add(text("long", "").from(18).giving([]byte("ab" + zeros(15) + "c")))
		}),
		valid("pieces-last-attributes", "Only the last piece gives mode, owner and time. The first has the largest owner, and seconds that wrap.", func(d *draft) {
			d.add(hello().withTime(-1000, 0), text("long", "one ").continuing().withMode(0o7777).withTime(math.MaxInt64, 7).withOwner(math.MaxUint32, math.MaxUint32))
			d.add(text("long", "two").from(4).withMode(0o640).giving([]byte("one two")))
		}),
		valid("pieces-withdrawn", "A file is withdrawn after two pieces.", func(d *draft) {
			d.add(hello(), text("gone", "one ").continuing())
			d.add(text("gone", "two ").from(4).continuing())
			d.add(withdrawn("gone").withOwner(1, 1), text("after", "end"))
		}),
		valid("pieces-withdrawn-path-reused", "A withdrawn file is no entry, so a later one may have its path.", func(d *draft) {
			d.add(text("again", "first try").continuing())
			d.add(withdrawn("again"), text("again", "second"))
		}),
	}
}

func validPacks() []scenario {
	packed := func(opts archive.WriteOptions) func(*draft) {
		return func(d *draft) {
			d.pack(opts, folder("tree"), file("tree/a.txt", d.Text(5000)), file("tree/b.fa", d.DNA(3000)), text("tree/empty", ""),
				file("tree/sparse", slices.Concat(d.Text(100), make([]byte, 300_000), d.Records(1500, 3))),
				hardLink("tree/twin", "tree/a.txt"), symlink("tree/up", ".."))
		}
	}
	return []scenario{
		valid("packed-default", "A tree as dcar packs it with no options.", packed(archive.WriteOptions{})),
		valid("packed-small-blocks", "A tree as dcar packs it in blocks of 4 KiB, with three codecs.", packed(archive.WriteOptions{
			Codec: archive.FastCodec, BlockSize: 4096,
			CodecFor: []archive.CodecRule{{Pattern: "*.txt", Codec: "dynamic"}, {Pattern: "*.fa", Codec: "extended"}},
		})),
	}
}
