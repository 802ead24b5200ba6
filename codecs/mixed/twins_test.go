package mixed

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/internal/offheap"
)

// twinLaneSets is two laneSets in the same state, one for the assembly and one for the Go.
type twinLaneSets struct {
	t                *testing.T
	vector, portable laneSet
}

// newTwinLaneSets fills the cells and weights with noise, which reaches values that
// data would take very long to: full counts, and sums that wrap round.
func newTwinLaneSets(t *testing.T, rng *rand.Rand, r *recipe) *twinLaneSets {
	var arena offheap.Arena
	t.Cleanup(arena.Free)
	p := newPredictor(&arena, r, nil, make([]slot, 16*bucketSlots), 2).laneSet
	for i := range p.cells {
		p.cells[i] = cell{rng.Uint32(), int32(rng.Uint32())}
	}
	p.weights = make([]int32, 2*maxGates*2*p.lanes)
	for i := range p.weights {
		p.weights[i] = int32(rng.Uint32())
	}
	twin := p
	twin.slots, twin.cells, twin.weights = slices.Clone(p.slots), slices.Clone(p.cells), slices.Clone(p.weights)
	return &twinLaneSets{t, p, twin}
}

// check compares all but the cells, which are many.
func (w *twinLaneSets) check() {
	w.t.Helper()
	a, b := w.vector, w.portable
	a.cells, b.cells = nil, nil
	if !reflect.DeepEqual(a, b) {
		w.t.Fatalf("the assembly has\n%v\nand the Go has\n%v", a, b)
	}
}

func (w *twinLaneSets) question(rng *rand.Rand, symbol uint32) {
	mask := []uint32{0xFF, 1 << rng.IntN(4)}[rng.IntN(2)]
	q := question{mask, symbol & mask, rng.Uint32N(phases) * evidenceCells, rng.Uint32N(directRowCells)}
	var rows [maxGates]uint32
	for gate := range rows {
		rows[gate] = uint32((2*gate + rng.IntN(2)) * 2 * w.vector.lanes)
	}
	w.vector.question, w.portable.question, w.vector.rows, w.portable.rows = q, q, rows, rows
	if got, want := predictVector(&w.vector), w.portable.predictPortable(); got != want {
		w.t.Fatalf("the logit is %d, want %d", got, want)
	}
	answer, weightStep, biasStep := rng.Uint32N(2), int32(rng.Uint32()), int32(rng.Uint32())
	updateVector(&w.vector, answer, weightStep, biasStep)
	w.portable.updatePortable(answer, weightStep, biasStep)
}

func TestVectorStepsEqualTheirTwins(t *testing.T) {
	if !hasVectors {
		t.Skip("there is no assembly for this CPU")
	}
	for seed := range uint64(8) {
		rng := seeded(seed)
		r := randomRecipe(rng)
		for r.light {
			r = randomRecipe(rng)
		}
		r.countLimit = []uint8{2, 255, 9, 60}[seed%4]
		w := newTwinLaneSets(t, rng, &r)
		var facts factValues
		for i := range 600 {
			// First the contexts stay, so that counts grow. Then they change, so that slots are replaced.
			if i == 0 || i > 400 {
				facts[rng.IntN(factCount)], facts[factHistory] = rng.Uint64(), rng.Uint64()
			}
			symbol := rng.Uint32N(12) * 23
			if rng.IntN(4) > 0 {
				symbol = 0
			}
			hashContextsVector(&w.vector, &facts)
			w.portable.hashContextsPortable(&facts)
			loadSlotsVector(&w.vector)
			w.portable.loadSlotsPortable()
			w.question(rng, symbol)
			w.question(rng, rng.Uint32N(12)*23)
			updateSlotsVector(&w.vector, symbol)
			w.portable.updateSlotsPortable(symbol)
			if i%20 == 19 {
				w.check()
			}
		}
		if !slices.Equal(w.vector.cells, w.portable.cells) {
			t.Fatalf("seed %d: the cells differ", seed)
		}
	}
}
