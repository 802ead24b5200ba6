package main

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// The kinds of span (spec/mixed.md, section 3).
const (
	textSpan    = 0
	recordsSpan = 1
	storedSpan  = 4
	copySpan    = 5
)

const mixedMode = 4

// A span has a distance or a stride as its argument, if its kind takes one.
type span struct{ kind, length, argument uint64 }

// spanStream codes any list of spans, sound or not.
func spanStream(spans ...span) []byte {
	var kinds, lengths [8]tree
	var distances, strides tree
	var last uint64
	e := newRangeEncoder()
	for _, s := range spans {
		kinds[last].write(e, 3, s.kind)
		lengths[s.kind].writeNumber(e, s.length)
		last = s.kind
		switch s.kind {
		case copySpan:
			distances.writeNumber(e, s.argument)
		case recordsSpan:
			strides.writeNumber(e, s.argument)
		}
	}
	return e.finish()
}

func mixedPayload(spans []byte, storedBytes string, model []byte) []byte {
	return slices.Concat([]byte(varints(uint64(len(spans)))), spans, []byte(varints(uint64(len(storedBytes)))+storedBytes), model)
}

// modelStream returns that of a payload with a short span stream and no stored bytes.
func modelStream(payload []byte) []byte { return payload[1+payload[0]+1:] }

// unmodelled returns a block that claims to be content, and whose model stream holds nothing.
func unmodelled(content, storedBytes string, spans ...span) format.Block {
	b := stored([]byte(content))
	b.Mode, b.Params, b.Payload = mixedMode, []byte{1, 8, 8, 8}, mixedPayload(spanStream(spans...), storedBytes, make([]byte, 4))
	return b
}

func withSpans(content, storedBytes string, spans ...span) func(*draft) {
	return func(d *draft) { d.addBlock(unmodelled(content, storedBytes, spans...), []byte(content)) }
}

// withStride gives another stride to one byte of records, whose model stream does not depend on it.
func withStride(stride uint64) func(*draft) {
	return specimen{spec: "mixed", content: "\x01"}.payload(func(payload []byte) []byte {
		return mixedPayload(spanStream(span{recordsSpan, 1, stride}), "", modelStream(payload))
	})
}

// withParams gives other parameters to a block that is all stored, and so decodes under any.
func withParams(params ...[]byte) func(*draft) {
	return func(d *draft) {
		b := unmodelled("abc", "abc", span{storedSpan, 3, 0})
		b.Params = slices.Concat(params...)
		d.addBlock(b, []byte("abc"))
	}
}

// A recipe is spelled out with one context for all its lanes.
type recipe struct {
	slots, direct byte
	context       [5]byte
	keys, gates   []byte

	ranked, candidates, leadLength, keySparsity, restLength, shortcutLength, countLimit byte
	directLimit, weightRate, biasRate                                                   uint16
}

func (r recipe) bytes() []byte {
	lanes := func(n byte) []byte { return append([]byte{n}, slices.Repeat(r.context[:], int(n))...) }
	list := func(items []byte) []byte { return append([]byte{byte(len(items))}, items...) }
	b := slices.Concat(lanes(r.slots), list(r.keys), lanes(r.direct), list(r.gates),
		[]byte{r.ranked, r.candidates, 255, r.leadLength, r.keySparsity, r.restLength, r.shortcutLength, 255, 255, r.countLimit})
	for _, value := range []uint16{r.directLimit, r.weightRate, r.biasRate} {
		b = binary.LittleEndian.AppendUint16(b, value)
	}
	return b
}

// soundRecipe has each value at an end of its range.
func soundRecipe() recipe {
	return recipe{
		slots: 4, direct: 3, context: [5]byte{255, 17, 64, 17, 64}, keys: []byte{24}, gates: []byte{17, 0, 0, 0, 0},
		ranked: 4, candidates: 8, leadLength: 1, keySparsity: 8, restLength: 1, shortcutLength: 1, countLimit: 2,
		directLimit: 1020, weightRate: 1023, biasRate: 1023,
	}
}

