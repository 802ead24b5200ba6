package reflate

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"strings"
)

// These frames lie at a bound of spec/deflate.md, or just past it. Those past it are sound in
// all else, and have the length that a rebuilder without the check would give.

func zeros(n int) string { return string(make([]byte, n)) }

// emptyLayer is the tables of a layer whose output is the stream 03 00, and then its content.
var emptyLayer = string(table(0, 1, 1, 0, 0, 0, 1, emptyFixed))

// silentLayer is the tables of a layer with no output: its one block has no header, no token and no end.
var silentLayer = string(table(0, 1, 1, flagResumed|flagCut, 0, 0, 0, 1, 0, corrections(lastBlock(fixed, true), func(s *script) {
	s.bit(&s.headless, true)
	s.bit(&s.endless, true)
})))

// emptyPieces is a segment of n pieces that are each the stream 03 00.
func emptyPieces(n int) string {
	steps := slices.Repeat([]func(*script){lastBlock(fixed, true), paddingOf(0)}, n)
	return string(table(n, zeros(4*n), corrections(steps...)))
}

// resumedPiece returns a frame whose one piece hides its history, and is then an empty fixed block.
func resumedPiece(history, lead int, content string) []byte {
	return table(1, 0, 1, 1, flagResumed|flagHidden, 0, 0, history, lead, 0, emptyFixed, content)
}

func withSeams(n int) []byte { return table(1, n, zeros(2*n), emptyLayer[1:]) }

func tablesAtBounds() []validFrame {
	emptyChunk := append(binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE([]byte("IDAT"))), "\x00\x00\x00\x00IDAT"...)
	return []validFrame{
		{"three-layers", table(3, 4, 2, emptyLayer, emptyLayer, emptyLayer), unhex("0300 0300 0300")},
		{"layer-of-no-bytes", table(2, 0, emptyLayer, silentLayer), unhex("0300")},
		{"most-seams", withSeams(maxSeams), append(bytes.Repeat(emptyChunk, maxSeams), 3, 0)},
		{"longest-chunk", table(1, 1, 1, "CRC!\xff\xff\xff\xff\x0f", emptyLayer[1:]), []byte("CRC!\xff\xff\xff\xffIDAT\x03\x00")},
		{"most-pieces", table(1, 0, 1, emptyPieces(maxPieces)), bytes.Repeat([]byte{3, 0}, maxPieces)},
		{"longest-history-and-lead", resumedPiece(windowSize, 255, zeros(windowSize)), unhex("ff01 00")},
		{"corrections-left-over", table(1, 0, 1, 1, 0, 0, 0, 0, slices.Concat(emptyFixed, []byte(zeros(4)+"unread"))), unhex("0300")},
	}
}

func tablesPastBounds() []invalidFrame {
	const twoTo32 = "\x80\x80\x80\x80\x10" // is 0 in 32 bits
	return []invalidFrame{
		{"output-of-no-bytes", 0, table(1, silentLayer), "length is out of range"},
		{"content-without-a-layer", 2, table(0, "ab"), "number of layers"},
		{"fourth-layer-that-is-sound", 8, table(4, 6, 4, 2, strings.Repeat(emptyLayer, 4)), "number of layers"},
		{"inner-output-too-short", 5, table(2, 3, emptyLayer, emptyLayer), "wrong length"},
		{"inner-output-too-long", 3, table(2, 1, emptyLayer, emptyLayer), "wrong length"},
		{"one-seam-too-many", seamSize*(maxSeams+1) + 2, withSeams(maxSeams + 1), "number of seams"},
		{"seam-gap-of-33-bits", 14, table(1, 1, twoTo32, 0, emptyLayer[1:]), "seam's position"},
		{"tail-without-a-segment", 2, table(1, 0, 0, "ab"), "number of segments"},
		{"tail-without-a-piece", 2, table(1, 0, 1, 0, 0, "ab"), "number of pieces"},
		{"one-piece-too-many", 2 * (maxPieces + 1), table(1, 0, 2, emptyPieces(maxPieces), 2*maxPieces, emptyPieces(1)), "number of pieces"},
		{"segment-position-too-low", 4, table(1, 0, 2, emptyPieces(1), 1, emptyPieces(1)), "wrong length"},
		{"segment-gap-of-33-bits", 4, table(1, 0, 2, emptyPieces(1), "\x82"+twoTo32[1:], emptyPieces(1)), "segment's position"},
		{"literals-of-33-bits", 2, table(1, 0, 1, 1, 0, twoTo32, 0, 0, emptyFixed), "a length"},
		{"side-of-33-bits", 2, table(1, 0, 1, 1, 0, 0, twoTo32, 0, emptyFixed), "a length"},
		{"size-of-33-bits", 2, table(1, 0, 1, 1, 0, 0, 0, twoTo32, emptyFixed), "a length"},
		{"trailer-after-dropped-bits", 5, table(1, 0, 1, 1, flagCut|int(zlibTrailer), 0, 0, 0, emptyFixed), "do not go together"},
		{"hidden-history-too-long", 2, resumedPiece(windowSize+1, 1, zeros(windowSize+1)), "history"},
		{"hidden-history-outside-the-content", 2, resumedPiece(2, 1, "a"), "outside the content"},
		{"lead-too-large", 3, resumedPiece(0, 256, ""), "lead"},
	}
}

