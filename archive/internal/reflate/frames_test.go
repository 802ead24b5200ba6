package reflate

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

const streamsDir = "../../../tools/vectors/testdata/deflated/"

var update = flag.Bool("update", false, "rewrite the lists of frames in "+streamsDir)

// A script writes corrections decision by decision, in the order of spec/deflate.md.
type script struct {
	coder
	model
}

func corrections(steps ...func(*script)) []byte {
	s := new(script)
	s.startEncoding()
	for _, step := range steps {
		step(s)
	}
	return s.finish()
}

// lastBlock begins a piece's last block, which is empty only if the piece is.
func lastBlock(kind blockKind, empty bool) func(*script) {
	return func(s *script) {
		s.bit(&s.more, false)
		s.change(&s.kind[boolToInt(empty)], int(dynamic), int(kind))
	}
}

// earlierBlock begins a block that is not the last and not empty.
func earlierBlock(kind blockKind, size int) func(*script) {
	return func(s *script) {
		s.bit(&s.more, true)
		s.bit(&s.empty, false)
		s.change(&s.kind[0], int(dynamic), int(kind))
		s.change(&s.size[boolToInt(kind == stored)], 0, size)
	}
}

func sameSettings(s *script) { s.bit(&s.retuned, false) }

func newSettings(edit func(*settings)) func(*script) {
	return func(s *script) {
		old, next := initialSettings, initialSettings
		edit(&next)
		s.bit(&s.retuned, true)
		for i, field := range next.fields() {
			s.change(&s.settings[i], *old.fields()[i], *field)
		}
	}
}

func runOf(n int) func(*script)     { return func(s *script) { s.number(&s.run, n) } }
func paddingOf(n int) func(*script) { return func(s *script) { s.number(&s.padding, n) } }

// spelledOut corrects a guessed literal to a match, where the matcher lists none.
func spelledOut(distance, whole, shortfall int) func(*script) {
	return func(s *script) {
		s.number(&s.distance, distance-1)
		s.number(&s.shortfall[1][lengthClass(whole)], shortfall)
	}
}

// lengthsOf codes the n lengths of a code that are expected to be 1 for the given symbols and 0
// for the others. Those in changed go up or down by 1.
func lengthsOf(runs bool, n int, ones []int, changed map[int]int) func(*script) {
	return func(s *script) {
		models := &s.header.lengths
		if runs {
			models = &s.header.runLengths
		}
		for symbol := range n {
			m := &models[boolToInt(slices.Contains(ones, symbol))]
			if s.bit(&m.changed, changed[symbol] != 0) {
				s.bit(&m.shorter, changed[symbol] < 0)
				s.bit(&m.by[0], false)
			}
		}
	}
}

// emptyDynamic is a dynamic block with no token, up to the counts of its lengths.
func emptyDynamic(literals map[int]int) func(*script) {
	return func(s *script) {
		lastBlock(dynamic, true)(s)
		lengthsOf(false, literalSymbols, []int{0, endOfBlock}, literals)(s)
		lengthsOf(false, distanceSymbols, []int{0, 1}, nil)(s)
	}
}

func countsOf(literals, distances int) func(*script) {
	return func(s *script) {
		s.change(&s.header.counts[0], 257, literals)
		s.change(&s.header.counts[1], 2, distances)
	}
}

func runClass(expected, class int) func(*script) {
	return func(s *script) { s.change(&s.header.runSymbol[expected], expected, class) }
}

func zeroRun(expected, count int) func(*script) {
	return func(s *script) {
		runClass(3, 3)(s)
		s.change(&s.header.runCount[3], expected, count)
	}
}

// expectedRuns are those of emptyDynamic: 1, 138 zeros, 117 zeros, 1, and 1, 1 for the distances.
func expectedRuns(s *script) {
	for _, step := range []func(*script){runClass(0, 0), zeroRun(138, 138), zeroRun(117, 117), runClass(0, 0), runClass(0, 0), runClass(0, 0)} {
		step(s)
	}
}

func runLengthsOf(changed map[int]int, count int) func(*script) {
	return func(s *script) {
		lengthsOf(true, runSymbols, []int{1, repeatZeros}, changed)(s)
		s.change(&s.header.counts[2], 18, count)
	}
}

