package antidict_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func reverseComplement(text string) string {
	opposite := []byte(strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A").Replace(text))
	slices.Reverse(opposite)
	return string(opposite)
}

// findInPieces writes text to a Finder in pieces of random sizes.
func findInPieces(t *testing.T, random *rand.Rand, text string, options antidict.Options) []string {
	t.Helper()
	f := antidict.Finder{Options: options}
	for text != "" {
		n := 1 + random.IntN(len(text))
		if _, err := io.WriteString(&f, text[:n]); err != nil {
			t.Fatal(err)
		}
		text = text[n:]
	}
	words, err := f.Find(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	list := words.Strings()
	if words.Len() != int64(len(list)) {
		t.Fatalf("Len is %d for %d words", words.Len(), len(list))
	}
	return list
}

// Lengths up to 6 take the tables here, and the others the index.
func TestStrandsAndLengthsAgreeWithTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 1000 {
		text := randomText(random, []antidict.Alphabet{antidict.DNA, "AT", "AACCGGTTN"}[round%3], random.IntN(50))
		options := antidict.Options{Alphabet: "TGCA", MinLength: random.IntN(6), MaxLength: random.IntN(10), BothStrands: round%2 == 0}
		whole := text
		if options.BothStrands {
			whole += "N" + reverseComplement(text)
		}
		want := slices.DeleteFunc(byDefinition(whole, antidict.DNA, options.MaxLength), func(word string) bool { return len(word) < options.MinLength })
		if got := findInPieces(t, random, text, options); !slices.Equal(got, want) || !slices.Equal(find(t, text, options), want) {
			t.Fatalf("%q with %+v: got %q, want %q", text, options, got, want)
		}
	}
}

func TestTablesAgreeWithTheIndex(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	text := make([]byte, 24_000)
	for i := range text {
		text[i] = "AACGUU"[random.IntN(6)]
		if random.IntN(30) == 0 {
			text[i] = '\n'
		}
	}
	for _, bothStrands := range []bool{false, true} {
		options := antidict.Options{Alphabet: antidict.RNA, BothStrands: bothStrands}
		all := find(t, string(text), options)
		for _, options.MaxLength = range []int{7, 11} {
			want := slices.DeleteFunc(slices.Clone(all), func(word string) bool { return len(word) > options.MaxLength })
			if got := findInPieces(t, random, string(text), options); !slices.Equal(got, want) {
				t.Errorf("%+v: got %d words, want %d", options, len(got), len(want))
			}
		}
	}
}

func TestMemoryBindsOnlyTheSearchThatKeepsItsText(t *testing.T) {
	piece := []byte(strings.Repeat("GATTACA", 1000))
	for maxLength, fits := range map[int]bool{10: true, 14: false, 17: false, 0: false} {
		f := antidict.Finder{Options: antidict.Options{Alphabet: antidict.DNA, MaxLength: maxLength}, Memory: 1 << 20}
		var err error
		for i := 0; i < 300 && err == nil; i++ {
			_, err = f.Write(piece)
		}
		if fits && err != nil || !fits && !errors.Is(err, antidict.ErrTooLarge) {
			t.Errorf("up to length %d: got %v", maxLength, err)
		}
	}
}

func TestProgressRisesToOne(t *testing.T) {
	for _, maxLength := range []int{0, 8} {
		var shares []float64
		f := antidict.Finder{
			Options:  antidict.Options{Alphabet: antidict.DNA, MaxLength: maxLength, BothStrands: true},
			Progress: func(share float64) { shares = append(shares, share) },
		}
		if _, err := io.WriteString(&f, strings.Repeat("GATTACA", 20_000)); err != nil {
			t.Fatal(err)
		}
		if _, err := f.Find(t.Context()); err != nil || len(shares) < 2 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
			t.Errorf("up to length %d: got %v, %v", maxLength, shares, err)
		}
	}
}

func TestOnlyBasesHaveTwoStrands(t *testing.T) {
	_, err := antidict.Find(t.Context(), []byte("MKV"), antidict.Options{Alphabet: antidict.Protein, BothStrands: true})
	wantError(t, err, "only DNA and RNA")
}

func TestProgressMovesInEveryPartOfASearch(t *testing.T) {
	var last, longest float64
	f := antidict.Finder{
		Options:  antidict.Options{Alphabet: antidict.DNA},
		Progress: func(share float64) { last, longest = share, max(longest, share-last) },
	}
	if _, err := io.WriteString(&f, strings.Repeat("GATTACA", 40_000)); err != nil {
		t.Fatal(err)
	}
	if _, err := f.Count(t.Context()); err != nil || longest > 0.2 {
		t.Errorf("it jumps by %v: %v", longest, err)
	}
}
