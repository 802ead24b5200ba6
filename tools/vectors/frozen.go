package main

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// frozenExample is the example in frozen.md, with the given sizes.
func frozenExample(sizes string, edit func(*format.Block)) func(*draft) {
	return func(d *draft) {
		const content = "abcab1abcab2"
		block := format.Block{
			Mode:           frozenNumber,
			Length:         len(content),
			Sum:            xxhash.Sum64String(content),
			Antidictionary: []byte(sizes + "\x0c\x58\x1e\x85\xb5\x8a\xdd\xc4\xb9\x03\xd7\xc2\xd5\x40\x6d\xf8"),
			Payload:        []byte("\x3c\x20\x11\x90\x00\xbc\x31\x89\x5d\x1e"),
		}
		edit(&block)
		d.addBlock(block, []byte(content))
	}
}

func frozenClaiming(sizes string) func(*draft) { return frozenExample(sizes, func(*format.Block) {}) }

var frozenExampleSizes = varints(11, 6, 3, 12)

// frozenStrands is n equal bytes in strands of a given length, which take no word.
func frozenStrands(n, length int) func(*draft) {
	return func(d *draft) {
		content := bytes.Repeat([]byte("a"), n)
		block := d.encode("frozen:copies=off,depth=0", content)
		block.Antidictionary[1], block.Payload = byte(length), bytes.Repeat(block.Payload, (n+length-1)/length)
		d.addBlock(block, content)
	}
}