// table writes numbers as varints, and byte slices after their lengths.
func table(fields ...any) (b []byte) {
	for _, field := range fields {
		switch v := field.(type) {
		case int:
			b = appendNumber(b, v)
		case []byte:
			b = appendBytes(b, v)
		case string:
			b = append(b, v...)
		}
	}
	return b
}

// onePiece returns a frame of one plain piece.
func onePiece(content string, steps ...func(*script)) []byte {
	return table(1, 0, 1, 1, 0, 0, 0, 0, corrections(steps...), content)
}

func unhex(s string) []byte { return must(hex.DecodeString(strings.ReplaceAll(s, " ", ""))) }

type validFrame struct {
	name          string
	frame, output []byte
}

// emptyFixed is the corrections of the stream 03 00.
var emptyFixed = corrections(lastBlock(fixed, true))

func validFrames() []validFrame {
	return slices.Concat(validLayouts(), tablesAtBounds(), blocksAtBounds(), rareChoices(), headersAtBounds())
}

func validLayouts() []validFrame {
	storedBlock := corrections(lastBlock(stored, false))
	return []validFrame{
		{"the-trace", table(1, 0, 1, 1, int(zlibTrailer), 0, []byte{0x78, 0x9c}, 0,
			corrections(lastBlock(fixed, false), sameSettings, runOf(9), spelledOut(8, 11, 0)), "one two one two one\n"),
			unhex("789c cbcf4b552829cf5740a2b900 4d040705")},
		{"empty-fixed-block", onePiece("", lastBlock(fixed, true)), unhex("0300")},
		{"padding-that-is-not-zero", onePiece("a", lastBlock(stored, false), paddingOf(31)), unhex("f9 0100 feff 61")},
		{"empty-dynamic-block", onePiece("", emptyDynamic(nil), countsOf(257, 2), expectedRuns, runLengthsOf(nil, 18)),
			unhex("05c1 8100 0000 0000 10ff d508")},
		{"literals-side-and-tail", table(1, 0, 1, 1, 0, 1, []byte("s"), 2, storedBlock, "lct"), []byte("ls\x01\x01\x00\xfe\xffct")},
		{"gzip-trailer", table(1, 0, 1, 1, int(gzipTrailer), 0, 0, 0, storedBlock, "a"), unhex("01 0100 feff 61 43beb7e8 01000000")},
		{"two-segments", table(1, 0, 2, 1, 0, 0, 0, 1, emptyFixed, 2, 1, 0, 0, 0, 0, emptyFixed), unhex("0300 0300")},
		{"two-layers", table(2, 2, 0, 1, 1, 0, 0, 0, 0, storedBlock, 0, 1, 1, 0, 0, 0, 0, emptyFixed), unhex("01 0200 fdff 0300")},
		{"seams", table(1, 2, 3, "CRC!", 1, 2, 7, 1, 1, 0, 0, 0, 0, emptyFixed),
			slices.Concat([]byte("\x03CRC!\x00\x00\x00\x01IDAT\x00"), unhex("28387de8"), []byte("\x00\x00\x00\x07IDAT"))},
		{"lead-bits-and-hidden-history", table(1, 0, 1, 1, flagResumed|flagHidden, 0, 0, 4, 0b1101, 0,
			corrections(lastBlock(fixed, false), func(s *script) { s.bit(&s.headless, true) }, sameSettings, runOf(0)), "-abcabc"),
			unhex("0522 00")},
	}
}

type invalidFrame struct {
	name   string
	length int
	frame  []byte
	cause  string
}

