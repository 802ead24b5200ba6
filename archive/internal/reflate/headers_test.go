package reflate

import (
	"bytes"
	"cmp"
	"compress/flate"
	"errors"
	"io"
	"maps"
	"slices"
	"testing"
)

// A code gives symbols their lengths. The others have 0.
type code map[int]int

// list returns the first n lengths.
func (c code) list(n int) []int {
	lengths := make([]int, n)
	for symbol := range lengths {
		lengths[symbol] = c[symbol]
	}
	return lengths
}

// word returns a symbol's canonical code, as a pair for handMade.
func (c code) word(symbol int) []int {
	before := 0 // the share of all words that come before it, in units of 2^-16
	for other, length := range c {
		if length > 0 && cmp.Or(cmp.Compare(length, c[symbol]), cmp.Compare(other, symbol)) < 0 {
			before += 1 << (16 - length)
		}
	}
	return []int{before >> (16 - c[symbol]), -max(c[symbol], 0)}
}

// staircase gives the lengths 1 to top to the first symbols, and then adds some more.
func staircase(top int, more code) code {
	c := maps.Clone(more)
	for i := range top {
		c[i] = 1 + i
	}
	return c
}

// A plan is a final dynamic block with no token. Nothing checks it.
type plan struct {
	literals, distances, runCode code
	counts                       [3]int      // how many lengths of each are sent
	runs                         map[int]run // by where they start; any other length is sent by itself
	surplus                      int         // is added to the count of distance lengths, and to nothing else
	headless                     bool
}

// planned returns the frame and the stream of a sound plan that has been edited.
func planned(edit func(*plan)) (frame, stream []byte) {
	p := plan{literals: code{0: 1, endOfBlock: 1}, distances: code{0: 1, 1: 1}, runCode: code{}, counts: [3]int{257, 2, runSymbols}}
	for symbol := range runSymbols {
		p.runCode[symbol] = 4 + symbol/13
	}
	edit(&p)
	if p.headless {
		return table(1, 0, 1, 1, flagResumed, 0, 0, 0, 1, 0, corrections(p.script, paddingOf(0))), handMade(p.literals.word(endOfBlock)...)
	}
	return onePiece("", p.script, paddingOf(0)), p.stream()
}

func (p *plan) sent() []int {
	return append(p.literals.list(p.counts[0]), p.distances.list(p.counts[1])...)
}

func (p *plan) eachRun(yield func(at int, r run) bool) {
	for at, sent := 0, p.sent(); at < len(sent); {
		r := cmp.Or(p.runs[at], run{uint8(min(max(sent[at], 0), maxCodeLength)), 1})
		yield(at, r)
		at += int(r.count)
	}
}

func (p *plan) orderedRunLengths() (lengths []int) {
	for _, symbol := range runLengthOrder {
		lengths = append(lengths, p.runCode[int(symbol)])
	}
	return lengths
}

func (p *plan) stream() []byte {
	pairs := []int{1, 1, int(dynamic), 2, (p.counts[0] - 257) & 31, 5, (p.counts[1] - 1) & 31, 5, (p.counts[2] - 4) & 15, 4}
	for _, length := range append(p.orderedRunLengths(), 0)[:p.counts[2]] {
		pairs = append(pairs, length&7, 3)
	}
	for _, r := range p.eachRun {
		pairs = append(pairs, p.runCode.word(int(r.symbol))...)
		if r.class() > 0 {
			s := runSpans[r.class()-1]
			pairs = append(pairs, (int(r.count)-int(s.base))&(1<<s.extra-1), int(s.extra))
		}
	}
	return handMade(append(pairs, p.literals.word(endOfBlock)...)...)
}

func (p *plan) script(s *script) {
	lastBlock(dynamic, true)(s)
	if p.headless {
		s.bit(&s.headless, true)
	}
	s.lengths(&s.header.lengths, p.literals, append(make([]uint32, endOfBlock), 1), literalSymbols, maxCodeLength)
	s.lengths(&s.header.lengths, p.distances, make([]uint32, distanceSymbols), distanceSymbols, maxCodeLength)
	if p.headless {
		return
	}
	s.count(0, p.literals.list(literalSymbols), 257, p.counts[0])
	s.count(1, p.distances.list(distanceSymbols), 1, p.counts[1]+p.surplus)
	counts, sent := make([]uint32, runSymbols), p.sent()
	for at, r := range p.eachRun {
		s.lengthRun(sent, p.counts[0], at, r)
		counts[r.symbol]++
	}
	s.lengths(&s.header.runLengths, p.runCode, counts, runSymbols, maxRunCodeLength)
	s.count(2, p.orderedRunLengths(), 4, p.counts[2])
}