// withRecipe changes the last of three sound recipes.
func withRecipe(edit func(*recipe)) func(*draft) {
	sound, edited := soundRecipe(), soundRecipe()
	edit(&edited)
	return withParams([]byte{0, 8, 8, 8}, sound.bytes(), sound.bytes(), edited.bytes())
}

func validSpans() []scenario {
	return []scenario{
		valid("mixed-spans", "mixed. Only stored and copy spans: copies from the block's start, at distance 1, and of a copy.",
			withSpans("abcabc"+strings.Repeat("d", 1000)+"cab", "abcd",
				span{storedSpan, 3, 0}, span{copySpan, 3, 3}, span{storedSpan, 1, 0}, span{copySpan, 999, 1}, span{copySpan, 3, 1004})),
		valid("mixed-stride-largest", "mixed. One byte of records with a stride of 65,536.", withStride(65536)),
		wrappingSums(),
		valid("mixed-recipe-bounds", "mixed. A stored span, under recipes whose values are at the ends of their ranges.", withRecipe(func(*recipe) {})),
	}
}

func badMixedParams() []scenario {
	return under("mixed.md#2-parameters",
		invalid("mixed-short-parameters", "The parameters end early.", withParams([]byte{1, 8, 8})),
		invalid("mixed-long-parameters", "The parameters have a byte left over.", withParams([]byte{1, 8, 8, 8, 0})),
		invalid("mixed-no-recipes", "The preset is 0, and no recipe follows.", withParams([]byte{0, 8, 8, 8})),
		invalid("mixed-preset", "The preset is 4.", withParams([]byte{4, 8, 8, 8})),
		invalid("mixed-slot-bits-low", "slotBits is 7.", withParams([]byte{1, 7, 8, 8})),
		invalid("mixed-slot-bits-high", "slotBits is 27.", withParams([]byte{1, 27, 8, 8})),
		invalid("mixed-tables-for-n", "slotBits is 15, too many for a short block.", withParams([]byte{1, 15, 8, 8})),
		invalid("mixed-match-bits-low", "matchBits is 7.", withParams([]byte{1, 8, 7, 8})),
		invalid("mixed-match-bits-high", "matchBits is 27.", withParams([]byte{1, 8, 27, 8})),
		invalid("mixed-direct-bits-low", "directBits is 7.", withParams([]byte{1, 8, 8, 7})),
		invalid("mixed-direct-bits-high", "directBits is 21.", withParams([]byte{1, 8, 8, 21})))
}

func badRecipes() []scenario {
	bad := func(name, about string, edit func(*recipe)) scenario {
		return invalid("mixed-recipe-"+name, "In a recipe that no span uses, "+about+".", withRecipe(edit))
	}
	return under("mixed.md#2-parameters",
		bad("slots-2", "S is 2", func(r *recipe) { r.slots, r.ranked, r.direct = 2, 2, 5 }),
		bad("slots-3", "S is 3 and L is 8", func(r *recipe) { r.slots, r.ranked, r.direct = 3, 3, 4 }),
		bad("light-gate", "the lanes are those of a light one, but G is not 0", func(r *recipe) { r.slots, r.ranked, r.direct = 3, 3, 2 }),
		bad("lanes-9", "L is 9", func(r *recipe) { r.direct = 4 }),
		bad("lanes-40", "L is 40", func(r *recipe) { r.slots, r.direct = 20, 19 }),
		bad("no-keys", "M is 0", func(r *recipe) { r.keys, r.direct = nil, 4 }),
		bad("keys-3", "M is 3", func(r *recipe) { r.keys, r.direct = []byte{4, 5, 6}, 1 }),
		bad("key-low", "a key is 0", func(r *recipe) { r.keys = []byte{0} }),
		bad("key-high", "a key is 25", func(r *recipe) { r.keys = []byte{25} }),
		bad("gates-6", "G is 6", func(r *recipe) { r.gates = make([]byte, 6) }),
		bad("gate", "a gate is 18", func(r *recipe) { r.gates = []byte{18} }),
		bad("fact", "factA is 18", func(r *recipe) { r.context[1] = 18 }),
		bad("bits", "bitsB is 65", func(r *recipe) { r.context[4] = 65 }),
		bad("ranked-low", "ranked is 0", func(r *recipe) { r.ranked = 0 }),
		bad("ranked-high", "ranked is S + 1", func(r *recipe) { r.ranked++ }),
		bad("candidates", "candidates is 9", func(r *recipe) { r.candidates++ }),
		bad("lead-length", "leadLength is 0", func(r *recipe) { r.leadLength-- }),
		bad("key-sparsity", "keySparsity is 9", func(r *recipe) { r.keySparsity++ }),
		bad("rest-length", "restLength is 0", func(r *recipe) { r.restLength-- }),
		bad("shortcut-length", "shortcutLength is 0", func(r *recipe) { r.shortcutLength-- }),
		bad("count-limit", "countLimit is 1", func(r *recipe) { r.countLimit-- }),
		bad("direct-limit", "directLimit is 1,021", func(r *recipe) { r.directLimit++ }),
		bad("weight-rate", "weightRate is 1,024", func(r *recipe) { r.weightRate++ }),
		bad("bias-rate", "biasRate is 1,024", func(r *recipe) { r.biasRate++ }))
}

