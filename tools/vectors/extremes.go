package main

import (
	"bytes"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/codecs/streams"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// extremes are valid blocks that take a codec's rules to ends which ordinary data does not reach.
func extremes() []scenario {
	return slices.Concat(rangeExtremes(), mixedExtremes(), []scenario{
		valid("frozen-long-chain", "A chain of states far deeper than 255, so long that the rate reaches its floor. "+
			"A weight wraps round, and the odds reach both of their limits.", frozenLongChain),
		valid("frozen-deep-gaps", "States deeper than 255 have edges that lead to other such states.", frozenDeepGaps),
		valid("extended-runaway", "Biases, odds and favour reach both ends of their ranges, in states far deeper than 255.", extendedRunaway),
		coded("static-deepest", "static:antidict=", "States deeper than 255.", literal(zeros(35)+"\x01"+zeros(36)+"\x80"),
			strings.Repeat("0", 300), strings.Repeat("0", 270)+"11", strings.Repeat("0", 280)+"101"),
		valid("streams-deltas-no-digits", "A line without digits leaves the last number as it is.",
			stepped(deltasStep, 10, "", storedLeaf("41\nnone\n01")).as("41\nnone\n42")),
		valid("streams-long-parameters", "A leaf of mixed has three recipes of 32 lanes, in more than 255 bytes of parameters.", withLongLeafParams),
		valid("streams-catalog", "The catalog's table is coded with streams.", func(d *draft) {
			u := d.unit(hello())
			u.catalog.Table = storedLeaf(string(u.catalog.Table.Payload)).block(u.catalog.Table.Payload)
			d.write(u)
		}),
	})
}

// rangeExtremes have a stream of eight bytes FF. Its offset is never below the width, so each
// Bit is 0, and only the minimum in Symbol keeps the target below the total.
func rangeExtremes() []scenario {
	highest := bytes.Repeat([]byte{0xFF}, 8)
	// The last edge is taken each time, and it moves up once its count is the greater.
	lastEdges := specimen{spec: "extended:depth=0", content: "b" + strings.Repeat("aabb", 10)}
	return []scenario{
		valid("extended-range-minimum", "The payload is all ones, so that Symbol needs its minimum.", lastEdges.payload(func([]byte) []byte { return highest })),
		valid("mixed-range-minimum", "The span stream is all ones, so that Uniform needs its minimum.", func(d *draft) {
			var spans []span // zeros spell a text span of one byte
			for len(spanStream(spans...)) < len(highest) {
				spans = append(spans, span{textSpan, 1, 0})
			}
			content := d.Letters(len(spans), "etaoin shrdlu")
			block := d.encode("mixed:level=1", content)
			block.Payload = mixedPayload(highest, "", modelStream(block.Payload))
			d.addBlock(block, content)
		}),
	}
}

func mixedExtremes() []scenario {
	return []scenario{
		valid("mixed-tables-for-short", "mixed. The largest tables for a block of three bytes.", withParams([]byte{1, 14, 14, 14})),
		valid("mixed-tables-for-2048", "mixed. The largest tables for a block of 2,048 bytes.", withRun(2048, []byte{1, 16, 16, 16})),
		valid("mixed-least-chance", "mixed. So many like spans that estimates reach both ends of their range, and then another kind.", func(d *draft) {
			const count = 9000
			stored := string(d.Letters(count, "ab"))
			spans := append(slices.Repeat([]span{{storedSpan, 1, 0}}, count), span{copySpan, 100, count})
			withSpans(stored+stored[:100], stored, spans...)(d)
		}),
		coded("mixed-strand-start", "mixed:level=3", "Bases whose opposite strand runs up to the block's first byte.", strandsToStart),
	}
}

// withRun builds a block of n equal bytes that needs no model, and so decodes under any parameters.
func withRun(n int, params []byte) func(*draft) {
	return func(d *draft) {
		content := strings.Repeat("a", n)
		block := unmodelled(content, "a", span{storedSpan, 1, 0}, span{copySpan, uint64(n - 1), 1})
		block.Params = params
		d.addBlock(block, []byte(content))
	}
}

// strandsToStart has the reverse complement of its first bases many times, at each length that a key may have.
func strandsToStart(s sample.Source) []byte {
	data := s.Letters(200, "ACGT")
	for length := 8; length < 40; length++ {
		for _, base := range slices.Backward(data[:length]) {
			data = append(data, "TGCA"[strings.IndexByte("ACGT", base)])
		}
		data = append(data, s.Letters(60, "ACGT")...)
	}
	return data
}

func withLongLeafParams(d *draft) {
	wide := soundRecipe()
	wide.slots, wide.direct = 20, 11
	leaf := unmodelled("abc", "abc", span{storedSpan, 3, 0})
	leaf.Params = slices.Concat([]byte{0, 8, 8, 8}, wide.bytes(), wide.bytes(), wide.bytes())
	stepped(runsStep, 4, varints(0, 3, 1, 1), leafOf(leaf), storedLeaf("d")).as("abcd")(d)
}

// block returns the block of streams that is said to make content.
func (t stream) block(content []byte) format.Block {
	block := stored(content)
	block.Mode, block.Params = uint16(streams.Number), []byte{0}
	block.Antidictionary, block.Payload = []byte(t.plan), []byte(t.payload)
	return block
}