// lengths is the page's Lengths, for a code of n symbols.
func (s *script) lengths(models *[maxCodeLength + 1]lengthModel, c code, counts []uint32, n, limit int) {
	depths := make([]uint8, n)
	huffmanDepths(depths, counts)
	for symbol, depth := range depths {
		m, change := &models[min(int(depth), limit)], c[symbol]-min(int(depth), limit)
		if !s.bit(&m.changed, change != 0) {
			continue
		}
		s.bit(&m.shorter, change < 0)
		for i, steps := 0, max(change, -change); i < min(steps, len(m.by)); i++ {
			s.bit(&m.by[i], i+1 < steps)
		}
	}
}

// count is the page's Count.
func (s *script) count(i int, lengths []int, least, n int) {
	for len(lengths) > least && lengths[len(lengths)-1] <= 0 {
		lengths = lengths[:len(lengths)-1]
	}
	s.change(&s.header.counts[i], len(lengths), n)
}

// lengthRun codes the run at a position of the lengths that are sent, of which h are the first code's.
func (s *script) lengthRun(sent []int, h, at int, r run) {
	length := func(i int) uint8 { return uint8(min(max(sent[i], 0), maxCodeLength)) }
	ahead := 1
	for at+ahead < len(sent) && at+ahead != h && length(at+ahead) == length(at) {
		ahead++
	}
	runClass(expectedClass(length(at), ahead, at > 0 && at != h && length(at-1) == length(at)), r.class())(s)
	if r.class() > 0 {
		s.change(&s.header.runCount[r.class()], min(ahead, [...]int{1: 6, 10, 138}[r.class()]), int(r.count))
	}
}

func headersAtBounds() []validFrame {
	valid := func(name string, edit func(*plan)) validFrame {
		frame, stream := planned(edit)
		return validFrame{name, frame, stream}
	}
	return []validFrame{
		valid("codes-of-one-symbol", func(p *plan) { p.literals, p.distances = code{endOfBlock: 1}, code{1: 1} }),
		valid("no-distance-code", func(p *plan) { p.distances, p.counts[1] = nil, 1 }),
		valid("longest-code-lengths", func(p *plan) {
			p.literals, p.distances, p.counts[1] = staircase(15, code{endOfBlock: 15}), staircase(15, code{15: 15}), 16
		}),
		valid("longest-run-code-lengths", func(p *plan) { p.runCode = staircase(7, code{7: 7}) }),
		valid("most-code-lengths", func(p *plan) { p.counts = [3]int{286, 30, 19} }),
		valid("shortest-and-longest-runs", func(p *plan) {
			p.runs = map[int]run{1: {17, 3}, 4: {16, 3}, 7: {16, 6}, 13: {17, 10}, 23: {18, 11}, 34: {18, 138}}
		}),
		valid("run-of-zeros-across-both-codes", func(p *plan) {
			p.distances, p.counts, p.runs = code{12: 1}, [3]int{259, 13, 19}, map[int]run{257: {18, 14}}
		}),
		valid("repeat-from-the-first-code", func(p *plan) {
			p.literals, p.distances = code{0: 1, 1: 2, endOfBlock: 2}, code{0: 2, 1: 2, 2: 2, 3: 2}
			p.counts[1], p.runs = 4, map[int]run{257: {16, 4}}
		}),
	}
}

func invalidPlan(name, cause string, edit func(*plan)) invalidFrame {
	frame, stream := planned(edit)
	return invalidFrame{name, len(stream), frame, cause}
}

