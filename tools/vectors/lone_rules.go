package main

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// loneRules are for checks that a later one tends to hide, such as a checksum. All else in
// them fits what a decoder without the check would do, so that it accepts them.
func loneRules() []scenario {
	return slices.Concat(loneRecordRules(), loneCatalogRules(), loneLengthRules(), loneCodecRules())
}

// wrappingHeader returns the list 0, 0, 0 with 2⁶⁴ added to the last number.
func wrappingHeader() []byte {
	const groups = "10" + "110" + "1000000" // 2, 6 and 64
	digits := "0" + "0" + groups + "1" + strings.Repeat("0", 63) + "1" + "0"
	list := make([]byte, (len(digits)+7)/8)
	for i, digit := range digits {
		list[i/8] |= byte(digit-'0') << (7 - i%8)
	}
	return list
}

func loneRecordRules() []scenario {
	return slices.Concat(under("format.md#1-notation",
		invalid("omega-wraps", "A header's mask is 2⁶⁴, which is 0 in 64 bits.", withHeader(wrappingHeader())),
	), under("format.md#2-archive",
		invalid("version-zero", "The version byte is 0, and there is no record.", func(d *draft) { d.replace([]byte(format.Magic + "\x00")) }).failing(manifest.NotArchive),
	), under("format.md#3-records",
		invalid("record-sync-summed", "A sync mark is wrong, and the header checksum covers it so.", func(d *draft) {
			d.record('x', nil)
			d.out[len(format.Signature)] ^= 1
			d.out = d.out[:len(d.out)-8]
			d.out = binary.LittleEndian.AppendUint64(d.out, xxhash.Sum64(d.out))
		}),
		invalid("record-holds-sync", "An optional record's stored body is the sync mark.", func(d *draft) { d.masked('x', 0, []byte(format.Sync)) }),
		invalid("record-block-holds-sync", "A block record's stored body holds the sync mark.", func(d *draft) {
			u := d.unit(text("a", "before "+format.Sync+" after"))
			d.catalog(u.catalog)
			d.masked(format.KindBlock, 0, bodyOf(u.block))
		}),
	), under("format.md#8-the-end-record",
		invalid("end-count-only", "The end record's count is 1, but both steps follow.", editEnd(func(e format.End) []byte {
			return numbers(uint64(e.Offset), uint64(e.Data), 1, uint64(e.Catalogs[0]), uint64(e.Catalogs[1]-e.Catalogs[0]))
		})),
	), under("xattrs.md#1-the-record",
		invalid("xattr-mode", "A record of attributes has mode 7.", func(d *draft) {
			rows := xattrTable(xattrRow("hello.txt", "user.a", "1"))
			table := storedLeaf(string(rows)).block(rows)
			table.Mode = 7
			d.record(format.KindXattrs, bodyOf(table))
			d.add(hello())
		})))
}

// folderCatalog builds the catalog of one folder, with the given modes for its block and its table.
func folderCatalog(blockMode, tableMode uint64) func(*draft) {
	return func(d *draft) {
		table := d.unit(folder("d")).catalog.Table
		head := slices.Concat(numbers(0, blockMode, 0), numbers(tableMode, uint64(table.Length), 0, 0))
		d.noteCatalog(0)
		d.record(format.KindCatalog, append(binary.LittleEndian.AppendUint64(head, table.Sum), table.Payload...))
	}
}

