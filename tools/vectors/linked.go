package main

import (
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// refer returns a reference of length bytes from offset in a source, after at of the row's own.
func refer(at, source, offset int, length int64) format.Reference {
	return format.Reference{At: at, Source: source, Offset: offset, Length: length}
}

const (
	zerosSource = format.SourceZeros
	ownBlock    = format.SourceOwnBlock
	firstSource = format.FirstListedSource
)

// referring gives the item references, with which its content is as said.
func (it item) referring(content string, references ...format.Reference) item {
	it.References = references
	return it.giving([]byte(content))
}

// after puts bytes that no row claims before those of the item.
func (it item) after(unclaimed string) item {
	it.Unclaimed, it.data = len(unclaimed), append([]byte(unclaimed), it.data...)
	return it
}

// linkedUnit is unit for a linked catalog. The block ends with the unclaimed bytes of tail.
func (d *draft) linkedUnit(sources []int64, tail string, items ...item) unit {
	var rows []format.Entry
	for _, it := range items {
		rows = append(rows, it.Entry)
	}
	block := stored(append(d.unit(items...).block.Payload, tail...))
	table, sums := format.AppendLinkedTable(nil, rows)
	return unit{format.Catalog{Length: block.Length, Sums: sums, Table: stored(table), Linked: true, Sources: sources}, block}
}

func (d *draft) link(sources []int64, items ...item) { d.write(d.linkedUnit(sources, "", items...)) }

// afterFox builds a block of one file, whose record is number 1, and then the rest.
func afterFox(rest func(*draft)) func(*draft) {
	return func(d *draft) {
		d.add(text("a", fox))
		rest(d)
	}
}

const fox = "the quick brown fox"

func linkedScenarios() []scenario {
	return slices.Concat(validLinks(), validLinkedBlocks(), badSources(), badReferences(), badLinkedTables())
}

func validLinks() []scenario {
	return []scenario{
		valid("linked-example", "The example in linked.md.", afterFox(func(d *draft) {
			d.link([]int64{1},
				text("b", "").referring(fox, refer(0, firstSource, 0, 19)),
				text("c", "slack").referring("the slack brown\x00\x00sl", refer(0, firstSource, 0, 4), refer(5, firstSource, 9, 6),
					refer(5, zerosSource, 0, 2), refer(5, ownBlock, 0, 2)))
		})),
		valid("linked-no-block", "A linked catalog that has no block, with a folder and an empty file.", afterFox(func(d *draft) {
			d.link([]int64{1}, folder("d"), text("d/empty", ""), text("d/b", "").referring("fox", refer(0, firstSource, 16, 3)))
		})),
		valid("linked-no-references", "A linked catalog that needs none of what it can do.", func(d *draft) { d.link(nil, hello()) }),
		valid("linked-most-sources", "65,536 sources, of which a reference names the last.", afterFox(func(d *draft) {
			d.link(slices.Repeat([]int64{1}, format.MaxSources), text("b", "").referring("fox", refer(0, firstSource+format.MaxSources-1, 16, 3)))
		})),
		valid("linked-own-block", "References to an earlier row, and to the row's own bytes right up to the reference.", func(d *draft) {
			d.link(nil, text("a", "one "), text("b", "two ").referring("one two e two ", refer(0, ownBlock, 0, 4), refer(4, ownBlock, 2, 6)))
		}),
		valid("linked-sources", "Sources out of order, listed twice and unused, after optional records. Each has its own last end.", func(d *draft) {
			d.record('x', nil)
			d.add(text("a", fox))
			d.record('x', nil)
			d.add(text("b", "jumps over"))
			d.add(text("c", "unused"))
			d.link([]int64{5, 7, 2, 5}, text("d", "--").referring("overthe-jumpsquick-foxfox", refer(0, firstSource, 6, 4), refer(0, firstSource+2, 0, 3),
				refer(1, firstSource+3, 0, 5), refer(1, firstSource+2, 4, 5), refer(2, firstSource+2, 16, 3), refer(2, firstSource+2, 16, 3)))
		}),
		valid("linked-holes", "Holes next to one another and to references.", afterFox(func(d *draft) {
			d.link([]int64{1}, text("b", "xy").referring(zeros(5003)+"xthe"+zeros(70_000)+"y\x00", refer(0, zerosSource, 0, 5000), refer(0, zerosSource, 0, 3),
				refer(1, firstSource, 0, 3), refer(1, zerosSource, 0, 70_000), refer(2, zerosSource, 0, 1)))
		})),
		valid("linked-pieces", "A file in catalogs of both types, which refers to its own earlier pieces.", func(d *draft) {
			d.add(text("long", "one ").continuing())
			d.link([]int64{1}, text("long", "two ").from(4).referring("", refer(4, firstSource, 0, 4)).continuing())
			d.link([]int64{3}, text("long", "").from(12).referring("", refer(0, firstSource, 0, 4)).continuing())
			d.add(text("long", "end").from(16).giving([]byte("one two one two end")))
		}),
	}
}

func validLinkedBlocks() []scenario {
	return []scenario{
		valid("linked-unclaimed", "Bytes that no row claims, before, between and after the rows, and references to them.", func(d *draft) {
			d.write(d.linkedUnit(nil, "tail", text("a", "one").after("head"), folder("d"), text("b", "two").after("gap").referring("twogaphead",
				refer(3, ownBlock, 7, 3), refer(3, ownBlock, 0, 4))))
			d.link([]int64{1}, text("c", "").referring("twotail", refer(0, firstSource, 10, 7)))
		}),
		valid("linked-no-rows", "A catalog with no rows, whose block is there to be referred to.", func(d *draft) {
			d.write(d.linkedUnit(nil, fox))
			d.link([]int64{1}, text("b", "").referring(fox, refer(0, firstSource, 0, 19)))
		}),
		valid("linked-withdrawn-source", "A reference to the bytes of a file that was withdrawn.", func(d *draft) {
			d.add(text("gone", fox).continuing())
			d.link([]int64{1}, withdrawn("gone"), text("b", "").referring("quick", refer(0, firstSource, 4, 5)))
		}),
		valid("linked-packed", "Three versions of a text as dcar packs them in blocks of 4 KiB, with recovery records.", func(d *draft) {
			first := d.Text(9000)
			d.pack(archive.WriteOptions{Codec: "extended", BlockSize: 4096, Recovery: 20}, file("1", first), file("copy", first),
				file("2", slices.Concat(first[:3000], d.Text(40), first[3010:7000], first[100:2000])))
		}),
	}
}

// referringOnce builds the fox, and then a file "b" of two bytes with one reference and no checksum.
func referringOnce(r format.Reference, sources ...int64) func(*draft) {
	return afterFox(func(d *draft) { d.link(sources, text("b", "xy").referring("", r)) })
}

func badSources() []scenario {
	some := refer(0, firstSource, 0, 1)
	return slices.Concat(under("linked.md#1-the-record",
		invalid("source-forwards", "A source is a later block.", func(d *draft) {
			d.link([]int64{2}, text("b", "").referring("t", some))
			d.add(text("a", fox))
		}),
		invalid("source-own-block", "A source is the catalog's own block.", referringOnce(refer(2, firstSource, 0, 1), 3)),
		invalid("source-itself", "A source is the catalog itself.", referringOnce(some, 2)),
		invalid("source-catalog", "A source is an earlier catalog.", referringOnce(some, 0)),
		invalid("source-optional", "A source is an optional record.", func(d *draft) {
			d.add(folder("d"))
			d.record('x', []byte(fox))
			d.link([]int64{1}, text("b", "").referring("t", some))
		}),
		invalid("source-unused", "A source that no reference uses is no record.", referringOnce(some, 1, 99)),
		invalid("source-list-cut", "The body ends inside the list of sources.", func(d *draft) {
			d.noteCatalog(0)
			d.record(format.KindLinkedCatalog, numbers(9, 1))
		})),
		under("linked.md#4-limits",
			overLimit("limit-sources", "A catalog claims 65,537 sources.", func(d *draft) {
				d.noteCatalog(0)
				d.record(format.KindLinkedCatalog, numbers(format.MaxSources+1))
			}),
			overLimit("limit-referenced", "A catalog's references stand for 2³⁴ + 1 bytes.", func(d *draft) {
				const size = 1 << 18
				d.addBlock(d.encode("extended", make([]byte, size)), make([]byte, size))
				references := slices.Repeat([]format.Reference{refer(0, firstSource, 0, size)}, format.MaxReferenced/size)
				u := d.linkedUnit([]int64{1}, "", text("b", "").referring("", append(references, some)...))
				u.catalog.Table = d.encode("extended", u.catalog.Table.Payload)
				d.write(u)
			})))
}

func badReferences() []scenario {
	return under("linked.md#3-references",
		invalid("reference-source-range", "A reference names the second of one source.", referringOnce(refer(0, firstSource+1, 0, 1), 1)),
		invalid("reference-past-end", "A reference ends one byte after its source does.", referringOnce(refer(0, firstSource, 10, 10), 1)),
		invalid("reference-negative", "A reference starts one byte before its source does.", referringOnce(refer(0, firstSource, -1, 2), 1)),
		invalid("reference-empty", "A reference has a size of 0.", referringOnce(refer(0, firstSource, 0, 0), 1)),
		invalid("reference-empty-hole", "A hole in a linked catalog has a size of 0.", referringOnce(refer(0, zerosSource, 0, 0))),
		invalid("reference-gap", "A gap is more than the row's length.", referringOnce(refer(3, firstSource, 0, 1), 1)),
		invalid("reference-own-forwards", "A reference names bytes of its own block that come after it.", referringOnce(refer(0, ownBlock, 1, 1))),
		invalid("reference-own-overlap", "A reference to its own block ends one byte after its own place.", referringOnce(refer(1, ownBlock, 0, 2))),
		invalid("reference-own-no-block", "A reference names the catalog's own block, and there is none.", func(d *draft) {
			d.link(nil, text("b", "").referring("", refer(0, ownBlock, 0, 1)))
		}),
		invalid("reference-file-sum", "A file's checksum is not that of what it refers to.", afterFox(func(d *draft) {
			d.link([]int64{1}, text("b", "").referring("the", refer(0, firstSource, 1, 3)))
		})),
		invalid("reference-end-range", "A piece's holes take its end past 2⁶².",
			referringOnce(refer(0, zerosSource, 0, format.MaxFileSize-1))))
}

func badLinkedTables() []scenario {
	// columns builds the fox, and then a file "b" with the given flags and last columns, and a block of two bytes.
	columns := func(flags, extent string) func(*draft) {
		return afterFox(func(d *draft) {
			u := d.linkedUnit([]int64{1}, "xy")
			u.catalog.Table = stored([]byte("\x01" + flags + "\x00b\x00" + varints(0o644, 0, 0) + extent))
			d.write(u)
		})
	}
	return under("linked.md#2-the-table",
		invalid("linked-count-zero", "A row has the references flag and a count of 0.", columns("\x20", varints(2, 0, 0))),
		invalid("linked-folder-references", "A folder has the references flag.", func(d *draft) {
			u := d.linkedUnit(nil, "", folder("d"))
			table := u.catalog.Table.Payload
			table[1] |= 0x20
			u.catalog.Table = stored(table)
			d.write(u)
		}),
		invalid("linked-unclaimed-range", "A row's unclaimed bytes and its length are more than the block has.", columns("\x00", varints(2, 1))),
		invalid("linked-ends-early", "A table lacks its last offset.", columns("\x20", varints(2, 1, 0, 0, firstSource, 1))),
		invalid("linked-left-over", "A table has an offset for a hole.", columns("\x20", varints(2, 1, 0, 0, zerosSource, 1, 0))),
		invalid("linked-offset-huge", "An offset's step is 2⁶³ − 1, so that sums wrap.",
			columns("\x20", varints(2, 1, 0, 1, firstSource, 1)+"\xfe"+strings.Repeat("\xff", 8)+"\x01")),
		invalid("linked-no-rows-no-block", "A linked catalog has neither rows nor a block.", func(d *draft) { d.link(nil) }),
		invalid("linked-no-rows-in-chain", "A catalog with no rows comes between two pieces of a file.", func(d *draft) {
			d.add(text("long", "one ").continuing())
			d.write(d.linkedUnit(nil, "xy"))
			d.add(text("long", "two").from(4).giving([]byte("one two")))
		}))
}
