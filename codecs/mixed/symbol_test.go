package mixed

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// twinPredictors is two predictors in the same state, one for the assembly and one for the Go.
type twinPredictors struct {
	t                *testing.T
	rng              *rand.Rand
	vector, portable *predictor
	// alphabet is what the lanes and forced candidates draw from. It is small, so that they often agree.
	alphabet []byte
	// longCarries counts the carries that went beyond the last byte written.
	longCarries int
}

// newTwinPredictors fills the cells and weights with noise of so many bits. With 32,
// sums wrap round and nearly every logit is clamped; with 22, few are.
func newTwinPredictors(t *testing.T, rng *rand.Rand, r *recipe, noiseBits int) *twinPredictors {
	var arena offheap.Arena
	t.Cleanup(arena.Free)
	// With so few rows, direct lanes often share their cells.
	p := newPredictor(&arena, r, nil, make([]slot, 16*bucketSlots), 2)
	if !p.compact {
		t.Fatal("the assembly would not be given this recipe")
	}
	for i := range p.cells {
		p.cells[i] = cell{rng.Uint32(), int32(rng.Uint32()) >> (32 - noiseBits)}
	}
	for i := range p.weights {
		p.weights[i] = int32(rng.Uint32()) >> (32 - noiseBits)
	}
	twin := *p
	twin.cells, twin.weights = slices.Clone(p.cells), slices.Clone(p.weights)
	return &twinPredictors{t: t, rng: rng, vector: p, portable: &twin}
}

func (w *twinPredictors) letter() uint32 { return uint32(w.alphabet[w.rng.IntN(len(w.alphabet))]) }

// followers returns a slot's distinct symbols and their counts, some or all of them zero.
func (w *twinPredictors) followers() (symbols, counts uint64) {
	start, shift, missing := w.rng.IntN(len(w.alphabet)), w.rng.IntN(8), w.rng.IntN(5)
	symbols = uint64(w.letter()) // the tag, which must not pass for a follower
	for i := range tagShift / 8 {
		symbols, counts = symbols<<8|uint64(w.alphabet[(start+i)%len(w.alphabet)]), counts<<8
		if w.rng.IntN(4) >= missing {
			counts |= uint64(between(w.rng, 1, 255) >> shift)
		}
	}
	return symbols, counts
}

// prepare gives both predictors the same made-up lanes.
func (w *twinPredictors) prepare() {
	p, rng := w.vector, w.rng
	w.alphabet = w.alphabet[:0]
	for len(w.alphabet) < 10 {
		if b := byte(between(rng, 0, 255)); !slices.Contains(w.alphabet, b) {
			w.alphabet = append(w.alphabet, b)
		}
	}
	var facts factValues
	for i := range facts {
		facts[i] = rng.Uint64()
	}
	matchers := make([]matcher, len(p.recipe.matchKeys))
	for i := range matchers {
		m := &matchers[i]
		m.expected, m.length, m.missCount = w.letter(), rng.IntN(300)>>rng.IntN(6), rng.IntN(9)
		if rng.IntN(4) == 0 {
			m.expected = noSymbol
		}
	}
	p.prepare(&facts, matchers)
	for lane := range p.slotLanes {
		p.symbols[lane], p.counts[lane] = w.followers()
	}
	if rng.IntN(4) == 0 {
		p.ruleOut(w.letter())
	}
	twin := *p
	twin.cells, twin.weights, twin.coder = w.portable.cells, w.portable.weights, w.portable.coder
	*w.portable = twin
}