func validFrozen() []scenario {
	highest := frozenText("abba")
	highest.level = 32767
	everyCode := valid("frozen-every-code", "Every symbol, and so every code of a distance and of a length, in 32 MiB.", everyFrozenCode)
	everyCode.slow = true
	return []scenario{
		valid("frozen-example", "The example in frozen.md.", frozenClaiming(frozenExampleSizes)),
		valid("frozen-forced", "One state with one edge, of level 0.", frozenText("aaaaa").as("aaaaa")),
		valid("frozen-highest-level", "Two edges of level 32,767.", highest.as("abba")),
		valid("frozen-first-distances", "Each of the first recent distances, a change that wraps round, and two equal recent distances.",
			frozenText("abcd").copy(3, 0).copy(3, 0).copy(3, 0).copy(3, 1).with(changeMark, 255).text("xy").copy(18, 0).copy(2, 0).
				as("abcd"+"ab"+"da"+"da"+"aaa"+"`"+"xy"+"yy"+"yy")),
		valid("frozen-most-symbols", "Nearly every byte is a change.", frozenText("a").with(slices.Repeat([]int{changeMark, 1}, 7)...).as("abcdefgh")),
		everyCode,
		valid("frozen-catalog", "The catalog's table is coded with frozen.", func(d *draft) {
			u := d.unit(hello())
			u.catalog.Table = d.encode("frozen", u.catalog.Table.Payload)
			d.write(u)
		}),
		coded("frozen-one-byte", "frozen", "One byte.", literal("x")),
		coded("frozen-period", "frozen", "A period of three, in copies of the greatest length.", literal(strings.Repeat("abc", 20_000))),
		coded("frozen-every-byte", "frozen", "All 256 values.", everyByte),
		coded("frozen-text", "frozen", "Text, in several strands.", sized(60_000, sample.Source.Text)),
		coded("frozen-records", "frozen", "Binary records.", func(s sample.Source) []byte { return s.Records(12_000, 7) }),
		coded("frozen-table", "frozen", "A table of numbers.", func(s sample.Source) []byte { return s.Table(30_000, ',') }),
		coded("frozen-deep", "frozen:depth=255,copies=off", "Long repeats, for deep states.", longRepeats),
		coded("frozen-large-graph", "frozen:copies=off", "So many edges that the model's rate reaches its floor, and its odds their upper limit.", func(s sample.Source) []byte {
			return bytes.Repeat(s.Letters(16_000, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMN"), 50)
		}),
		coded("frozen-strands", "frozen:copies=off", "Strands that take few words, of which the last is shorter.", letters(270_000, strings.Repeat("a", 60)+"bc")),
		valid("frozen-most-strands", "32 strands, of which the last is shorter.", frozenStrands(63, 2)),
	}
}

func everyFrozenCode(d *draft) {
	content := everyByte(d.Source)
	f, recent := frozenText(string(content)), []int{1, 2, 3, 4}
	extra := func(count int) int {
		value := d.IntN(1 << count)
		f.withExtra(count, value)
		return value
	}
	add := func(distanceCode, lengthCode int) {
		f.copy(distanceCode, lengthCode)
		distance, length := frozenDistance(distanceCode, recent, extra), 2+lengthCode
		if k := lengthCode/4 - 12; lengthCode >= 64 {
			length = 2 + (4+lengthCode%4)<<k + extra(k)
		}
		for range length {
			content = append(content, content[len(content)-distance])
		}
		gone := min(distanceCode, 3)
		recent = slices.Insert(slices.Delete(recent, gone, gone+1), 0, distance)
		f.with(changeMark, 7)
		content = append(content, content[len(content)-distance]+7)
	}
	for len(content) < 1<<25 {
		add(18+3*13, 95)
	}
	for code := range 156 {
		add(code, code%96)
	}
	f.as(string(content))(d)
}

func frozenDistance(code int, recent []int, extra func(count int) int) int {
	switch {
	case code < 4:
		return recent[code]
	case code < 18:
		x := 1
		if g := (code - 4) / 2; g > 0 {
			x = 1<<(g-1) + 1 + extra(g-1)
		}
		return recent[0] + x*(1-code%2*2)
	}
	x := (code - 18) / 3
	if k := x/2 - 1; x >= 4 {
		x = (2+x%2)<<k + extra(k)
	}
	return []int{2*x + 1, 4*x + 2, 4*x + 4}[code%3]
}

const frozenRefusals = "frozen.md#what-a-decoder-refuses"

func invalidFrozen() []scenario {
	text := specimen{spec: "frozen", content: pangram}
	return slices.Concat(under(frozenRefusals, slices.Concat(badFrozenGraphs(), badFrozenWalks(), badFrozenItems())...),
		streamEnds("frozen-antidictionary", "The graph's stream", text.antidictionary))
}

func badFrozenGraphs() []scenario {
	spoiled := func(spoil func(*frozenBlock)) func(*draft) {
		f := frozenText("abba")
		spoil(f)
		return f.as("abba")
	}
	return []scenario{
		invalid("frozen-parameters", "There are parameters.", frozenExample(frozenExampleSizes, func(b *format.Block) { b.Params = []byte{0} })),
		invalid("frozen-sizes-cut", "The antidictionary ends after S.", frozenExample(frozenExampleSizes, func(b *format.Block) { b.Antidictionary = b.Antidictionary[:3] })),
		invalid("frozen-size-padded", "M ends in a 0 byte.", frozenClaiming("\x8b\x00"+varints(6, 3, 12))),
		invalid("frozen-symbols-range", "M is 2n + 1.", frozenClaiming(varints(25, 13, 3, 12))),
		invalid("frozen-strand-empty", "L is 0.", frozenClaiming(varints(11, 0, 3, 12))),
		invalid("frozen-strand-long", "L is M + 1.", specimen{spec: "frozen", content: "abc"}.antidictionary(setting(1, 4))),
		invalid("frozen-strands-many", "There are 33 strands, which would decode.", frozenStrands(33, 1)),
		invalid("frozen-no-states", "S is 0.", frozenClaiming(varints(11, 6, 0, 12))),
		invalid("frozen-edges-below-states", "E is less than S.", frozenClaiming(varints(11, 6, 3, 2))),
		invalid("frozen-edges-range", "E is 2²².", frozenExample(varints(11, 6, 3, 1<<22), func(b *format.Block) {
			b.Antidictionary = adding(zeros(256))(b.Antidictionary)
		})),
		invalid("frozen-edges-above-stream", "E is more than 16,384 times the stream's length.", frozenClaiming(varints(11, 6, 3, 16*16384+1))),
		invalid("frozen-more-states", "The stream makes S + 1 states.", frozenClaiming(varints(11, 6, 2, 12))),
		invalid("frozen-fewer-states", "The stream makes S − 1 states.", frozenClaiming(varints(11, 6, 4, 12))),
		invalid("frozen-more-edges", "The stream makes E + 1 edges.", frozenClaiming(varints(11, 6, 3, 11))),
		invalid("frozen-fewer-edges", "The stream makes E − 1 edges.", frozenClaiming(varints(11, 6, 3, 13))),
		invalid("frozen-fanout-range", "State 1 has a fanout of 511.", spoiled(func(f *frozenBlock) { f.moreFanout = 509 })),
		invalid("frozen-skip-range", "A skip leaves too few of the link's edges.", spoiled(func(f *frozenBlock) { f.moreSkip = 509 - 'a' })),
		invalid("frozen-level-range", "A level is 32,768.", spoiled(func(f *frozenBlock) { f.level, f.moreLevel = 32767, 1 })),
	}
}

func badFrozenWalks() []scenario {
	forced, text := specimen{spec: "frozen:copies=off", content: "aaaa"}, specimen{spec: "frozen:copies=off", content: pangram}
	return []scenario{
		invalid("frozen-value-cut", "The payload ends inside a strand's first value.", forced.payload(without(1))),
		invalid("frozen-value-small", "A strand starts with the value 256, and one word would bring it to 2²⁴.", forced.payload(func([]byte) []byte {
			return binary.LittleEndian.AppendUint64(nil, 256)[:7]
		})),
		invalid("frozen-value-left", "A strand ends with the value 2²⁴ + 1.", forced.payload(setting(0, 1))),
		invalid("frozen-word-cut", "The payload ends inside the last word.", text.payload(without(1))),
		invalid("frozen-extra-long", "The payload has a byte of which no bit is used.", text.payload(adding("\x00"))),
		invalid("frozen-extra-short", "The extra bits are missing; they would be 0.", frozenText("a").copy(0, 64).as(strings.Repeat("a", 67))),
		invalid("frozen-extra-padding", "A 1 fills the last byte of the extra bits.", frozenText("a").copy(0, 64).withExtra(8, 0x80).as(strings.Repeat("a", 67))),
	}
}

func badFrozenItems() []scenario {
	return []scenario{
		invalid("frozen-stray-length", "A length symbol starts an item.", frozenText("ab").with(lengthBase, distanceBase, lengthBase).as("abbb")),
		invalid("frozen-copy-cut", "The symbols end after a copy's distance.", frozenText("ab").with(copyMark, distanceBase).as("abbb")),
		invalid("frozen-copy-no-distance", "A copy has a byte for its distance.", frozenText("ab").with(copyMark, 0, lengthBase).as("abbb")),
		invalid("frozen-copy-no-length", "A copy has a distance symbol for its length.", frozenText("ab").with(copyMark, distanceBase, distanceBase).as("abbb")),
		invalid("frozen-copy-far", "A copy reaches one byte before the block.", frozenText("ab").copy(2, 0).as("ab\x00a")),
		invalid("frozen-copy-zero", "A distance near the latest comes to 0.", frozenText("ab").copy(5, 0).as("ab\x00\x00")),
		invalid("frozen-copy-negative", "A distance near the latest comes to −1.", frozenText("ab").copy(7, 0).as("ab\x00\x00")),
		invalid("frozen-copy-long", "A copy goes one byte past the block's end.", frozenText("ab").copy(0, 1).as("abbb")),
		invalid("frozen-change-cut", "The symbols end after a change's mark.", frozenText("ab").with(changeMark).as("abb")),
		invalid("frozen-change-no-byte", "A change has the symbol 256 for its byte.", frozenText("ab").with(changeMark, copyMark).as("abb")),
		invalid("frozen-change-first", "The block starts with a change.", frozenText("").with(changeMark, 'a').as("a")),
		invalid("frozen-bytes-many", "The items make n + 1 bytes.", frozenText("abc").as("ab")),
		invalid("frozen-bytes-few", "The items make n − 1 bytes.", frozenText("ab").as("ab\x00")),
	}
}