func invalidTables() []invalidFrame {
	piece := func(fields ...any) []byte {
		return slices.Concat(table(1, 0, 1, 1), table(fields...), table(emptyFixed))
	}
	sound := piece(0, 0, 0, 0)
	return []invalidFrame{
		{"no-layer", 2, table(0), "number of layers"},
		{"four-layers", 2, table(4, 2, 2, 2), "number of layers"},
		{"layer-too-long", 2, table(2, MaxLength+1), "length of a layer"},
		{"tables-cut-short", 2, sound[:len(sound)-1], "cut short"},
		{"number-too-long", 2, table(1, strings.Repeat("\x80", 10), 0), "number of seams"},
		{"too-many-seams", 2, table(1, maxSeams+1), "number of seams"},
		{"chunk-too-long", 14, table(1, 1, 0, "\x80\x80\x80\x80\x10", string(sound[2:])), "chunk's length"},
		{"seam-outside-the-output", 14, table(1, 1, 6, 0, string(sound[2:])), "seam lies outside"},
		{"no-segment", 2, table(1, 0, 0), "number of segments"},
		{"no-piece", 2, table(1, 0, 1, 0, 0), "number of pieces"},
		{"too-many-pieces", 2, table(1, 0, 1, maxPieces+1), "number of pieces"},
		{"segment-outside-the-output", 4, table(1, 0, 2, 1, 0, 0, 0, 1, emptyFixed, 5, 1, 0, 0, 0, 0, emptyFixed), "segment lies outside"},
		{"unknown-flag", 2, piece(flagsEnd, 0, 0, 0), "flags is out of range"},
		{"unknown-trailer", 2, piece(3, 0, 0, 0), "do not go together"},
		{"trailer-of-a-cut-piece", 1, piece(flagCut|int(zlibTrailer), 0, 0, 0), "do not go together"},
		{"trailer-of-a-resumed-piece", 6, piece(flagResumed|int(zlibTrailer), 0, 0, 0, 1, 0), "do not go together"},
		{"hidden-but-not-resumed", 2, piece(flagHidden, 0, 0, 0), "do not go together"},
		{"history-too-long", 2, piece(flagResumed, 0, 0, windowSize+1, 1, 0), "history"},
		{"history-before-the-content", 2, piece(flagResumed, 0, 0, 1, 1, 0), "outside the content"},
		{"lead-of-zero", 2, piece(flagResumed, 0, 0, 0, 0, 0), "lead"},
		{"literals-outside-the-content", 3, piece(0, 1, 0, 0), "outside the content"},
		{"piece-outside-the-content", 2, piece(0, 0, 0, 2), "outside the content"},
		{"output-too-short", 3, sound, "wrong length"},
		{"output-too-long", 1, sound, "wrong length"},
	}
}

func invalidCorrections() []invalidFrame {
	const text = "one two one two one\n"
	tokens := func(steps ...func(*script)) []byte {
		return onePiece(text, append([]func(*script){lastBlock(fixed, false), sameSettings}, steps...)...)
	}
	runs := func(steps ...func(*script)) []byte {
		return onePiece("", append([]func(*script){emptyDynamic(nil), countsOf(257, 2)}, steps...)...)
	}
	return []invalidFrame{
		{"unknown-block-kind", 2, onePiece("", lastBlock(3, true)), "unknown kind"},
		{"stored-block-past-the-piece", 12, onePiece("a", earlierBlock(stored, 2)), "too long"},
		{"tokens-past-the-piece", 4, onePiece("a", earlierBlock(fixed, 2), sameSettings, runOf(0), lastBlock(fixed, true)), "too many tokens"},
		{"stored-padding-too-large", 6, onePiece("a", lastBlock(stored, false), paddingOf(32)), "padding"},
		{"last-padding-too-large", 2, onePiece("", lastBlock(fixed, true), paddingOf(64)), "padding"},
		{"chain-too-long", 3, onePiece("a", lastBlock(fixed, false), newSettings(func(s *settings) { s.chain = 4097 })), "setting"},
		{"shortest-too-short", 3, onePiece("a", lastBlock(fixed, false), newSettings(func(s *settings) { s.shortest = 2 })), "setting"},
		{"run-past-the-block", 14, tokens(runOf(12)), "longer than its block"},
		{"distance-before-the-history", 13, tokens(runOf(9), spelledOut(9, 0, 0)), "names no match"},
		{"distance-that-does-not-match", 13, tokens(runOf(9), spelledOut(7, 0, 0)), "names no match"},
		{"shortfall-too-large", 13, tokens(runOf(9), spelledOut(8, 11, 9)), "names no match"},
		{"record-that-is-not-listed", 14, tokens(runOf(10), func(s *script) {
			s.bit(&s.isLiteral[lengthClass(10)][0], false)
			s.bit(&s.noRecord[0][lengthClass(10)], false)
			s.number(&s.record[0][0], 1)
		}), "names no match"},
		{"symbol-without-a-code", 12, onePiece("", emptyDynamic(map[int]int{endOfBlock: -1})), "code length is out of range"},
		{"negative-code-length", 12, onePiece("", emptyDynamic(map[int]int{5: -1})), "code length is out of range"},
		{"code-length-left-out", 12, onePiece("", emptyDynamic(nil), countsOf(257, 1)), "count of code lengths"},
		{"too-many-code-lengths", 12, onePiece("", emptyDynamic(nil), countsOf(287, 2)), "count of code lengths"},
		{"repeat-of-no-length", 12, runs(runClass(0, 1)), "does not fit"},
		{"run-of-zeros-that-are-not", 12, runs(runClass(0, 2)), "does not fit"},
		{"unknown-class-of-run", 12, runs(runClass(0, 4)), "does not fit"},
		{"run-too-long", 12, runs(runClass(0, 0), zeroRun(138, 139)), "does not fit"},
		{"run-code-oversubscribed", 12, runs(expectedRuns, runLengthsOf(map[int]int{0: 1}, 18)), "make no code"},
		{"run-code-incomplete", 12, runs(expectedRuns, runLengthsOf(map[int]int{1: 1}, 18)), "make no code"},
	}
}

