package twopass_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/antidict"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/static"
)

// tableOne is the paper's Table I read directly. It returns the length of e(x) in
// bits, the symbols in Case 2, and the counts by case.
func tableOne(a *antidict.Automaton, text []byte) (length float64, free []byte, cases codecs.Cases) {
	counts := make([][256]float64, a.Len())
	state := antidict.Initial
	for _, symbol := range text {
		var edges, total float64
		for _, other := range []byte(a.Alphabet()) {
			if !a.IsSink(a.Next(state, other)) {
				edges, total = edges+1, total+counts[state][other]+1
			}
		}
		if edges == 1 {
			cases[1]++
		} else {
			cases[2]++
			length -= math.Log2((counts[state][symbol] + 1) / total)
			free = append(free, symbol)
		}
		counts[state][symbol]++
		state = a.Next(state, symbol)
	}
	return length, free, cases
}

func listFile(t *testing.T, list string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "words")
	if err := os.WriteFile(path, []byte(list), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func roundTrip(t *testing.T, spec string, src []byte) (codecs.Block, codecs.Cases) {
	t.Helper()
	codec, encoder, err := codecs.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	block, cases, err := encoder.(codecs.CaseCounter).EncodeCounting(t.Context(), src, nil)
	if err != nil {
		t.Fatal(err)
	}
	dst := make([]byte, len(src))
	if err := codec.Decode(t.Context(), dst, block, nil); err != nil || !bytes.Equal(dst, src) {
		t.Fatalf("%s: %q came back as %q, %v", spec, src, dst, err)
	}
	return block, cases
}

// ownWords returns a text's own antidictionary, as an automaton and a file. With
// no length limit, the text often ends in a state that has no way out.
func ownWords(t *testing.T, text []byte, options antidict.Options) (*antidict.Automaton, string) {
	t.Helper()
	words, err := antidict.Find(t.Context(), text, options)
	if err != nil {
		t.Fatal(err)
	}
	var list strings.Builder
	if _, err := words.WriteTo(&list); err != nil {
		t.Fatal(err)
	}
	a, err := antidict.NewAutomaton(options.Alphabet, words.Strings())
	if err != nil {
		t.Fatal(err)
	}
	return a, listFile(t, list.String())
}

func TestGivenAntidictionaryFollowsTableOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 60 {
		src := make([]byte, 1+random.IntN(600))
		for i := range src {
			src[i] = "e\x00 t\xff\\"[min(random.IntN(1+round%6), random.IntN(6))]
		}
		for _, c := range []struct {
			spec    string
			text    []byte
			options antidict.Options
		}{
			{"extended:", src, antidict.Options{Alphabet: antidict.Used(src), MaxLength: round % 5}},
			{"static:", antidict.Bits(src), antidict.Options{Alphabet: antidict.Binary, MaxLength: round % 5 * 6}},
			{"static:coder=erase,", antidict.Bits(src), antidict.Options{Alphabet: antidict.Binary, MaxLength: round % 5 * 6}},
		} {
			a, path := ownWords(t, c.text, c.options)
			length, free, wantCases := tableOne(a, c.text)
			block, cases := roundTrip(t, c.spec+"antidict="+path, src)
			if cases != wantCases {
				t.Fatalf("%s %q: the cases are %v, want %v", c.spec, src, cases, wantCases)
			}
			if strings.Contains(c.spec, "erase") {
				if want := string(free) + strings.Repeat("0", -len(free)&7); string(antidict.Bits(block.Payload)) != want {
					t.Fatalf("%q is erased to %x, want %s", src, block.Payload, want)
				}
			} else if extra := float64(8*len(block.Payload)) - length; extra < -1 || extra > 33 {
				// The range coder rounds up to 32 bits.
				t.Fatalf("%s %q: e(x) has %d bytes, want %.1f bits", c.spec, src, len(block.Payload), length)
			}
		}
	}
}

func TestForbiddenInputIsRefused(t *testing.T) {
	src := append(bytes.Repeat([]byte{0x55}, 70_000), 'a', '\n', 0x55)
	for _, c := range []struct {
		codec, list string
		want        antidict.ForbiddenError
	}{
		{"extended", "zz\nUa\\n\n", antidict.ForbiddenError{Word: "Ua\n", Offset: 69_999}},
		{"static", "000\n111\n", antidict.ForbiddenError{Word: "000", Offset: 560_003}},
	} {
		_, encoder, err := codecs.Parse(c.codec + ":antidict=" + listFile(t, c.list))
		if err != nil {
			t.Fatal(err)
		}
		_, err = encoder.Encode(t.Context(), src, nil)
		if got, ok := errors.AsType[*antidict.ForbiddenError](err); !ok || *got != c.want || errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: got %v, want %v", c.codec, err, &c.want)
		}
	}
}

func TestBadSettings(t *testing.T) {
	for spec, want := range map[string]string{
		"static:antidict=" + listFile(t, "11\nab\n"):     `line 2: word "ab" has "a"`,
		"extended:antidict=" + listFile(t, "ab\ncabd\n"): `line 2: word "cabd" is not minimal`,
		"extended:antidict=no-such-file":                 "no-such-file",
		"extended:depth=3,antidict=words":                "depth has no meaning",
		"extended:depth=256":                             "from 0 to 255",
		"static:coder=huffman":                           "adaptive or erase",
	} {
		if _, _, err := codecs.Parse(spec); !errors.Is(err, codecs.ErrOption) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", spec, err, want)
		}
	}
}

// 11 occurs only at the start, with no bit before it, so 011 is a minimal word.
func TestWordsThatOnlyTheStartMakesMinimal(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	src := []byte{0b11000000}
	for range 4000 {
		src = append(src, byte(random.IntN(256))&0b01010101)
	}
	block, cases := roundTrip(t, "static:coder=erase", src)
	if ones := int64(bytes.Count(antidict.Bits(src), []byte("1"))); cases[1] < ones-2 || block.Size() > 3200 {
		t.Errorf("%d bits were erased after %d ones, leaving %d bytes", cases[1], ones, block.Size())
	}
}

// Only words as long as the runs can erase them.
func TestLongWordsAreFound(t *testing.T) {
	src := bytes.Repeat(append(make([]byte, 200), 1), 100)
	if block, _ := roundTrip(t, "static:coder=erase", src); block.Size() > 1000 {
		t.Errorf("%d bytes became %d", len(src), block.Size())
	}
}

func TestCountsAreHalved(t *testing.T) {
	// A state that never forgot the first half would pay 1 bit a symbol.
	src := append(make([]byte, 1<<19), bytes.Repeat([]byte{0xff}, 1<<19)...)
	for _, spec := range []string{"extended:depth=0", "static:antidict=" + listFile(t, "")} {
		if block, _ := roundTrip(t, spec, src); block.Size() > 30_000 {
			t.Errorf("%s: %d bytes", spec, block.Size())
		}
	}
}