// literalZeros is a final fixed block of n zeros. Each byte 0x60 ends one code for a zero, and begins the next.
func literalZeros(n int) []byte {
	return slices.Concat([]byte{0x63}, bytes.Repeat([]byte{0x60}, n-1), []byte{0, 0})
}

var noMatches = newSettings(func(s *settings) { s.reach, s.chain = 0, 0 })

func emptyBlock(kind blockKind) func(*script) {
	return func(s *script) {
		s.bit(&s.more, true)
		s.bit(&s.empty, true)
		s.change(&s.kind[1], int(dynamic), int(kind))
	}
}

// withSettings returns a frame for a fixed block that holds "a".
func withSettings(next settings) []byte {
	return onePiece("a", lastBlock(fixed, false), newSettings(func(s *settings) { *s = next }), runOf(0), paddingOf(0))
}

// The ranges of the settings, as the page gives them.
var settingRanges = [settingCount]struct {
	name        string
	least, most int
}{
	{"hash", 0, 1}, {"hash-bits", 8, 16}, {"reach", 0, 32768}, {"chain", 0, 4096}, {"shortest", 3, 258}, {"far", 0, 32768},
	{"nice", 8, 258}, {"lazy", 0, 258}, {"good", 0, 258}, {"weigh", 0, 2}, {"enter-all", 0, 258}, {"enter-first", 1, 258},
}

// farMatch returns a frame with 32,769 zeros and a match of 3 more, whose distance is spelled out.
// All but one of those zeros are its history.
func farMatch(distance int) []byte {
	steps := corrections(lastBlock(fixed, false), func(s *script) { s.bit(&s.headless, false) }, noMatches, runOf(2), spelledOut(distance, 3, 0), paddingOf(0))
	return table(1, 0, 1, 1, flagResumed|flagHidden, 0, 0, windowSize, 1, 0, steps, zeros(windowSize+4))
}

func blocksAtBounds() []validFrame {
	var least, most settings
	for i, r := range settingRanges {
		*least.fields()[i], *most.fields()[i] = r.least, r.most
	}
	mostTokens := literalZeros(maxBlockTokens)
	mostTokens[0] &^= 1 // An empty block follows, which is the final one.
	mostTokens = append(mostTokens[:len(mostTokens)-1], 0x0c, 0)
	return []validFrame{
		{"longest-stored-block", onePiece(zeros(maxStored), lastBlock(stored, false)), []byte("\x01\xff\xff\x00\x00" + zeros(maxStored))},
		{"empty-blocks-between-others", onePiece("abc", earlierBlock(stored, 1), paddingOf(0), emptyBlock(stored), paddingOf(0), emptyBlock(fixed),
			lastBlock(stored, false), paddingOf(1)), unhex("00 0100 feff 61  00 0000 ffff  02 24 0200 fdff 6263")},
		{"most-tokens", onePiece(zeros(maxBlockTokens), earlierBlock(fixed, maxBlockTokens), noMatches, runOf(0), lastBlock(fixed, true)), mostTokens},
		{"least-settings", withSettings(least), unhex("4b0400")},
		{"greatest-settings", withSettings(most), unhex("4b0400")},
		{"greatest-distance", farMatch(windowSize), handMade(1, 1, int(fixed), 2, 0x30, -8, 1, -7, 29, -5, 1<<13-1, 13, 0, -7)},
	}
}

