package main

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// A specimen is a sound block, from which to make unsound ones.
type specimen struct {
	spec, content string
	words         []string
}

func (s specimen) edit(edit func(*format.Block)) func(*draft) {
	return func(d *draft) {
		block := d.encode(s.spec, []byte(s.content), s.words...)
		edit(&block)
		d.addBlock(block, []byte(s.content))
	}
}

func (s specimen) params(edit func([]byte) []byte) func(*draft) {
	return s.edit(func(b *format.Block) { b.Params = edit(b.Params) })
}

func (s specimen) antidictionary(edit func([]byte) []byte) func(*draft) {
	return s.edit(func(b *format.Block) { b.Antidictionary = edit(b.Antidictionary) })
}

func (s specimen) payload(edit func([]byte) []byte) func(*draft) {
	return s.edit(func(b *format.Block) { b.Payload = edit(b.Payload) })
}

// streamEnds breaks the end-of-stream check of a stream that is last in its field.
func streamEnds(name, what string, editing func(func([]byte) []byte) func(*draft)) []scenario {
	return under("rangecoder.md#decoding",
		invalid(name+"-short", what+" lacks its last word.", editing(without(4))),
		invalid(name+"-long", what+" has a word of zeros too many.", editing(adding(zeros(4)))),
		invalid(name+"-odd", what+" has a byte too many.", editing(adding(zeros(1)))))
}

const pangram = "the quick brown fox jumps over the lazy dog, and the lazy dog lets the fox jump"

func invalidCodecs() []scenario {
	return slices.Concat(badStatic(), badExtended(), badDynamic(), badMixedParams(), badRecipes(), badSpans())
}

func badStatic() []scenario {
	words := []string{"11", "000", "10101"}
	adaptive, erase := specimen{"static:antidict=", "\x4a", words}, specimen{"static:coder=erase,antidict=", "\x4a", words}
	return slices.Concat(under("static.md#what-a-decoder-refuses",
		invalid("static-no-parameters", "There are no parameters.", adaptive.params(without(1))),
		invalid("static-long-parameters", "There are two bytes of parameters.", adaptive.params(adding("\x00"))),
		invalid("static-coder", "The coder is 2.", adaptive.params(setting(0, 2))),
		invalid("static-edges-above-alphabet", "E is 2S + 1.", adaptive.antidictionary(setting(1, 15))),
		invalid("static-more-states", "The stream makes S + 1 states.", erase.antidictionary(setting(0, 6))),
		invalid("static-erase-short", "The payload ends too soon; the missing bits would be 0.", specimen{"static:coder=erase,antidict=", zeros(2), []string{"11"}}.payload(without(1))),
		invalid("static-erase-long", "The payload has a byte of which no bit is used.", erase.payload(adding("\x00"))),
		invalid("static-erase-padding", "A 1 fills the payload's last byte.", erase.payload(badPadding)),
		invalid("static-erase-needless", "There is a payload, but no Case 2.", specimen{"static:coder=erase,antidict=", zeros(2), []string{"1"}}.payload(adding("\x00"))),
	), streamEnds("static-payload", "The payload", specimen{spec: "static", content: pangram}.payload))
}

