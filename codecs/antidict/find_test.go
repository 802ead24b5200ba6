package antidict_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func find(t testing.TB, text string, options antidict.Options) []string {
	t.Helper()
	words, err := antidict.Find(t.Context(), []byte(text), options)
	if err != nil {
		t.Fatal(err)
	}
	list := words.Strings()
	count, err := antidict.Count(t.Context(), []byte(text), options)
	if err != nil || count != int64(len(list)) || words.Len() != count {
		t.Fatalf("%q has %d words, but Len is %d and Count is %d, %v", text, len(list), words.Len(), count, err)
	}
	return list
}

// byDefinition tries every substring of text with every symbol added.
func byDefinition(text string, alphabet antidict.Alphabet, maxLength int) []string {
	occurs := map[string]bool{"": true}
	for i := range len(text) {
		for j := i; j < len(text) && strings.IndexByte(string(alphabet), text[j]) >= 0; j++ {
			occurs[text[i:j+1]] = true
		}
	}
	var words []string
	for prefix := range occurs {
		for i := range len(alphabet) {
			word := prefix + string(alphabet[i:i+1])
			if !occurs[word] && occurs[word[1:]] && (maxLength == 0 || len(word) <= maxLength) {
				words = append(words, word)
			}
		}
	}
	slices.SortFunc(words, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return words
}

// randomText often repeats itself, which makes long words.
func randomText(random *rand.Rand, alphabet antidict.Alphabet, length int) string {
	var text []byte
	for len(text) < length {
		if start := random.IntN(len(text) + 1); random.IntN(6) == 0 {
			text = append(text, text[start:]...)
		} else {
			text = append(text, alphabet[random.IntN(len(alphabet))])
		}
	}
	return string(text[:length])
}

func TestKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		text     string
		alphabet antidict.Alphabet
		want     string
	}{
		{"01001010", "", "11 000 00100 10100 10101"},
		{"AACACACC", antidict.DNA, "G T AAA CAA CCA CCC AACC AACACC CACACA"},
		{"abracadabra", "", "aa ar ba bb bc bd cb cc cd cr db dc dd dr rb rc rd rr cab cac dac dad rab rad dabrac"},
		{"aaaa", "", "aaaaa"},
		{"", "", ""},
		{"", "ba", "a b"},
		{"AC\nGT", antidict.DNA, "AA AG AT CA CC CG CT GA GC GG TA TC TG TT"},
	} {
		if got := strings.Join(find(t, c.text, antidict.Options{Alphabet: c.alphabet}), " "); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func TestFindAgreesWithTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	alphabets := []antidict.Alphabet{"a", antidict.Binary, "\x00\xff", antidict.DNA, "abcdefghijk"}
	for round := range 2000 {
		alphabet := alphabets[round%len(alphabets)]
		if round%100 == 0 {
			alphabet = antidict.Bytes()
		}
		drawn := alphabet
		if round%3 == 0 {
			drawn += "\nZ" // breaks that sort before and among the symbols
		}
		text, maxLength := randomText(random, drawn, random.IntN(50)), max(random.IntN(12)-5, 0)
		got := find(t, text, antidict.Options{Alphabet: alphabet, MaxLength: maxLength})
		if want := byDefinition(text, alphabet, maxLength); !slices.Equal(got, want) {
			t.Fatalf("%q over %q up to %d: got %q, want %q", text, alphabet, maxLength, got, want)
		}
	}
}

func TestWordsReadBack(t *testing.T) {
	text := []byte("a \\x41\r\n\x00\xef\xbb\xbf\x1f\x8b\t#  \\")
	words, err := antidict.Find(t.Context(), text, antidict.Options{Alphabet: antidict.Bytes()})
	if err != nil {
		t.Fatal(err)
	}
	var list bytes.Buffer
	if n, err := words.WriteTo(&list); err != nil || n != int64(list.Len()) {
		t.Fatalf("wrote %d bytes but reported %d, %v", list.Len(), n, err)
	}
	automaton, err := antidict.ReadWords(&list, antidict.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	if got := sinks(automaton); !slices.Equal(got, words.Strings()) {
		t.Errorf("read %q, want %q", got, words.Strings())
	}
}

func TestBits(t *testing.T) {
	if got := antidict.Bits([]byte{0x4a, 0x81}); string(got) != "0100101010000001" {
		t.Errorf("got %s", got)
	}
}

func TestFindRefuses(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := antidict.Find(ctx, []byte("abc"), antidict.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
	if _, err := antidict.Count(t.Context(), nil, antidict.Options{MaxLength: -1}); err == nil {
		t.Error("a negative length was accepted")
	}
}
