package antidict_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func newSource(t *testing.T, a *antidict.Automaton, weights antidict.Weights) *antidict.Source {
	t.Helper()
	source, err := antidict.NewSource(a, weights)
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func read(t *testing.T, r io.Reader, n int) []byte {
	t.Helper()
	data := make([]byte, n)
	if _, err := io.ReadFull(r, data); err != nil {
		t.Fatal(err)
	}
	return data
}

func TestKnownEntropies(t *testing.T) {
	golden := (1 + math.Sqrt(5)) / 2
	for name, c := range map[string]struct {
		words   []string
		weights antidict.Weights
		want    float64
	}{
		"figure 1":             {[]string{"11", "000", "10101"}, nil, 0.25},
		"no words":             {nil, nil, 1},
		"golden mean":          {[]string{"11"}, nil, 2.0 / 3},
		"its greatest entropy": {[]string{"11"}, antidict.Weights{"0": golden}, math.Log2(golden)},
		"periodic":             {[]string{"00", "11"}, nil, 0},
		"transient start":      {[]string{"10"}, nil, 0},
		"huge weights":         {nil, antidict.Weights{"0": math.MaxFloat64, "1": math.MaxFloat64}, 1},
		"too large to solve":   {[]string{"11", strings.Repeat("0", 3000)}, nil, 2.0 / 3},
	} {
		got := newSource(t, newAutomaton(t, antidict.Binary, c.words...), c.weights).Entropy()
		if math.Abs(got-c.want) > 1e-9 || math.Signbit(got) {
			t.Errorf("%s: the entropy is %v, want %v", name, got, c.want)
		}
	}
}

func TestStationaryDistributionStaysPutAndMatchesSamples(t *testing.T) {
	sources := 0
	eachAntidictionary(t, func(a *antidict.Automaton, words []string, random *rand.Rand) {
		weights := antidict.Weights{}
		for s := range antidict.State(a.Len()) {
			if !a.IsSink(a.Next(s, 'a')) {
				weights[a.Word(s)+"a"] = 0.5 + 2*random.Float64()
			}
		}
		source, err := antidict.NewSource(a, weights)
		if err != nil {
			return
		}
		sources++
		const length = 40_000
		shares, stepped, visited := source.Stationary(), make([]float64, a.Len()), make([]float64, a.Len())
		for s := range antidict.State(a.Len()) {
			for _, symbol := range []byte(a.Alphabet()) {
				stepped[a.Next(s, symbol)] += shares[s] * source.Probability(s, symbol)
			}
		}
		s := antidict.Initial
		for _, symbol := range read(t, source.Sample(1), length) {
			s = a.Next(s, symbol)
			visited[s] += 1.0 / length
		}
		for s, share := range shares {
			if math.Abs(stepped[s]-share) > 1e-12 || math.Abs(visited[s]-share) > 0.03 {
				t.Fatalf("%q: state %d has the share %v, then %v, and in a sample %v", words, s, share, stepped[s], visited[s])
			}
		}
	})
	if sources < 150 {
		t.Errorf("only %d antidictionaries made a source", sources)
	}
}

func TestSampleBitsPacksTheSameSymbols(t *testing.T) {
	source := newSource(t, newAutomaton(t, "", "11", "000"), nil)
	packed, plain := read(t, source.SampleBits(9), 50), read(t, source.Sample(9), 400)
	if string(antidict.Bits(packed)) != string(plain) {
		t.Errorf("%x is not %s", packed, plain)
	}
}

func TestBadSources(t *testing.T) {
	for _, c := range []struct {
		words   string
		weights antidict.Weights
		want    string
	}{
		{"11 010", nil, `state "01" has no way out: every symbol completes a forbidden word ("010", "11")`},
		{"11", antidict.Weights{"10": 0}, `state "1" has no way out: all its edges weigh 0`},
		{"01 10", nil, `not ergodic: states "0" and "1"`},
		{"11", antidict.Weights{"0": math.NaN()}, `edge "0" cannot weigh NaN`},
		{"11", antidict.Weights{"": 1}, `does not end with a symbol`},
	} {
		_, err := antidict.NewSource(newAutomaton(t, antidict.Binary, strings.Fields(c.words)...), c.weights)
		wantError(t, err, c.want)
		if errors.Is(err, antidict.ErrDeadEnd) != strings.Contains(c.want, "no way out") ||
			errors.Is(err, antidict.ErrNotErgodic) != strings.Contains(c.want, "not ergodic") {
			t.Errorf("%v wraps the wrong error", err)
		}
	}
}