func invalidFrames() []invalidFrame {
	return slices.Concat(invalidTables(), invalidCorrections(),
		tablesPastBounds(), blocksPastBounds(), tokensPastBounds(), settingsPastBounds(), codesPastBounds(), runsPastBounds())
}

func TestValidFrames(t *testing.T) {
	for _, c := range validFrames() {
		got := make([]byte, len(c.output))
		if err := Rebuild(t.Context(), got, c.frame, 2); err != nil || !bytes.Equal(got, c.output) {
			t.Errorf("%s: %.100x, %v", c.name, got, err)
		}
	}
}

func TestNewSettingsHoldForAWhile(t *testing.T) {
	frame := onePiece("ab", earlierBlock(fixed, 1), newSettings(func(s *settings) { s.chain = 1 }), runOf(0),
		lastBlock(fixed, false), runOf(0), paddingOf(5))
	want := handMade(0, 1, int(fixed), 2, 0x30+'a', -8, 0, -7, 1, 1, int(fixed), 2, 0x30+'b', -8, 0, -7, 5, 4)
	got := make([]byte, len(want))
	if err := Rebuild(t.Context(), got, frame, 1); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x, %v", got, err)
	}
}

func TestABlockWithTooManyTokensIsCutInTwo(t *testing.T) {
	const n = maxBlockTokens + 1
	file := member(literalZeros(n), make([]byte, n))
	if got := expand(t, NewExpander(Options{}), file).tally(); len(got.content) != n {
		t.Errorf("%d bytes of content", len(got.content))
	}
}

func TestInvalidFrames(t *testing.T) {
	for _, c := range invalidFrames() {
		err := Rebuild(t.Context(), make([]byte, c.length), c.frame, 2)
		if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

// shortHex is hex in which a long repetition is a word of its own, as in "01 0300*500 02".
func shortHex(b []byte) string {
	var text []byte
	for len(b) > 0 {
		period, count := repetition(b)
		if count == 1 {
			text = hex.AppendEncode(text, b[:period])
		} else {
			text = fmt.Appendf(text, " %x*%d ", b[:period], count)
		}
		b = b[period*count:]
	}
	return strings.Join(strings.Fields(string(text)), " ")
}

// repetition finds a short string that b begins with at least 100 times, or else gives its first byte once.
func repetition(b []byte) (period, count int) {
	for period := 1; period <= min(seamSize, len(b)); period++ {
		if count := 1 + commonLength(b, period, period, len(b)-period)/period; count >= 100 {
			return period, count
		}
	}
	return 1, 1
}

// The tool that makes the vectors cannot import this package, so it reads the frames from a file.
func TestListOfFramesIsCurrent(t *testing.T) {
	type listed struct {
		Name   string `json:"name"`
		Length int    `json:"length"`
		Frame  string `json:"frame"`
		Output string `json:"output,omitempty"` // only of a valid frame
	}
	var list []listed
	for _, c := range validFrames() {
		list = append(list, listed{c.name, len(c.output), shortHex(c.frame), shortHex(c.output)})
	}
	for _, c := range invalidFrames() {
		list = append(list, listed{Name: c.name, Length: c.length, Frame: shortHex(c.frame)})
	}
	want := append(must(json.MarshalIndent(list, "", " ")), '\n')
	if *update {
		must(0, os.WriteFile(streamsDir+"frames.json", want, 0o644))
	}
	if !bytes.Equal(must(os.ReadFile(streamsDir+"frames.json")), want) {
		t.Error("frames.json is out of date; run this test with -update")
	}
}
