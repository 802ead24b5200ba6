package antidict_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func newAutomaton(t testing.TB, alphabet antidict.Alphabet, words ...string) *antidict.Automaton {
	t.Helper()
	a, err := antidict.NewAutomaton(alphabet, words)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func sinks(a *antidict.Automaton) (words []string) {
	for s := range antidict.State(a.Len()) {
		if a.IsSink(s) {
			words = append(words, a.Word(s))
		}
	}
	return words
}

func walk(a *antidict.Automaton, s antidict.State, text string) antidict.State {
	for _, symbol := range []byte(text) {
		s = a.Next(s, symbol)
	}
	return s
}

func holdsAny(text string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) })
}

// eachAntidictionary calls check with many small random antidictionaries.
func eachAntidictionary(t *testing.T, check func(a *antidict.Automaton, words []string, random *rand.Rand)) {
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 300 {
		alphabet := antidict.Alphabet("abc"[:2+round%2])
		var words []string
		for range 1 + random.IntN(7) {
			word := randomText(random, alphabet, 2+random.IntN(4))
			if !holdsAny(word, words) && !strings.Contains(strings.Join(words, " "), word) {
				words = append(words, word)
			}
		}
		check(newAutomaton(t, alphabet, words...), words, random)
	}
}

func TestFigure1(t *testing.T) {
	a := newAutomaton(t, "", "11", "000", "10101")
	var edges []string
	for s := range antidict.State(a.Len()) {
		for _, symbol := range []byte("01") {
			if next := a.Next(s, symbol); !a.IsSink(next) {
				edges = append(edges, fmt.Sprintf("%s-%c>%s", a.Word(s), symbol, a.Word(next)))
			}
		}
	}
	const want = "-0>0 -1>1 0-0>00 0-1>1 1-0>10 00-1>1 10-0>00 10-1>101 101-0>1010 1010-0>00"
	if got := strings.Join(edges, " "); got != want || a.Len() != 7+3 {
		t.Errorf("F(A) has %d states, and G(A) the edges %s, want %s", a.Len(), got, want)
	}
}

func TestAutomatonAgreesWithTheDefinition(t *testing.T) {
	eachAntidictionary(t, func(a *antidict.Automaton, words []string, random *rand.Rand) {
		isState := map[string]bool{}
		for _, word := range words {
			for i := range len(word) + 1 {
				isState[word[:i]] = true
			}
		}
		if a.Len() != len(isState) {
			t.Fatalf("%q: %d states, want %d", words, a.Len(), len(isState))
		}
		for s := range antidict.State(a.Len()) {
			for _, symbol := range []byte(a.Alphabet()) {
				want := a.Word(s)
				if !slices.Contains(words, want) {
					for want += string(symbol); !isState[want]; {
						want = want[1:]
					}
				}
				if got := a.Word(a.Next(s, symbol)); got != want {
					t.Fatalf("%q: %q with %c leads to %q, want %q", words, a.Word(s), symbol, got, want)
				}
			}
		}
		text := randomText(random, a.Alphabet(), 8)
		found, refused := errors.AsType[*antidict.ForbiddenError](a.Check([]byte(text)))
		if refused != holdsAny(text, words) || refused && int64(strings.Index(text, found.Word)) != found.Offset {
			t.Fatalf("%q: checking %q gave %v", words, text, found)
		}
	})
}

// Theorem A: any m-1 symbols lead to one state, wherever they start.
func TestSynchronization(t *testing.T) {
	eachAntidictionary(t, func(a *antidict.Automaton, words []string, _ *rand.Rand) {
		texts := []string{""}
		for range len(a.Word(antidict.State(a.Len()-1))) - 1 {
			var longer []string
			for _, text := range texts {
				for _, symbol := range a.Alphabet() {
					longer = append(longer, text+string(symbol))
				}
			}
			texts = longer
		}
		for _, text := range texts {
			for s := range antidict.State(a.Len()) {
				if !holdsAny(a.Word(s)+text, words) && walk(a, s, text) != walk(a, antidict.Initial, text) {
					t.Fatalf("%q: %q leads elsewhere from %q", words, text, a.Word(s))
				}
			}
		}
	})
}

func TestOnlyAntidictionariesAreAccepted(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 1000 {
		words := make([]string, 3)
		for i := range words {
			words[i] = randomText(random, antidict.Binary, 2+random.IntN(5))
		}
		holdsOther := func(i int) bool { return holdsAny(words[i], slices.Delete(slices.Clone(words), i, i+1)) }
		_, err := antidict.NewAutomaton(antidict.Binary, words)
		bad, refused := errors.AsType[*antidict.WordError](err)
		if refused != slices.ContainsFunc([]int{0, 1, 2}, holdsOther) || refused && !holdsOther(bad.Index) {
			t.Fatalf("%q gave %v", words, err)
		}
	}
}

func TestDOTEscapesLabels(t *testing.T) {
	var dot strings.Builder
	if err := newAutomaton(t, "", "\"\\\n").WriteDOT(&dot); err != nil {
		t.Fatal(err)
	}
	if want := `s2 [label="\"\\\\"]`; !strings.Contains(dot.String(), want) {
		t.Errorf("no %s in\n%s", want, &dot)
	}
}
