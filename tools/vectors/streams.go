package main

import (
	"bytes"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/codecs/streams"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// A stream is one of spec/streams.md, written out by hand.
type stream struct {
	length        int
	plan, payload string
}

const runsStep, fieldsStep, linesStep, deltasStep, wordsStep, branchesStep, textStep = 1, 2, 3, 4, 5, 6, 7

func storedLeaf(data string) stream {
	return stream{len(data), varints(0, 0, 0, 0, uint64(len(data))), data}
}

// frozenLeaf has frozen code the data.
func (d *draft) frozenLeaf(data string) stream { return leafOf(d.encode("frozen", []byte(data))) }

func leafOf(b format.Block) stream {
	sizes := varints(0, uint64(b.Mode), uint64(len(b.Params)), uint64(len(b.Antidictionary)), uint64(len(b.Payload)))
	return stream{b.Length, sizes + string(b.Params) + string(b.Antidictionary), string(b.Payload)}
}

func stepped(number uint64, length int, params string, parts ...stream) stream {
	t := stream{length: length, plan: varints(number, uint64(len(parts)), uint64(len(params))) + params}
	for _, part := range parts {
		t.plan, t.payload = t.plan+varints(uint64(part.length))+part.plan, t.payload+part.payload
	}
	return t
}

// as returns the vector in which the stream is said to make content.
func (t stream) as(content string) func(*draft) { return t.inMode(uint16(streams.Number), content) }

func (t stream) inMode(mode uint16, content string) func(*draft) {
	return func(d *draft) {
		block := stored([]byte(content))
		block.Mode, block.Params = mode, []byte{0xFF} // of no meaning to a decoder
		block.Antidictionary, block.Payload = []byte(t.plan), []byte(t.payload)
		d.addBlock(block, []byte(content))
	}
}

// leads returns the parameters of a words step.
func leads(values string, singles, doubles uint64) string {
	var set [32]byte
	for _, b := range []byte(values) {
		set[b/8] |= 1 << (b % 8)
	}
	return string(set[:]) + varints(singles, doubles)
}

// nested wraps a stored leaf in steps that change nothing.
func nested(data string, depth int) stream {
	t := storedLeaf(data)
	for range depth {
		t = stepped(runsStep, len(data), varints(0, uint64(len(data))), t)
	}
	return t
}

// withStreams returns a stream for "ab" that has the given number of streams, nearly all empty.
func withStreams(count int) stream {
	parts := []stream{storedLeaf("ab")}
	for count -= 2; count > 0; count -= 256 {
		parts = append(parts, stepped(runsStep, 0, "", slices.Repeat([]stream{storedLeaf("")}, min(count, 256)-1)...))
	}
	return stepped(runsStep, 2, varints(0, 2), parts...)
}

// withGrowth returns a stream for "a" whose other streams add up to size, by an unused dictionary.
func withGrowth(size int) stream {
	dictionary := strings.Repeat("\x00w\x00", (size-4)/3)
	dictionary += "\x00" + strings.Repeat("w", size-len(dictionary)-3) + "\x00"
	return stepped(wordsStep, 1, leads("\xff", 0, 0), storedLeaf(dictionary), storedLeaf("a"))
}

// withWords builds a block whose dictionary has the given number of words, none of them used.
func withWords(count int) func(*draft) {
	return func(d *draft) {
		content := strings.Repeat("a", count/3)
		dictionary := "\x00w\x00" + strings.Repeat("\x01\x00", count-1)
		stepped(wordsStep, len(content), leads("\xff", 0, 0), d.frozenLeaf(dictionary), d.frozenLeaf(content)).as(content)(d)
	}
}

// streamsAtLimits have the most that a step allows.
func streamsAtLimits() []scenario {
	empties := slices.Repeat([]stream{storedLeaf("")}, 255)
	fullState := "\x00\x00" + "\x08" + strings.Repeat("z\x00", 7) + "a" + varints(1023) + "\x08" + strings.Repeat("xy", 8)
	states := varints(1024) + fullState + strings.Repeat("\x00\x00\x00\x00", 1022) + "\x01\x00\x00\x00"
	return []scenario{
		valid("streams-most-parts", "A step has 256 parts.", stepped(runsStep, 2, varints(255, 2), append(empties, storedLeaf("ab"))...).as("ab")),
		valid("streams-most-states", "Fields has 1,024 states, and one has eight moves and eight swaps.",
			stepped(fieldsStep, 3, states, storedLeaf("ac"), storedLeaf("b")).as("abc")),
		valid("streams-most-words", "A dictionary has 2²⁰ words.", withWords(1<<20)),
		valid("streams-highest-address", "A piece has the address 2³⁰.",
			stepped(branchesStep, 4, varints(1, 4, 1<<30), storedLeaf("\x94\x00\x00\x01")).as("\x01\x00\x00\x94")),
		valid("streams-empty-frozen", "A leaf of frozen has no bytes.", func(d *draft) {
			stepped(runsStep, 2, varints(0, 2), storedLeaf("ab"), d.frozenLeaf("")).as("ab")(d)
		}),
	}
}

const commaThenLine = "\x02" + "\x00\x00\x01,\x01\x01,\n" + "\x01\x01\x01\n\x00\x01\x00\x00"

func validStreams() []scenario {
	var dictionary []byte
	for i := range 261 {
		dictionary = append(dictionary, 0, byte('A'+i%150), 0)
	}
	example := stepped(fieldsStep, 21, commaThenLine, stepped(deltasStep, 10, "", storedLeaf("98\n01\n002\n")),
		stepped(wordsStep, 11, leads("\xff\xfe", 1, 0), storedLeaf("\x00fox\x00"), storedLeaf("\xff\n\xff\nox\n")))
	long := strings.Repeat("x", 31)
	list := []scenario{
		valid("streams-example", "The example in streams.md.", example.as("98,fox\n99,fox\n101,ox\n")),
		valid("streams-leaf", "One stored leaf.", storedLeaf("abc").as("abc")),
		valid("streams-runs", "Runs from two parts, one of length 0, and a part that is empty.",
			stepped(runsStep, 7, varints(1, 2, 0, 3, 1, 0, 1, 2), storedLeaf("abc"), storedLeaf("1234"), storedLeaf("")).as("12abc34")),
		valid("streams-fields", "Swaps that share a byte, and two moves for one byte.",
			stepped(fieldsStep, 5, "\x02\x00\x00\x02c\x01c\x00\x02abbc\x01\x00\x00\x00", storedLeaf("cabc"), storedLeaf("a")).as("abcaa")),
		valid("streams-lines", "An empty line, a newline in the text, and no last line end.",
			stepped(linesStep, 9, "\x00", storedLeaf("abc\nde"), storedLeaf("\x02\x00\x83\x00")).as("ab\n\nc\nd\ne")),
		valid("streams-lines-crlf", "Lines that end in CR LF.", stepped(linesStep, 8, "\x01", storedLeaf("abcd"), storedLeaf("\x03\x01")).as("abc\r\nd\r\n")),
		valid("streams-deltas", "A line without digits, a narrower number, a sum that wraps, and 20 digits.",
			stepped(deltasStep, 42, "", storedLeaf("-12.50\nnone\n3\n9:9\n77999999999999999999\n001")).as("-12.50\nnone\n3\n0:2\n77000000000000000001\n002")),
		valid("streams-words", "Codes of each length, escapes, and a lead that is a letter.",
			stepped(wordsStep, 10, leads("\xff\x90\x80z\x01", 2, 1), storedLeaf(string(dictionary)), storedLeaf("\xff\x90\x80\x80\x80\xffz\x81\x82\x01z\x01\x01\xfe\x01\xffq")).as("ABC\xc2\xafz\x01\xfe\xffq")),
		valid("streams-words-shared", "Words that share bytes, one of 32, and one that adds nothing.",
			stepped(wordsStep, 65, leads("4321", 3, 0), storedLeaf("\x00"+long+"\x00\x1fy\x00\x02\x00"), storedLeaf("432")).as(long+long+"yxx")),
		valid("streams-x86", "Two pieces: calls forwards and back, a far one, and one that a piece's end cuts.",
			stepped(branchesStep, 19, varints(0, 14, 0x100, 5, 0), storedLeaf("\xe8\x00\x01\x15\x00\xe9\xe8\x00\x00\x12\xe8\x00\x00\x00\xe9\x00\x00\x01\x00")).
				as("\xe8\x10\x00\x00\x00\xe9\xe8\x00\x00\x12\xe8\x00\x00\x00\xe9\xfc\xff\xff\xff")),
		valid("streams-arm64", "A BL back, an ADRP, another instruction, and two bytes left over.",
			stepped(branchesStep, 14, varints(1, 14, 0x5000), storedLeaf("\x94\x00\x13\xff\xd0\x00\x00\x23\xd6\x5f\x03\xc0ab")).
				as("\xff\xff\xff\x97\x03\x00\x00\xb0\xc0\x03\x5f\xd6ab")),
		valid("streams-deepest", "Eight steps above a leaf.", nested("ab", 8).as("ab")),
		valid("streams-most", "2,048 streams.", withStreams(2048).as("ab")),
		valid("streams-growth", "The other streams add up to 8n + 1,024.", withGrowth(1032).as("a")),
	}
	for _, kind := range []struct {
		name, spec, about string
		content           content
	}{
		{"fastq", "streams", "FASTQ.", sized(12_000, sample.Source.Reads)},
		{"rna", "streams:level=1", "FASTA of RNA.", func(s sample.Source) []byte { return s.Sequences(8000, "ACGU") }},
		{"protein", "streams", "FASTA of proteins, with CR LF.", func(s sample.Source) []byte {
			return bytes.ReplaceAll(s.Sequences(60_000, "ACDEFGHIKLMNPQRSTVWY"), []byte("\n"), []byte("\r\n"))
		}},
		{"csv", "streams:level=1", "A table with quotes.", func(s sample.Source) []byte { return s.Table(80_000, ',') }},
		{"text", "streams:level=1", "Text, with frequent words.", func(s sample.Source) []byte { return bytes.Repeat(s.Text(20_000), 14) }},
		{"programs", "streams:code=frozen", "Text, x86 and ARM64 code.", func(s sample.Source) []byte {
			return slices.Concat(s.Text(3001), s.Calls(70_000), s.ARM64(12_000))
		}},
	} {
		list = append(list, coded("streams-packed-"+kind.name, kind.spec, kind.about, kind.content))
	}
	return append(list, streamsAtLimits()...)
}