func codesPastBounds() []invalidFrame {
	const noCode, length, count = "make no code", "code length is out of range", "count of code lengths"
	return []invalidFrame{
		invalidPlan("literal-code-incomplete", noCode, func(p *plan) { p.literals[0] = 2 }),
		invalidPlan("literal-code-oversubscribed", noCode, func(p *plan) { p.literals[1] = 15 }),
		invalidPlan("literal-code-of-one-long-symbol", noCode, func(p *plan) { p.literals = code{endOfBlock: 2} }),
		invalidPlan("distance-code-incomplete", noCode, func(p *plan) { p.distances = code{0: 2, 1: 2} }),
		invalidPlan("distance-code-oversubscribed", noCode, func(p *plan) { p.distances[2], p.counts[1] = 1, 3 }),
		invalidPlan("distance-code-of-one-long-symbol", noCode, func(p *plan) { p.distances = code{0: 2} }),
		invalidPlan("headless-literal-code-incomplete", noCode, func(p *plan) { p.headless, p.literals[0] = true, 2 }),
		invalidPlan("headless-distance-code-incomplete", noCode, func(p *plan) { p.headless, p.distances[0] = true, 2 }),
		invalidPlan("run-code-one-word-short", noCode, func(p *plan) { p.runCode = staircase(7, code{}) }),
		invalidPlan("run-code-one-word-over", noCode, func(p *plan) { p.runCode = staircase(7, code{7: 7, 8: 7}) }),

		// The first of each pair is complete as it is, and the second if its lengths are cut to the limit.
		invalidPlan("code-lengths-of-16", length, func(p *plan) { p.headless, p.distances = true, staircase(16, code{16: 16}) }),
		invalidPlan("code-length-of-16-for-15", length, func(p *plan) { p.literals = staircase(15, code{endOfBlock: 16}) }),
		invalidPlan("run-code-lengths-of-8", length, func(p *plan) { p.runCode = staircase(8, code{8: 8}) }),
		invalidPlan("run-code-length-of-8-for-7", length, func(p *plan) { p.runCode = staircase(7, code{7: 8}) }),
		invalidPlan("code-length-of-minus-1-for-0", length, func(p *plan) { p.literals[5] = -1 }),
		invalidPlan("end-of-block-without-a-code", length, func(p *plan) { p.literals = code{0: 1, 1: 1} }),
		invalidPlan("run-symbol-without-a-code", length, func(p *plan) { p.runCode = code{0: 1, 2: 1} }),

		invalidPlan("literal-lengths-too-few", count, func(p *plan) { p.literals = code{endOfBlock: 1, 257: 1} }),
		invalidPlan("literal-lengths-too-many", count, func(p *plan) { p.counts[0] = 287 }),
		invalidPlan("distance-lengths-too-few", count, func(p *plan) { p.counts[1] = 1 }),
		invalidPlan("distance-lengths-none", count, func(p *plan) { p.distances, p.counts[1] = nil, 0 }),
		invalidPlan("distance-lengths-too-many", count, func(p *plan) { p.counts[1] = 31 }),
		invalidPlan("distance-lengths-31-for-30", count, func(p *plan) { p.counts[1], p.surplus = 30, 1 }),
		invalidPlan("run-lengths-too-few", count, func(p *plan) { p.counts[2] = 18 }),
		invalidPlan("run-lengths-too-many", count, func(p *plan) { p.counts[2] = 20 }),
	}
}

func runsPastBounds() []invalidFrame {
	withRun := func(name string, at int, r run) invalidFrame {
		return invalidPlan(name, "does not fit", func(p *plan) { p.runs = map[int]run{at: r} })
	}
	return []invalidFrame{
		withRun("repeat-of-2", 2, run{16, 2}),
		withRun("repeat-of-7", 2, run{16, 7}),
		withRun("repeat-of-another-length", 1, run{16, 3}),
		withRun("short-run-of-2-zeros", 1, run{17, 2}),
		withRun("short-run-of-11-zeros", 1, run{17, 11}),
		withRun("long-run-of-10-zeros", 1, run{18, 10}),
		withRun("long-run-of-139-zeros", 1, run{18, 139}),
		withRun("run-over-another-length", 250, run{17, 7}),
		withRun("run-of-three-ones-as-zeros", 256, run{17, 3}),
		invalidPlan("run-past-the-last-length", "does not fit", func(p *plan) { p.counts[1], p.runs = 5, map[int]run{259: {17, 4}} }),
		invalidPlan("repeat-at-the-start", "does not fit", func(p *plan) { p.literals, p.runs = code{endOfBlock: 1}, map[int]run{0: {16, 3}} }),
	}
}

func TestPlannedStreamsAreDeflate(t *testing.T) {
	for _, c := range headersAtBounds() {
		if content, err := io.ReadAll(flate.NewReader(bytes.NewReader(c.output))); err != nil || len(content) > 0 {
			t.Errorf("%s: %q, %v", c.name, content, err)
		}
		// With a block that has content before it, the stream is worth a frame.
		text := prose(1, 900)
		stream := slices.Concat([]byte{0, 0x84, 0x03, 0x7b, 0xfc}, text, c.output)
		if got := expand(t, NewExpander(small), member(stream, text)).tally(); got.plain > 0 {
			t.Errorf("%s: %d bytes stay plain", c.name, got.plain)
		}
	}
}

func TestAStreamThatSendsTooManyLengthsIsDamaged(t *testing.T) {
	for _, counts := range [][3]int{{287, 2, 19}, {257, 31, 19}, {288, 32, 19}} {
		_, stream := planned(func(p *plan) { p.counts = counts })
		if _, err := gunzip(t, parts{{data: member(stream, nil)}}); !errors.Is(err, ErrGzipDamaged) {
			t.Errorf("%d: %v", counts, err)
		}
	}
}
