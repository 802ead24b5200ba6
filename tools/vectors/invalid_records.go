package main

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/format/omega"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

func invalid(name, about string, build func(*draft)) scenario {
	return valid(name, about, build).failing(manifest.Invalid)
}

func overLimit(name, about string, build func(*draft)) scenario {
	return valid(name, about, build).failing(manifest.Limit)
}

func (s scenario) failing(kind manifest.Failure) scenario {
	s.failure = []manifest.Failure{kind}
	return s
}

// under names the section of the specification whose rules the scenarios break.
func under(rule string, list ...scenario) []scenario {
	for i := range list {
		list[i].rule = rule
	}
	return list
}

func invalidContainers() []scenario {
	return slices.Concat(badNumbers(), badSignatures(), badEndings(), badOrder(), badRecords(), badBlocks(), badCatalogs(), badEnds(),
		badTables(), badFlags(), badColumns(), badExtents(), badChains(), unsafeEntries(), largeClaims(), largeTables())
}

func omegaWords(values ...uint64) []byte {
	var w omega.Writer
	for _, value := range values {
		w.Write(value)
	}
	return w.Bytes()
}

func numbers(values ...uint64) []byte {
	for i := range values {
		values[i]++
	}
	return omegaWords(values...)
}

// badPadding sets the last bit of a list that does not fill its last byte.
func badPadding(list []byte) []byte {
	list[len(list)-1] |= 1
	return list
}

// rawRecord adds a record whose header has the given bytes for its number list.
func (d *draft) rawRecord(signature string, kind format.Kind, list, body []byte) {
	header := binary.LittleEndian.AppendUint64(slices.Concat([]byte(format.Sync), []byte{byte(kind)}, list), xxhash.Sum64(body))
	sum := xxhash.Sum64(append([]byte(signature), header...))
	d.out = slices.Concat(d.out, binary.LittleEndian.AppendUint64(header, sum), body)
	d.sequence++
}

// withHeader builds an archive with an empty optional record that has this number list.
func withHeader(list []byte) func(*draft) {
	return func(d *draft) { d.rawRecord(format.Signature, 'x', list, nil) }
}

// editBytes, and the functions like it, change one part of an archive of [hello].
func editBytes(edit func([]byte) []byte) func(*draft) {
	return func(d *draft) {
		d.add(hello())
		d.finish()
		d.replace(edit(d.out))
	}
}

func editUnit(edit func(*unit)) func(*draft) {
	return func(d *draft) {
		u := d.unit(hello())
		edit(&u)
		d.write(u)
	}
}

func editBlockBody(edit func([]byte) []byte) func(*draft) {
	return func(d *draft) {
		u := d.unit(hello())
		d.catalog(u.catalog)
		d.record(format.KindBlock, edit(bodyOf(u.block)))
	}
}

func editCatalogBody(edit func([]byte) []byte) func(*draft) {
	return func(d *draft) {
		u := d.unit(hello())
		d.noteCatalog(u.block.Length)
		d.record(format.KindCatalog, edit(u.catalog.Append(nil)))
		d.record(format.KindBlock, bodyOf(u.block))
	}
}

// editEnd has a second catalog, with no block.
func editEnd(bodyFor func(format.End) []byte) func(*draft) {
	return func(d *draft) {
		d.add(hello())
		d.add(folder("d"))
		d.record(format.KindEnd, bodyFor(d.closing()))
	}
}

// relist puts another number list in place of that of hello's block or catalog,
// which both take two bytes.
func relist(list []byte) func([]byte) []byte {
	return func(body []byte) []byte { return slices.Concat(list, body[2:]) }
}

func firstBytes(n int) func([]byte) []byte { return func(b []byte) []byte { return b[:n] } }

func without(n int) func([]byte) []byte { return func(b []byte) []byte { return b[:len(b)-n] } }

func adding(tail string) func([]byte) []byte {
	return func(b []byte) []byte { return slices.Concat(b, []byte(tail)) }
}

func setting(at int, values ...byte) func([]byte) []byte {
	return func(b []byte) []byte { return slices.Concat(b[:at], values, b[at+len(values):]) }
}

func lastRecordAt(archive []byte) int { return bytes.LastIndex(archive, []byte(format.Sync)) }

