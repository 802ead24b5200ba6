package mixed

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

func between(rng *rand.Rand, least, most int) int {
	if rng.IntN(4) == 0 {
		return []int{least, most}[rng.IntN(2)]
	}
	return least + rng.IntN(most-least+1)
}

func randomContexts(rng *rand.Rand, n int) []contextSpec {
	contexts := make([]contextSpec, n)
	part := func() factPart { return low(uint8(between(rng, 0, 64)>>rng.IntN(4)), fact(rng.IntN(factCount))) }
	for i := range contexts {
		contexts[i] = picking(uint8(rng.Uint32()&rng.Uint32())>>rng.IntN(8), part(), part())
	}
	return contexts
}

// randomRecipe draws from all that the format allows.
func randomRecipe(rng *rand.Rand) recipe {
	r := recipe{light: rng.IntN(3) == 0}
	slots, matchers, direct := lightSlots, 1, lightDirect
	if !r.light {
		// Half are small enough to keep their lanes in registers.
		most := []int{1, maxLanes / groupLanes}[rng.IntN(2)]
		lanes := groupLanes * between(rng, 1, most)
		matchers = between(rng, 1, maxMatchers)
		slots = between(rng, seenLanes, lanes-matchers)
		direct = lanes - slots - matchers
		for range between(rng, 0, min(most*most, maxGates-fixedGates)) {
			r.gates = append(r.gates, fact(rng.IntN(factCount)))
		}
	}
	r.slots, r.direct = randomContexts(rng, slots), randomContexts(rng, direct)
	for range matchers {
		r.matchKeys = append(r.matchKeys, uint8(between(rng, 1, maxKeyBytes)))
	}
	small := func(least int) uint8 { return uint8(max(between(rng, 0, 255)>>rng.IntN(6), least)) }
	r.ranked, r.candidates = uint8(between(rng, 1, slots)), uint8(between(rng, 0, maxCandidates))
	r.missLimit, r.leadLength, r.restLength, r.shortcutLength, r.countLimit = small(0), small(1), small(1), small(1), small(2)
	r.keySparsity, r.shortcutDoubt = uint8(between(rng, 0, 8)>>rng.IntN(3)), uint16(between(rng, 0, 65535))
	r.directLimit = uint16(between(rng, 0, maxCellCount))
	r.weightRate, r.biasRate = uint16(between(rng, 0, maxRate)), uint16(between(rng, 0, maxRate)>>rng.IntN(5))
	return r
}

// encodeOddly codes data with random recipes and small tables, and now and then
// as the wrong kind of span.
func encodeOddly(tb testing.TB, seed uint64, data []byte) codecs.Block {
	tb.Helper()
	rng := seeded(seed)
	p := &params{slotBits: between(rng, 8, 14), matchBits: between(rng, 8, 14), directBits: between(rng, 8, 10)}
	for i := range p.recipes {
		p.recipes[i] = randomRecipe(rng)
	}
	planned, err := planSpans(tb.Context(), data, 40)
	if err != nil {
		tb.Fatal(err)
	}
	var spans []span
	for _, s := range planned {
		if odd := 1 + rng.IntN(600); odd < s.length && rng.IntN(2) == 0 {
			spans = append(spans, span{kind: spanKind(rng.IntN(int(copied))), start: s.start, length: odd, stride: between(rng, minStride, 50)})
			s.start, s.length = s.start+odd, s.length-odd
		}
		spans = append(spans, s)
	}
	payload, err := encodeSpans(tb.Context(), p, data, spans, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return codecs.Block{Params: p.marshal(), Payload: payload}
}

// checkOddly makes the round trip, and holds the portable code to the same bytes.
func checkOddly(t *testing.T, seed uint64, data []byte) {
	t.Helper()
	block := encodeOddly(t, seed, data)
	checkDecodes(t, block, data)
	if hasVectors {
		hasVectors = false
		defer func() { hasVectors = true }()
		if !bytes.Equal(encodeOddly(t, seed, data).Payload, block.Payload) {
			t.Fatalf("seed %d: the assembly and the portable code write different bytes", seed)
		}
	}
}

func TestAnyRecipeOnEitherTwin(t *testing.T) {
	for seed := range uint64(16) {
		checkOddly(t, seed, medley(seeded(seed), 5<<10))
	}
}

func FuzzRecipes(f *testing.F) {
	rng := seeded(8)
	for seed, data := range [][]byte{nil, prose(rng, 600), genome(rng, 600), program(rng, 600), table(rng, 600, 7)} {
		f.Add(uint64(seed), data)
	}
	f.Fuzz(checkOddly)
}