// rareChoices take turns that the streams of common compressors do not.
func rareChoices() []validFrame {
	storedParts := corrections(lastBlock(stored, false), paddingOf(0), lastBlock(stored, false), paddingOf(31), paddingOf(0))
	cutAfterABlock := corrections(lastBlock(fixed, true), func(s *script) { s.bit(&s.endless, false) }, lastBlock(stored, true), paddingOf(31), paddingOf(0))
	headless := plan{literals: code{0: 1, endOfBlock: 1}, headless: true}
	// The second match starts inside the first.
	lazyEntersAll := onePiece("-abcde,abcde.cde", lastBlock(fixed, false), newSettings(func(s *settings) { s.enterAll = 0 }), runOf(0), paddingOf(0))
	var letters []int
	for _, c := range "-abcde," {
		letters = append(letters, 0x30+int(c), -8)
	}
	// A match of 3 at a distance of 20,000 has a worth of -3, and no later one is found.
	worthless := corrections(lastBlock(fixed, false), func(s *script) { s.bit(&s.headless, false) },
		newSettings(func(s *settings) { s.weigh, s.far = 1, windowSize }), runOf(0), paddingOf(0))
	return []validFrame{
		{"stored-blocks-cut-and-resumed", table(1, 0, 1, 2, flagCut, 0, 0, 2, flagResumed, 0, 0, 1, 1, 0, storedParts, "ab"), unhex("00 0100 feff 61  f9 0100 feff 62")},
		{"piece-cut-after-a-whole-block", table(1, 0, 1, 2, flagCut, 0, 0, 1, 0, 0, 0, 0, cutAfterABlock), unhex("02  f9 0000 ffff")},
		{"headless-dynamic-block", table(1, 0, 1, 1, flagResumed, 0, 0, 0, 1, 0, corrections(headless.script, paddingOf(85))), handMade(1, 1, 85, 7)},
		{"lazy-matcher-passes-nothing-over", lazyEntersAll,
			handMade(slices.Concat([]int{1, 1, int(fixed), 2}, letters, []int{3, -7, 4, -5, 1, 1, 0x30 + '.', -8, 1, -7, 3, -5, 0, -7})...)},
		{"match-of-negative-worth", table(1, 0, 1, 1, flagResumed|flagHidden, 0, 0, 20_001, 1, 0, worthless, "-abc", zeros(19_997), "abc"),
			handMade(1, 1, int(fixed), 2, 1, -7, 28, -5, 20_000-16_385, 13, 0, -7)},
	}
}

func blocksPastBounds() []invalidFrame {
	pastItsPiece := corrections(earlierBlock(stored, 2), paddingOf(0), lastBlock(fixed, true))
	return []invalidFrame{
		{"stored-block-too-long", 5 + maxStored + 1, onePiece(zeros(maxStored+1), lastBlock(stored, false), paddingOf(0), paddingOf(0)), "too long"},
		{"stored-block-into-the-tail", 10, table(1, 0, 1, 1, 0, 0, 0, 2, pastItsPiece, "ab"), "too long"},
		{"padding-of-9-bits", 2, onePiece("", lastBlock(fixed, true), paddingOf(256)), "padding"},
		{"one-token-too-many", maxBlockTokens + 3, onePiece(zeros(maxBlockTokens+1), lastBlock(fixed, false), noMatches, runOf(0), paddingOf(0)), "too many tokens"},
	}
}

func tokensPastBounds() []invalidFrame {
	// The byte before the data is a literal of the piece, and would match.
	beforeTheData := corrections(lastBlock(fixed, false), sameSettings, runOf(2), spelledOut(2, 3, 0), paddingOf(0))
	// At the last "abc", the record is at distance 4, and the one other at distance 8.
	secondOther := func(s *script) {
		s.bit(&s.noRecord[1][0], true)
		s.bit(&s.unlisted, false)
		s.number(&s.other, 1)
	}
	onlyLong := newSettings(func(s *settings) { s.shortest = 9 })
	return []invalidFrame{
		{"distance-too-far", 6, farMatch(windowSize + 1), "names no match"},
		{"distance-into-the-literals", 5, table(1, 0, 1, 1, 0, 1, 0, 0, beforeTheData, "aaaaa"), "names no match"},
		{"match-of-two", 5, onePiece("aaa", lastBlock(fixed, false), sameSettings, runOf(2), spelledOut(1, 2, 0), paddingOf(0)), "names no match"},
		{"other-that-is-not-listed", 12, onePiece("-abc.abc,abc", lastBlock(fixed, false), onlyLong, runOf(10), secondOther), "names no match"},
		{"run-one-past-the-block", 3, onePiece("a", lastBlock(fixed, false), sameSettings, runOf(2), paddingOf(0)), "longer than its block"},
	}
}

func settingsPastBounds() (all []invalidFrame) {
	for i, r := range settingRanges {
		add := func(name string, value int) {
			s := initialSettings
			*s.fields()[i] = value
			all = append(all, invalidFrame{"setting-" + r.name + name, 3, withSettings(s), "setting"})
		}
		add("-too-high", r.most+1)
		if r.least > 0 {
			add("-too-low", r.least-1)
		}
	}
	return all
}
