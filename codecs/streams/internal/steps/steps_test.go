package steps

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/offheap"
)

// awkward returns up to most pieces, of the kinds that the steps look for.
func awkward(rng *rand.Rand, most int) (data []byte) {
	pieces := []string{
		"\n", "\r\n", "\r", ",", "\"", " ", "0", "9", "12345678901234567890", "the", "The", "THEN", "overlongcompoundword", "\x00",
		"\xe8", "\xff", "\x94", "\x90", "é", "漢", "\xf0\x9f\x99\x82",
	}
	for range rng.IntN(most) {
		if rng.IntN(50) == 0 {
			data = append(data, byte(rng.Uint32()))
		}
		data = append(data, pieces[rng.IntN(len(pieces))]...)
	}
	return data
}

// cuts returns random lengths that add up to n.
func cuts(rng *rand.Rand, n int) (lengths []int) {
	for n > 0 {
		length := rng.IntN(n + 1)
		lengths, n = append(lengths, length), n-length
	}
	return append(lengths, 0)
}

// makers each return a random step that can split data, or nil.
var makers = map[string]func(*rand.Rand, *offheap.Arena, []byte) Step{
	"runs": func(rng *rand.Rand, _ *offheap.Arena, data []byte) Step {
		var s Runs
		for _, length := range cuts(rng, len(data)) {
			s.Add(rng.IntN(4), length)
		}
		return &s
	},
	"fields": func(rng *rand.Rand, _ *offheap.Arena, _ []byte) Step {
		f := make(Fields, 1+rng.IntN(6))
		special := func() byte { return "\n,\"0e"[rng.IntN(5)] }
		for i := range f {
			f[i] = State{Part: rng.IntN(4), Otherwise: []int{i, rng.IntN(len(f))}[rng.IntN(2)]}
			for range rng.IntN(4) {
				f[i].Moves = append(f[i].Moves, Move{special(), rng.IntN(len(f))})
				f[i].Swaps = append(f[i].Swaps, [2]byte{special(), special()})
			}
		}
		return f
	},
	"lines":  func(rng *rand.Rand, _ *offheap.Arena, _ []byte) Step { return Lines{CRLF: rng.IntN(2) == 0} },
	"deltas": func(*rand.Rand, *offheap.Arena, []byte) Step { return Deltas{} },
	"words": func(rng *rand.Rand, arena *offheap.Arena, data []byte) Step {
		s, _ := ChooseWords(arena, data, []*Tokens{Letters, LettersAndNumbers}[rng.IntN(2)])
		return s
	},
	"branches": func(rng *rand.Rand, _ *offheap.Arena, data []byte) Step {
		s := Branches{Machine: Machine(rng.IntN(2))}
		for _, length := range cuts(rng, len(data)) {
			s.Add(length, rng.IntN(MaxLength))
		}
		return &s
	},
	"text": func(rng *rand.Rand, _ *offheap.Arena, data []byte) Step {
		var s Text
		for _, length := range cuts(rng, len(data)) {
			s.Pieces = append(s.Pieces, Piece{Form(rng.IntN(int(CRLF) + 1)), length})
		}
		return &s
	},
}

// join reads a step back from its marshalled form, and has it make n bytes.
func join(t *testing.T, step Step, parts [][]byte, n int) ([]byte, error) {
	t.Helper()
	number, params := step.Marshal()
	parsed, err := Parse(number, params, len(parts))
	if err != nil {
		t.Fatal(err)
	}
	dst := bytes.Repeat([]byte{0xAA}, n)
	return dst, parsed.Join(dst, parts)
}

func TestEveryStepComesBackAndOnlyAtItsLength(t *testing.T) {
	for name, makeStep := range makers {
		for seed := range uint64(200) {
			rng := rand.New(rand.NewPCG(seed, 1))
			var arena offheap.Arena
			data := awkward(rng, []int{4, 40, 1500}[seed%3])
			step := makeStep(rng, &arena, data)
			parts := step.Split(data, OnHeap)
			if got, err := join(t, step, parts, len(data)); err != nil || !bytes.Equal(got, data) {
				t.Fatalf("%s, seed %d: %q came back as %q, %v", name, seed, data, got, err)
			}
			for _, n := range []int{len(data) + 1, len(data) - 1} {
				if _, err := join(t, step, parts, max(n, 0)); n >= 0 && !errors.Is(err, codecs.ErrCorrupt) {
					t.Fatalf("%s, seed %d: making %d bytes of %d gave %v", name, seed, n, len(data), err)
				}
			}
			arena.Free()
		}
	}
}