func badSpans() []scenario {
	sound, abc := specimen{spec: "mixed", content: pangram}, span{storedSpan, 3, 0}
	spanEnd := func(edit func([]byte) []byte) func(*draft) {
		return specimen{spec: "mixed", content: "abc"}.payload(func([]byte) []byte { return mixedPayload(edit(spanStream(abc)), "abc", make([]byte, 4)) })
	}
	payload := func(bytes string) func(*draft) { return sound.payload(func([]byte) []byte { return []byte(bytes) }) }
	return slices.Concat(under("mixed.md#10-what-a-decoder-refuses",
		invalid("mixed-antidictionary", "There is an antidictionary.", sound.antidictionary(adding("\x00"))),
		invalid("mixed-no-payload", "The payload is empty.", payload("")),
		invalid("mixed-cut-varint", "The payload ends inside its second varint.", payload("\x04"+zeros(4)+"\x80")),
		invalid("mixed-cut-spans", "The payload ends inside the span stream.", payload("\x04"+zeros(3))),
		invalid("mixed-cut-stored", "The payload claims 2⁶⁴ − 1 stored bytes.", payload("\x04"+zeros(4)+varints(1<<64-1)+zeros(4))),
		invalid("mixed-kind-6", "A span has kind 6.", withSpans("abc", "abc", span{6, 3, 0})),
		invalid("mixed-kind-7", "A span has kind 7.", withSpans("abc", "abc", span{7, 3, 0})),
		invalid("mixed-span-long", "A span runs one byte past n.", withSpans("abcab", "abc", abc, span{copySpan, 3, 3})),
		invalid("mixed-span-huge", "A span has 2³² − 1 bytes.", withSpans("abcab", "abc", abc, span{copySpan, 1<<32 - 1, 3})),
		invalid("mixed-distance", "A copy starts one byte before the block.", withSpans("abc\x00ab", "abc", abc, span{copySpan, 3, 4})),
		invalid("mixed-distance-huge", "A distance is 2³² − 1.", withSpans("abc\x00", "abc", abc, span{copySpan, 1, 1<<32 - 1})),
		invalid("mixed-stride-none", "The first stride is 1, which stands for the last: 0.", withStride(1)),
		invalid("mixed-stride-high", "A stride is 65,537.", withStride(65537)),
		invalid("mixed-stored-short", "The stored bytes run out.", withSpans("ab\x00", "ab", abc)),
		invalid("mixed-stored-long", "A stored byte is left over.", withSpans("abc", "abcd", abc)),
	), streamEnds("mixed-span-stream", "The span stream", spanEnd), streamEnds("mixed-model-stream", "The model stream", sound.payload))
}
