package main

import (
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

func badStreams() []scenario {
	ab := storedLeaf("ab")
	bad := func(name, about string, t stream) scenario { return invalid("streams-"+name, about, t.as("ab")) }
	step := func(number uint64, params string, parts ...string) stream {
		var leaves []stream
		for _, part := range parts {
			leaves = append(leaves, storedLeaf(part))
		}
		return stepped(number, 2, params, leaves...)
	}
	words := func(dictionary, text string) stream {
		return step(wordsStep, leads("\xff\xfe\xfd\xfc", 1, 1), dictionary, text)
	}
	const oneState = "\x00\x00\x00\x00"
	manyAB := "\x00ab\x00" + strings.Repeat("\x02\x00", 400)
	return slices.Concat(under("streams.md#1-the-plan",
		invalid("streams-parameters", "The block has two bytes of parameters.", specimen{spec: "streams", content: "ab"}.params(adding("\x00"))),
		invalid("streams-no-parameters", "The block has no parameters.", specimen{spec: "streams", content: "ab"}.edit(func(b *format.Block) { b.Params = nil })),
		bad("empty-frozen-payload", "A leaf of frozen has no bytes, but a payload.", stepped(runsStep, 2, varints(0, 2), ab, stream{0, varints(0, 6, 0, 0, 1), "x"})),
		invalid("streams-inner-damage", "A leaf's codec refuses it.", specimen{spec: "streams", content: pangram + pangram}.edit(func(b *format.Block) { b.Antidictionary[5] = 9 })),
		bad("no-plan", "The plan is empty.", stream{payload: "ab"}),
		bad("plan-short", "The plan ends within a leaf.", stream{plan: ab.plan[:4], payload: "ab"}),
		bad("plan-long", "The plan has a byte left over.", stream{plan: ab.plan + "\x00", payload: "ab"}),
		bad("payload-short", "The payload lacks a byte.", stream{plan: ab.plan, payload: "a"}),
		bad("payload-long", "The payload has a byte left over.", stream{plan: ab.plan, payload: "abc"}),
		bad("codec", "A leaf has codec 5.", stream{plan: varints(0, 5, 0, 5, 2) + ab.plan, payload: "ab"}),
		bad("step", "The step is 7.", step(7, "", "ab")),
		bad("no-parts", "A step has no parts.", stepped(runsStep, 2, varints(0, 2), ab, stepped(runsStep, 0, ""))),
		bad("many-parts", "A step has 257 parts.", step(runsStep, varints(0, 2), append([]string{"ab"}, make([]string, 256)...)...)),
		bad("wrong-parts", "Deltas has two parts.", step(deltasStep, "", "ab", "")),
		bad("step-parameters", "Deltas has a parameter.", step(deltasStep, "\x00", "ab")),
		bad("too-deep", "Nine steps are above a leaf.", nested("ab", 9)),
		bad("too-many", "There are 2,049 streams.", stepped(runsStep, 2, varints(0, 2), withStreams(2048))),
		invalid("streams-too-large", "The other streams add up to 8n + 1,025.", withGrowth(1033).as("a")),
	), under("streams.md#2-runs",
		bad("runs-part", "A run names a part that is not there.", step(runsStep, varints(0, 2, 1, 0), "ab")),
		bad("runs-half-pair", "The last run has no length.", step(runsStep, varints(0, 2, 0), "ab")),
		bad("runs-past-part", "A run is longer than its part.", step(runsStep, varints(0, 2), "a")),
		bad("runs-past-stream", "The runs are longer than the stream.", step(runsStep, varints(0, 3), "abc")),
		bad("runs-unused", "A part has a byte left over.", step(runsStep, varints(0, 2), "ab", "c")),
		bad("runs-short", "The runs are shorter than the stream.", step(runsStep, varints(0, 1), "a")),
	), under("streams.md#3-fields",
		bad("fields-no-states", "There are no states.", step(fieldsStep, "\x00", "ab")),
		bad("fields-many-states", "There are 1,025 states.", step(fieldsStep, varints(1025)+strings.Repeat(oneState, 1025), "ab")),
		bad("fields-part", "A state that is never reached names a part that is not there.", step(fieldsStep, "\x02"+oneState+"\x01\x00\x00\x00", "ab")),
		bad("fields-move", "A move that is never taken leads to no state.", step(fieldsStep, "\x01\x00\x00\x01z\x01\x00", "ab")),
		bad("fields-otherwise", "A state's otherwise is no state.", step(fieldsStep, "\x02"+oneState+"\x00\x02\x00\x00", "ab")),
		bad("fields-many-moves", "A state has nine moves.", step(fieldsStep, "\x01\x00\x00\x09"+zeros(19), "ab")),
		bad("fields-many-swaps", "A state has nine swaps.", step(fieldsStep, "\x01\x00\x00\x00\x09"+zeros(18), "ab")),
		bad("fields-runs-out", "A state's part has run out.", step(fieldsStep, "\x01"+oneState, "a", "b")),
		bad("fields-unused", "A part has a byte left over.", step(fieldsStep, "\x01"+oneState, "abc")),
	), under("streams.md#4-lines",
		bad("lines-ending", "The parameter is 2.", step(linesStep, "\x02", "ab", "")),
		bad("lines-cut", "The lengths end within a varint.", step(linesStep, "\x00", "ab", "\x80")),
		bad("lines-past-text", "A line is longer than the text.", step(linesStep, "\x00", "", "\x01")),
		bad("lines-past-stream", "A line end does not fit in the stream.", step(linesStep, "\x00", "ab", "\x02")),
		bad("lines-short", "The lines are shorter than the stream.", step(linesStep, "\x00", "a", "")),
	), under("streams.md#5-deltas",
		bad("deltas-length", "The part is longer than the stream.", step(deltasStep, "", "abc")),
		bad("deltas-short", "The part is shorter than the stream.", step(deltasStep, "", "a")),
	), under("streams.md#6-words",
		bad("words-no-escape", "Singles and doubles take all the leads.", step(wordsStep, leads("\xff\xfe", 1, 1), "", "ab")),
		bad("words-entry-cut", "The dictionary's last string has no end.", words("\x00ab", "ab")),
		bad("words-shared", "An entry shares more bytes than the word before has.", words("\x00a\x00\x02b\x00", "ab")),
		bad("words-empty", "A word is empty.", words("\x00\x00", "ab")),
		bad("words-long", "A word has 33 bytes.", words("\x00"+strings.Repeat("w", 33)+"\x00", "ab")),
		bad("words-missing", "A code names a word that is not there.", words("\x00ab\x00", "\xfe\x80")),
		bad("words-digit", "A code's last byte is below 128.", words(manyAB, "\xfd\x81\x7f")),
		bad("words-code-cut", "The text ends within a code.", words(manyAB, "ab\xfd\x80")),
		bad("words-escape-cut", "The text ends right after an escape.", words("", "ab\xfc")),
		bad("words-past-stream", "The words are longer than the stream.", words("\x00abc\x00", "\xff")),
		bad("words-short", "The words are shorter than the stream.", words("\x00a\x00", "\xff")),
		bad("words-first-digit", "The middle byte of a code is below 128.", words(manyAB, "\xfd\x00\x80")),
		invalid("streams-words-many", "A dictionary has 2²⁰ + 1 words.", withWords(1<<20+1)),
	), under("streams.md#7-branches",
		bad("branches-machine", "The machine is 2.", step(branchesStep, varints(2, 2, 0), "ab")),
		bad("branches-short", "The pieces leave a byte out.", step(branchesStep, varints(1, 1, 0), "ab")),
		bad("branches-long", "The pieces are longer than the part.", step(branchesStep, varints(0, 3, 0), "ab")),
		bad("branches-address", "An address is 2³⁰ + 1.", step(branchesStep, varints(0, 2, 1<<30+1), "ab")),
		bad("branches-half-pair", "The last piece has no address.", step(branchesStep, varints(0, 2), "ab")),
	))
}