func badExtended() []scenario {
	// It has 5 states and 16 edges.
	example := specimen{"extended:antidict=", "abracadabra", strings.Fields("aa ar ba bb bc bd cab")}
	claiming := func(counts string) func(*draft) {
		return example.antidictionary(func(b []byte) []byte { return append([]byte(counts), b[2:]...) })
	}
	padded := func(states, edges uint64) func(*draft) {
		return example.antidictionary(func(b []byte) []byte { return []byte(varints(states, edges) + string(b[2:]) + zeros(4096)) })
	}
	return slices.Concat(under("extended.md#what-a-decoder-refuses",
		invalid("extended-parameters", "There are parameters.", example.params(adding("\x00"))),
		invalid("extended-no-antidictionary", "The antidictionary is empty.", example.antidictionary(firstBytes(0))),
		invalid("extended-count-cut", "The antidictionary ends inside E.", example.antidictionary(func([]byte) []byte { return []byte{5, 0x90} })),
		invalid("extended-states-padded", "S ends in a 0 byte.", claiming("\x85\x00\x10")),
		invalid("extended-edges-padded", "E ends in a 0 byte.", claiming("\x05\x90\x00")),
		invalid("extended-no-states", "S is 0.", claiming(varints(0, 16))),
		invalid("extended-states-range", "S is 2²⁴ + 1.", padded(1<<24+1, 1<<24+1)),
		invalid("extended-edges-range", "E is 2²⁶ + 1.", padded(1<<20, 1<<26+1)),
		invalid("extended-edges-below-states", "E is less than S.", claiming(varints(5, 4))),
		invalid("extended-edges-above-alphabet", "E is 256S + 1.", claiming(varints(5, 5*256+1))),
		invalid("extended-edges-above-stream", "E is more than 16,384 times the stream's length.", claiming(varints(1000, 12*16384+1))),
		invalid("extended-more-states", "The stream makes S + 1 states.", claiming(varints(4, 16))),
		invalid("extended-fewer-states", "The stream makes S − 1 states.", claiming(varints(6, 16))),
		invalid("extended-more-edges", "The stream makes E + 1 edges.", claiming(varints(5, 15))),
		invalid("extended-fewer-edges", "The stream makes E − 1 edges.", claiming(varints(5, 17))),
	), streamEnds("extended-antidictionary", "The antidictionary's stream", example.antidictionary),
		streamEnds("extended-payload", "The payload", specimen{spec: "extended", content: pangram}.payload))
}

func badDynamic() []scenario {
	adaptive, paper := specimen{spec: "dynamic", content: pangram}, specimen{spec: "dynamic:coder=paper", content: "ab"}
	// The sound words are 1, 98, 1, 98, 1, and the stream after them holds nothing.
	words := func(list []byte) func(*draft) {
		return paper.payload(func([]byte) []byte { return append(list, zeros(4)...) })
	}
	edges := func(limit uint32) func(*draft) {
		return adaptive.params(setting(2, binary.BigEndian.AppendUint32(nil, limit)...))
	}
	return slices.Concat(under("dynamic.md#what-a-decoder-refuses",
		invalid("dynamic-short-parameters", "There are 5 bytes of parameters.", adaptive.params(without(1))),
		invalid("dynamic-long-parameters", "There are 7 bytes of parameters.", adaptive.params(adding("\x00"))),
		invalid("dynamic-coder", "The coder is 2.", adaptive.params(setting(0, 2))),
		invalid("dynamic-no-edges", "E is 0.", edges(0)),
		invalid("dynamic-edges-range", "E is 60,000,001.", edges(60_000_001)),
		invalid("dynamic-antidictionary", "There is an antidictionary.", adaptive.antidictionary(adding("\x00"))),
		invalid("dynamic-first-not-new", "The first byte is not new.", words(omegaWords(2, 98, 1))),
		invalid("dynamic-words-cut", "The payload ends inside the words.", paper.payload(firstBytes(1))),
		invalid("dynamic-word-overflow", "A word calls for more than 63 bits.", words([]byte("\xb4\x08"+zeros(10)))),
		invalid("dynamic-intervals", "The intervals add up to n + 2.", words(omegaWords(1, 98, 1, 98, 2))),
		invalid("dynamic-rank", "A rank is 256, where there are 255 candidates.", words(omegaWords(1, 98, 1, 256, 1))),
		invalid("dynamic-rank-huge", "A rank is 2³² + 98.", words(omegaWords(1, 98, 1, 1<<32+98, 1))),
		invalid("dynamic-padding", "A 1 is in the padding after the words.", words(badPadding(omegaWords(1, 98, 1, 98, 1)))),
		invalid("dynamic-unseen-empty", "Every candidate is turned down when all 256 bytes have been seen.", lastCandidateRefused()),
	), streamEnds("dynamic-adaptive-payload", "The payload", adaptive.payload),
		streamEnds("dynamic-paper-stream", "The stream, which holds nothing,", paper.payload))
}

// lastCandidateRefused codes a block whose last decision is a 1 for the last of all
// candidates. The code for a 0 there is just above, so it raises the payload, read
// as one number, until the block no longer decodes.
func lastCandidateRefused() func(*draft) {
	var content []byte
	for value := range 256 {
		content = append(content, byte(value))
	}
	content = append(content, 0, 255)
	return func(d *draft) {
		block := d.encode("dynamic:depth=1", content)
		for d.err == nil && decodes(block) {
			carry(block.Payload)
		}
		d.addBlock(block, content)
	}
}