func badNumbers() []scenario {
	return under("format.md#1-notation",
		invalid("omega-overflow", "A header has an ω* word of more than 64 bits.", withHeader([]byte("\xb4\x08"+zeros(10)))),
		invalid("omega-padding-header", "A header's number list has a 1 in its padding.", withHeader(badPadding(numbers(0, 0, 0)))),
		invalid("omega-padding-block", "A block's number list has a 1 in its padding.", editBlockBody(relist(badPadding(numbers(0, 6, 0, 0))))),
		invalid("omega-padding-catalog", "A catalog's number list has a 1 in its padding.", editCatalogBody(relist(badPadding(numbers(6, 0, 1))))),
		invalid("omega-padding-end", "The end record's number list has a 1 in its padding.", func(d *draft) {
			d.record(format.KindEnd, badPadding(d.closing().Append(nil)))
		}),
		invalid("varint-too-long", "A varint of 11 bytes.", editTable(func(t *table) { t.seconds = "\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x00" })),
		invalid("varint-overflow", "A varint of 2⁶⁴.", editTable(func(t *table) { t.seconds = "\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02" })))
}

func badSignatures() []scenario {
	return append(under("format.md#2-archive",
		invalid("signature-other", "A text file.", func(d *draft) { d.replace(d.Text(100)) }).failing(manifest.NotArchive),
		invalid("signature-none", "No bytes at all.", editBytes(firstBytes(0))).failing(manifest.NotArchive),
		invalid("signature-damaged", "The signature's first byte is wrong, but the records are sound.",
			editBytes(setting(0, 0x09))),
	), under("format.md#10-reading-in-other-ways",
		invalid("version-newer", "Version 2, with a header checksum to match.", func(d *draft) {
			const signature = format.Magic + "\x02"
			d.replace([]byte(signature))
			body := d.closing().Append(nil)
			d.rawRecord(signature, format.KindEnd, numbers(0, uint64(len(body)), 0), body)
		}).failing(manifest.NewerVersion),
		invalid("version-damaged", "The version byte is 2, but the headers are of version 1.", editBytes(setting(7, 2))),
	)...)
}

func badEndings() []scenario {
	cut := func(name, about string, edit func([]byte) []byte) scenario {
		return valid("cut-"+name, "It stops "+about+".", editBytes(edit)).failing(manifest.CutShort)
	}
	return under("format.md#2-archive",
		cut("in-signature", "inside the signature", firstBytes(5)),
		cut("after-signature", "after the signature", firstBytes(8)),
		cut("in-sync", "inside a sync mark", firstBytes(10)),
		cut("in-numbers", "inside a header's number list", firstBytes(14)),
		cut("in-checksum", "inside a header's checksum", firstBytes(26)),
		cut("in-catalog", "inside a catalog's body", firstBytes(40)),
		cut("before-block", "between a catalog and its block", func(b []byte) []byte { return b[:lastRecordAt(b[:lastRecordAt(b)])] }),
		cut("in-block", "inside a block's body", func(b []byte) []byte { return b[:lastRecordAt(b)-2] }),
		cut("before-end", "just before the end record", func(b []byte) []byte { return b[:lastRecordAt(b)] }),
		cut("in-end", "one byte early", without(1)),
		invalid("after-end-byte", "A 0 follows the end record.", editBytes(adding("\x00"))),
		invalid("after-end-record", "An optional record follows the end record.", func(d *draft) { d.finish(); d.record('x', nil) }))
}

func badOrder() []scenario {
	block := func(d *draft, data string) { d.record(format.KindBlock, bodyOf(stored([]byte(data)))) }
	catalog := func(d *draft) { d.catalog(d.unit(hello()).catalog) }
	return under("format.md#5-catalogs",
		invalid("block-alone", "A block record has no catalog.", func(d *draft) { block(d, "hello\n") }),
		invalid("block-twice", "A block record follows another.", func(d *draft) { d.add(hello()); block(d, "hello\n") }),
		invalid("block-empty", "A block with an n of 0 follows a catalog whose block length is 0.", func(d *draft) { d.add(folder("d")); block(d, "") }),
		invalid("block-missing", "The end record stands where a block should.", catalog),
		invalid("block-missing-catalog", "A catalog stands where a block should.", func(d *draft) { catalog(d); d.add(folder("d")) }),
		invalid("block-apart", "An optional record comes between a catalog and its block.", func(d *draft) {
			catalog(d)
			d.record('x', nil)
			block(d, "hello\n")
		}))
}

