package antidict_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func TestALoopOverWordsCanStopAnywhere(t *testing.T) {
	for _, options := range []antidict.Options{{Alphabet: antidict.DNA}, {Alphabet: antidict.DNA, MaxLength: 3}} {
		words, err := antidict.Find(t.Context(), []byte(strings.Repeat("AACAC", 50)), options)
		if err != nil || words.Len() < 4 {
			t.Fatal(words, err)
		}
		all := words.Strings()
		for stop := range all {
			var got []string
			for word := range words.All() {
				got = append(got, string(word))
				if len(got) > stop {
					break
				}
			}
			if !slices.Equal(got, all[:stop+1]) {
				t.Errorf("got %q of %q", got, all)
			}
		}
	}
}

func TestTheZeroValuesAreEmpty(t *testing.T) {
	if got := new(antidict.Words).Strings(); len(got) > 0 {
		t.Errorf("the words are %q", got)
	}
	if _, err := new(antidict.SequenceReader).Next(); !errors.Is(err, io.EOF) {
		t.Errorf("a reader of nothing gives %v", err)
	}
}

// A fullDisk fails at every write, and notes their sizes.
type fullDisk []int

func (d *fullDisk) Write(p []byte) (int, error) {
	*d = append(*d, len(p))
	return 0, io.ErrShortWrite
}

func TestWordsAreWrittenInBatchesUntilOneFails(t *testing.T) {
	text := make([]byte, 3000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	words, err := antidict.Find(t.Context(), text, antidict.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var writes fullDisk
	if _, err := words.WriteTo(&writes); !errors.Is(err, io.ErrShortWrite) || len(writes) != 1 || int64(writes[0]) > 2*words.Len() {
		t.Errorf("%d words took writes of %v: %v", words.Len(), writes, err)
	}
}

func TestALongWordIsCutInAMessage(t *testing.T) {
	_, err := antidict.NewAutomaton(antidict.Binary, []string{strings.Repeat("2", 5000)})
	if err == nil || len(err.Error()) > 500 || !strings.Contains(err.Error(), "(5000 symbols)") {
		t.Error(err)
	}
}

func TestASourceNeedsSymbols(t *testing.T) {
	automaton, err := antidict.NewAutomaton("", nil)
	if err == nil {
		_, err = antidict.NewSource(automaton, nil)
	}
	if err == nil || !strings.Contains(err.Error(), "alphabet is empty") {
		t.Error(err)
	}
}

func TestBothStrandsCountAgainstMemory(t *testing.T) {
	for both, want := range map[bool]error{false: nil, true: antidict.ErrTooLarge} {
		f := antidict.Finder{Options: antidict.Options{Alphabet: antidict.DNA, BothStrands: both}, Memory: 20_000}
		if _, err := f.Write(bytes.Repeat([]byte("A"), 1000)); !errors.Is(err, want) {
			t.Errorf("both strands %v: %v", both, err)
		}
	}
}

// Iteration would need some billions of steps.
func TestASmallSourceIsSolvedThoughItMixesSlowly(t *testing.T) {
	automaton, err := antidict.NewAutomaton("abc", []string{"ac", "ca"})
	if err != nil {
		t.Fatal(err)
	}
	weights, err := antidict.ReadWeights(strings.NewReader("aa 1e9\ncc 3e9\n"), automaton)
	if err != nil {
		t.Fatal(err)
	}
	source, err := antidict.NewSource(automaton, weights)
	if err != nil {
		t.Fatal(err)
	}
	// The walk enters a and c equally often, and stays in c three times as long.
	shares := slices.Sorted(slices.Values(source.Stationary()))
	if got := shares[len(shares)-1]; math.Abs(got-0.75) > 1e-6 {
		t.Errorf("the shares are %v", shares)
	}
}