func TestKnownSplits(t *testing.T) {
	arm64 := &Branches{Machine: ARM64}
	arm64.Add(12, 0x5000)
	for _, c := range []struct {
		step   Step
		stream string
		parts  []string
	}{
		{Deltas{}, "t=23:59\nt=24:01\n-\n7\n", []string{"t=23:59\nt=00:42\n-\n6\n"}},
		{Lines{CRLF: true}, "ab\r\nc\nd\r\ne", []string{"abc\nde", "\x02\x03"}},
		{Fields{{0, [][2]byte{{',', '\n'}}, []Move{{',', 1}}, 0}, {1, nil, []Move{{'\n', 0}}, 1}}, "a,b\nc,d", []string{"a\nc\n", "b\nd"}},
		{&Text{Pieces: []Piece{{UTF16LE, 16}, {UTF16BE, 12}}}, "a\x00b\x00c\x00d\x00e\x00\xac\x20\x3d\xd8\x42\xde\x00\xe9\x00f\x00g\x00h\x00i\x00j", []string{"abcde€🙂éfghij"}},
		{&Text{Pieces: []Piece{{CR, 4}, {CRLF, 13}}}, "a\rb\nc\r\n\r\n\r\r\r\nd\n\re", []string{"a\nb\rc\n\n\r\r\nd\r\n\re"}},
		// Half of a pair, an odd length, and two pieces that would grow.
		{&Text{Pieces: []Piece{{UTF16BE, 4}, {UTF16LE, 3}, {UTF16LE, 2}, {CRLF, 1}}}, "\xd8\x3d\x00aa\x00b\xac\x20\n", []string{"\xd8\x3d\x00aa\x00b\xac\x20\n"}},
		// Both calls are of the instruction before the first, and the ADRP is of the page after its own.
		{arm64, "\xff\xff\xff\x97\xfe\xff\xff\x97\x00\x00\x00\xb0", []string{"\x94\x00\x13\xff\x94\x00\x13\xff\xd0\x00\x00\x20"}},
	} {
		if got := c.step.Split([]byte(c.stream), OnHeap); !slices.EqualFunc(got, c.parts, func(a []byte, b string) bool { return string(a) == b }) {
			t.Errorf("%q split into %q, want %q", c.stream, got, c.parts)
		}
	}
}

func TestALargeVocabularyHasCodesOfEachLength(t *testing.T) {
	const words = 30_000
	var list strings.Builder
	for i := range words {
		fmt.Fprintf(&list, "w%c%c%c%c ", 'a'+i%26, 'a'+i/26%26, 'a'+i/676%26, 'a'+i/17576)
	}
	text := []byte(strings.Repeat(list.String(), minOccurrences) + "\xff")
	var arena offheap.Arena
	defer arena.Free()
	step, size := ChooseWords(&arena, text, Letters)
	parts := step.Split(text, OnHeap)
	// With its space a word takes 4 bytes, less 2 for 63 words and 1 for 62 × 128. The last byte is escaped.
	if want := minOccurrences*(4*words-2*63-62*128) + 2; size != want || len(parts[1]) != want {
		t.Errorf("the text has %d bytes, was said to have %d, and should have %d", len(parts[1]), size, want)
	}
	if got, err := join(t, step, parts, len(text)); err != nil || !bytes.Equal(got, text) {
		t.Errorf("the text did not come back: %v", err)
	}
}

func TestMarkingEqualsItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, tokens := range []*Tokens{Letters, LettersAndNumbers} {
		for words := 1; words <= chunkBytes/stretch+1; words++ {
			var c cutter
			for i := range c.text {
				c.text[i] = byte(rng.Uint32() >> (24 + words%2))
			}
			want := make([]uint64, words)
			tokens.markStartsPortable(want, c.text[:])
			tokens.markStarts(c.starts[:words], c.text[:])
			if !slices.Equal(c.starts[:words], want) {
				t.Fatalf("the twins differ on %d words", words)
			}
		}
	}
}

func TestTextIsCutIntoTokens(t *testing.T) {
	long := strings.Repeat("sixteensmallones", 9)
	want := slices.Concat([]string{"HTTP", "Server", "  ", "of", "漢", "字"}, slices.Repeat([]string{long[:16]}, 9), []string{"End"})
	for indent := range 2 * stretch {
		text := strings.Repeat(".", indent) + "HTTPServer  of a 漢字 " + long + "x,End"
		var got []string
		for _, at := range new(cutter).cutChunk(Letters, []byte(text)) {
			got = append(got, text[at.start:at.end])
		}
		if !slices.Equal(got, want) {
			t.Fatalf("after %d bytes the tokens are %q", indent, got)
		}
	}
}

func FuzzJoin(f *testing.F) {
	for _, makeStep := range makers {
		rng := rand.New(rand.NewPCG(1, 1))
		data := awkward(rng, 300)
		step := makeStep(rng, new(offheap.Arena), data)
		parts := append(step.Split(data, OnHeap), nil)
		number, params := step.Marshal()
		f.Add(uint8(number), params, parts[0], parts[1], uint16(len(data)))
	}
	f.Fuzz(func(t *testing.T, number uint8, params, first, second []byte, n uint16) {
		for _, parts := range [][][]byte{{first}, {first, second}} {
			step, err := Parse(Number(number), params, len(parts))
			a, b := make([]byte, n), bytes.Repeat([]byte{0xFF}, int(n))
			if err == nil {
				err = errors.Join(step.Join(a, parts), step.Join(b, parts))
			}
			if err == nil && !bytes.Equal(a, b) || err != nil && !errors.Is(err, codecs.ErrCorrupt) {
				t.Errorf("joined as %q and %q, %v", a, b, err)
			}
		}
	})
}