func badRecords() []scenario {
	// optional has the bytes of its first record, an optional one, changed.
	optional := func(at int) func(*draft) {
		return func(d *draft) {
			d.record('x', []byte("body"))
			d.out[(at+len(d.out))%len(d.out)] ^= 1
		}
	}
	return under("format.md#3-records",
		invalid("record-sync", "A sync mark is wrong.", optional(8)),
		invalid("record-header-sum", "A header checksum is wrong.", optional(-5)),
		invalid("record-header-sum-no-signature", "A header checksum does not cover the signature.", func(d *draft) { d.rawRecord("", 'x', numbers(0, 0, 0), nil) }),
		invalid("record-optional-body-sum", "An unknown optional record's body checksum is wrong.", optional(-1)),
		invalid("record-block-body-sum", "A block record's body checksum is wrong, though the block is sound.", func(d *draft) {
			u := d.unit(hello())
			d.catalog(u.catalog)
			h := format.Seal(format.KindBlock, bodyOf(u.block))
			h.Sum++
			d.sealed(h, bodyOf(u.block))
		}),
		invalid("record-sum-unmasked", "A body checksum is that of the unmasked body.", func(d *draft) {
			d.sealed(format.Header{Kind: 'x', Length: 4, Mask: 0x20202020, Sum: xxhash.Sum64String("body")}, []byte("BODY"))
		}),
		invalid("record-mask", "A mask of 2³².", withHeader(numbers(0, 0, 1<<32))),
		invalid("limit-sequence", "A sequence number is 2⁶² + 1, which is also out of turn.", withHeader(numbers(format.MaxFileSize+1, 0, 0))),
		invalid("sequence-first", "The first sequence number is 1.", func(d *draft) { d.sequence++; d.add(hello()) }),
		invalid("sequence-gap", "A sequence number is skipped.", func(d *draft) { d.add(hello()); d.sequence++; d.add(folder("d")) }),
		invalid("sequence-repeated", "An optional record repeats a sequence number.", func(d *draft) { d.add(hello()); d.sequence--; d.record('x', nil) }),
		invalid("record-required-catalog", "An unknown required record, which the end record counts as a catalog.", func(d *draft) {
			d.noteCatalog(0)
			d.record('X', []byte("body"))
		}).failing(manifest.NewerVersion),
		invalid("record-required", "An unknown required record.", func(d *draft) { d.add(hello()); d.record('X', []byte("body")) }).failing(manifest.NewerVersion))
}

func badBlocks() []scenario {
	mode := func(mode uint16) func(*draft) {
		return editUnit(func(u *unit) { u.catalog.Mode, u.block.Mode = mode, mode })
	}
	return under("format.md#4-blocks",
		invalid("block-sum", "A block's own checksum is wrong.", editUnit(func(u *unit) { u.block.Sum++ })),
		invalid("block-no-body", "A block record has an empty body.", editBlockBody(firstBytes(0))),
		invalid("block-short-sum", "A block's body ends inside its checksum.", editBlockBody(firstBytes(6))),
		invalid("block-short-parameters", "A block's body ends inside its parameters.", editBlockBody(relist(numbers(0, 6, 7, 0)))),
		invalid("block-short-antidictionary", "A block's body ends inside its antidictionary.", editBlockBody(relist(numbers(0, 6, 0, 7)))),
		invalid("block-mode-range", "A block's mode is 2¹⁶.", editBlockBody(relist(numbers(1<<16, 6, 0, 0)))),
		invalid("block-mode-reserved", "A block has mode 255.", mode(255)).failing(manifest.Unsupported),
		invalid("block-mode-third-party", "A block has mode 65,535.", mode(65535)).failing(manifest.Unsupported),
		invalid("table-mode-unknown", "A table has mode 65,535.", editUnit(func(u *unit) { u.catalog.Table.Mode = 65535 })).failing(manifest.Unsupported),
		invalid("store-parameters", "A stored block has parameters.", editUnit(func(u *unit) { u.block.Params = []byte{0} })),
		invalid("store-antidictionary", "A stored block has an antidictionary.", editUnit(func(u *unit) { u.block.Antidictionary = []byte{0} })),
		invalid("store-short", "A stored block's payload has n − 1 bytes.", editBlockBody(without(1))),
		invalid("store-long", "A stored block's payload has n + 1 bytes.", editBlockBody(adding("!"))))
}