// codeSymbol codes one byte with each twin.
func (w *twinPredictors) codeSymbol() {
	w.prepare()
	rng := w.rng
	v := binarization{symbol: w.letter(), tried: rng.Uint32N(2), limit: uint32(between(rng, 0, maxCandidates))}
	if rng.IntN(4) == 0 {
		v.symbol = rng.Uint32N(256)
	}
	for range rng.IntN(2) * between(rng, 1, 64/forcedBits) {
		v.forced = v.forced<<forcedBits + isForced + uint64(w.letter())
	}
	same := v
	if got, want := w.vector.codeSymbol(&same), w.portable.codeSymbolPortable(&v); got != want {
		w.t.Fatalf("%+v: the result is %#x, want %#x", v, got, want)
	}
	if got, want := w.vector.coder, w.portable.coder; !reflect.DeepEqual(got, want) {
		w.t.Fatalf("%+v: the range coder is\n%+v, want\n%+v", v, got, want)
	}
}

// decode reads a short stream of noise to beyond its end, where more noise lies.
func (w *twinPredictors) decode(size int) {
	stream := noise(w.rng, size+maxSymbolBytes)[:size]
	a, b := rangecoder.NewDecoder(stream), rangecoder.NewDecoder(stream)
	w.vector.coder, w.portable.coder = &a, &b
	for i := 0; i < 4*size && !b.Overrun(); i++ {
		w.codeSymbol()
	}
}

// encode writes until a short buffer has to grow. Now and then it sets the last bytes
// written, or all of them, to 0xFF, so that a carry has far to go.
func (w *twinPredictors) encode(size int) {
	const margin = maxSymbolBytes
	got := bytes.Repeat([]byte{0x55}, margin+size+margin)
	want := slices.Clone(got)
	a, b := rangecoder.NewEncoder(got[margin:margin:margin+size]), rangecoder.NewEncoder(want[margin:margin:margin+size])
	w.vector.coder, w.portable.coder = &a, &b
	for b.Len() <= size {
		end, run := margin+b.Len(), between(w.rng, 0, b.Len())*w.rng.IntN(2)
		for i := end - run; i < end; i++ {
			got[i], want[i] = 0xFF, 0xFF
		}
		inAssembly := a.HasRoom(maxSymbolBytes)
		w.codeSymbol()
		if inAssembly && run > 0 && want[end-1] == 0 {
			w.longCarries++
		}
	}
	if !bytes.Equal(got, want) {
		w.t.Fatalf("the buffer and its margins are\n%x, want\n%x", got, want)
	}
}

// compactRecipe draws a recipe of the given shape that the assembly takes.
func compactRecipe(rng *rand.Rand, light bool, matchers, gates int) *recipe {
	for {
		r := randomRecipe(rng)
		if r.light == light && r.lanes() <= groupLanes && r.ranked <= groupLanes/2 &&
			len(r.matchKeys) == matchers && len(r.gates) == gates {
			// At a rate of zero, a wrong step would not show.
			r.weightRate, r.biasRate = max(r.weightRate, 3), max(r.biasRate, 1)
			return &r
		}
	}
}

func TestVectorSymbolCodersEqualTheirTwin(t *testing.T) {
	if !hasVectors {
		t.Skip("there is no assembly for this CPU")
	}
	shapes := []struct {
		name            string
		light           bool
		matchers, gates int
	}{
		{"light", true, 1, 0},
		{"mixer", false, 1, 0},
		{"fourth gate", false, 1, 1},
		{"two matchers", false, 2, 0},
		{"both", false, 2, 1},
	}
	for i, shape := range shapes {
		for seed, noiseBits := range []int{32, 24, 22, 16} {
			t.Run(fmt.Sprint(shape.name, "/", seed), func(t *testing.T) {
				rng := seeded(uint64(i<<8 + seed))
				w := newTwinPredictors(t, rng, compactRecipe(rng, shape.light, shape.matchers, shape.gates), noiseBits)
				for round := 0; round < 3 || w.longCarries == 0 && round < 30; round++ {
					w.encode(maxSymbolBytes + rng.IntN(200))
					w.decode(maxSymbolBytes + rng.IntN(200))
				}
				if !slices.Equal(w.vector.cells, w.portable.cells) || !slices.Equal(w.vector.weights, w.portable.weights) {
					t.Error("the cells or the weights differ")
				}
				if w.longCarries == 0 {
					t.Error("the assembly met no long carry")
				}
			})
		}
	}
}