func loneCatalogRules() []scenario {
	return slices.Concat(under("format.md#5-catalogs",
		invalid("block-in-optional", "An optional record stands in the place of a catalog's block, and has its body.", func(d *draft) {
			u := d.unit(hello())
			d.catalog(u.catalog)
			d.record('x', bodyOf(u.block))
		}),
		invalid("catalog-mode-range-no-block", "A catalog with no block has a block mode of 2¹⁶.", folderCatalog(1<<16, 0)),
	), under("format.md#4-blocks",
		invalid("table-mode-range", "A stored table has the mode 2¹⁶.", folderCatalog(0, 1<<16)),
	), under("format.md#6-the-table",
		invalid("flags-chain-in-one-catalog", "Both pieces of a file are in one catalog.",
			holding(text("a", "12").continuing(), text("a", "34").from(2).giving([]byte("1234")))),
		invalid("extent-wraps", "Two rows' lengths add up to 2⁶⁴ more than the block length.", editTable(func(t *table) {
			*t = table{"\x02", "\x00\x00", "\x00a\x00\x01b\x00", "", varints(0o644, 0o644), "\x00\x00", "\x00\x00", varints(1<<64-1, 5)}
		})),
	), under("format.md#9-limits",
		overLimit("limit-catalog-block-length", "A catalog claims a block of 2³⁰ + 1 bytes, and none follows.", func(d *draft) {
			u := d.linkedUnit(nil, "x")
			u.catalog.Length = format.MaxBlock + 1
			d.catalog(u.catalog)
		})))
}

// loneLengthRules give a table the wrong n. Nothing but its codec holds a table to that number.
func loneLengthRules() (list []scenario) {
	inRuns := func(table []byte) format.Block {
		return stepped(runsStep, len(table), varints(0, uint64(len(table))), storedLeaf(string(table))).block(table)
	}
	for _, codec := range []struct {
		name, rule string
		code       func(*draft, []byte) format.Block
	}{
		{"store", "format.md#4-blocks", func(_ *draft, table []byte) format.Block { return stored(table) }},
		{"frozen", frozenRefusals, func(d *draft, table []byte) format.Block { return d.encode("frozen", table) }},
		{"streams", "streams.md#1-the-plan", func(_ *draft, table []byte) format.Block { return inRuns(table) }},
	} {
		claiming := func(more int) func(*draft) {
			return func(d *draft) {
				u := d.unit(hello())
				u.catalog.Table = codec.code(d, u.catalog.Table.Payload)
				u.catalog.Table.Length += more
				d.write(u)
			}
		}
		list = append(list, under(codec.rule,
			invalid(codec.name+"-table-n-high", "A table decodes to n − 1 bytes, which have its checksum.", claiming(1)),
			invalid(codec.name+"-table-n-low", "A table decodes to n + 1 bytes, which have its checksum.", claiming(-1)))...)
	}
	return list
}

func loneCodecRules() []scenario {
	longBlock := func(params ...byte) func(*draft) { return withRun(2047, params) }
	sound := soundRecipe().bytes()
	return slices.Concat(under("dynamic.md#what-a-decoder-refuses",
		invalid("dynamic-no-edges-restarts", "E is 0, in a block that restarts after every byte.",
			specimen{spec: "dynamic:edges=1", content: "aabb"}.params(setting(2, 0, 0, 0, 0))),
	), under("mixed.md#2-parameters",
		invalid("mixed-recipes-long", "A byte is left over after the recipes.", withParams([]byte{0, 8, 8, 8}, sound, sound, sound, []byte{0})),
		invalid("mixed-preset-and-recipes", "Recipes follow a preset.", withParams([]byte{1, 8, 8, 8}, sound, sound, sound)),
		invalid("mixed-slot-bits-for-n", "slotBits is 16, and n is 2,047.", longBlock(1, 16, 8, 8)),
		invalid("mixed-match-bits-for-n", "matchBits is 16, and n is 2,047.", longBlock(1, 8, 16, 8)),
		invalid("mixed-direct-bits-for-n", "directBits is 16, and n is 2,047.", longBlock(1, 8, 8, 16)),
	), under(frozenRefusals,
		invalid("frozen-empty-antidictionary", "A leaf of streams has no bytes, but an antidictionary.",
			stepped(runsStep, 2, varints(0, 2), storedLeaf("ab"), stream{0, varints(0, frozenNumber, 0, 1, 0) + "x", ""}).as("ab"))))
}