func badCatalogs() []scenario {
	return under("format.md#5-catalogs",
		invalid("catalog-no-body", "A catalog record has an empty body.", editCatalogBody(firstBytes(0))),
		invalid("catalog-short-sums", "A catalog's body ends inside its file checksums.", editCatalogBody(firstBytes(6))),
		invalid("catalog-mode-range", "A catalog's block mode is 2¹⁶.", editCatalogBody(relist(numbers(6, 1<<16, 1)))),
		invalid("catalog-table-sum", "The checksum of a table is wrong.", editUnit(func(u *unit) { u.catalog.Table.Sum++ })),
		invalid("catalog-other-mode", "A block's mode is not its catalog's.", editUnit(func(u *unit) { u.catalog.Mode = 3 })),
		invalid("catalog-other-length", "A block's n is more than its catalog's block length.", editUnit(func(u *unit) { u.block = stored([]byte("hello\n!")) })))
}

func badEnds() []scenario {
	changed := func(edit func(*format.End)) func(*draft) {
		return editEnd(func(e format.End) []byte { edit(&e); return e.Append(nil) })
	}
	return under("format.md#8-the-end-record",
		invalid("end-offset", "The end record's offset is wrong.", changed(func(e *format.End) { e.Offset++ })),
		invalid("end-data", "The end record's sum of block lengths is wrong.", changed(func(e *format.End) { e.Data++ })),
		invalid("end-count-low", "The end record leaves out a catalog.", changed(func(e *format.End) { e.Catalogs = e.Catalogs[:1] })),
		invalid("end-count-high", "The end record lists a catalog too many.", changed(func(e *format.End) { e.Catalogs = append(e.Catalogs, e.Offset-1) })),
		invalid("end-step", "A step in the end record is wrong.", changed(func(e *format.End) { e.Catalogs[1]++ })),
		invalid("end-step-zero", "A step in the end record is 0.", changed(func(e *format.End) { e.Catalogs[1] = e.Catalogs[0] })),
		invalid("end-short", "The end record's body ends inside its list.", editEnd(func(e format.End) []byte { return e.Append(nil)[:2] })),
		invalid("end-long", "The end record's body has a byte after its list.", editEnd(func(e format.End) []byte { return append(e.Append(nil), 0) })))
}

func largeClaims() []scenario {
	body := func(kind format.Kind) func(*draft) {
		return func(d *draft) { d.sealed(format.Header{Kind: kind, Length: kind.MaxBody() + 1}, nil) }
	}
	return under("format.md#9-limits",
		overLimit("limit-catalog-body", "A catalog record claims 2²⁵ + 1 bytes.", body(format.KindCatalog)),
		overLimit("limit-block-body", "A block record claims 2³⁰ + 2¹⁶ + 1 bytes.", func(d *draft) {
			d.catalog(d.unit(hello()).catalog)
			body(format.KindBlock)(d)
		}),
		overLimit("limit-end-body", "An end record claims 2²⁷ + 1 bytes.", body(format.KindEnd)),
		overLimit("limit-optional-body", "An unknown optional record claims 2³⁰ + 2¹⁶ + 1 bytes.", body('x')),
		overLimit("limit-recovery-body", "A recovery record has 8,193 bytes.", func(d *draft) { d.record(format.KindRecovery, make([]byte, 8193)) }),
		overLimit("limit-block-length", "A catalog, its row and its block claim 2³⁰ + 1 bytes.", func(d *draft) {
			it := hello()
			it.Length = format.MaxBlock + 1
			u := d.unit(it)
			u.catalog.Length, u.block.Length = it.Length, it.Length
			d.write(u)
		}),
		overLimit("limit-parameters", "A block has 1,025 bytes of parameters.", editUnit(func(u *unit) { u.block.Params = make([]byte, format.MaxParams+1) })),
		overLimit("limit-antidictionary", "A block claims an antidictionary of 2²⁸ + 1 bytes.", editBlockBody(relist(numbers(0, 6, 0, format.MaxAntidictionary+1)))),
		overLimit("limit-table", "A table claims 2²⁴ + 1 bytes.", editUnit(func(u *unit) { u.catalog.Table.Length = format.MaxTable + 1 })),
		overLimit("limit-sums", "A catalog claims 65,537 file checksums.", editCatalogBody(relist(numbers(6, 0, format.MaxEntries+1)))),
		overLimit("limit-catalogs", "The end record claims 2²⁴ + 1 catalogs, which is also untrue.", editEnd(func(e format.End) []byte {
			return numbers(uint64(e.Offset), uint64(e.Data), format.MaxCatalogs+1)
		})))
}
