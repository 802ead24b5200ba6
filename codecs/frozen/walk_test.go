package frozen

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

// randomTable has states of every fanout around the vectors' widths.
func randomTable(random *rand.Rand, arena *offheap.Arena) table {
	fanouts := []uint16{1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 64, 65, 100, 256, alphabet}
	random.Shuffle(len(fanouts), func(i, j int) { fanouts[i], fanouts[j] = fanouts[j], fanouts[i] })
	g := &storedGraph{states: make([]storedState, graph.Start)}
	for _, fanout := range fanouts {
		g.states = append(g.states, storedState{first: uint32(len(g.edges)), fanout: fanout})
		level := random.IntN(maxLevel + 1)
		for range fanout {
			next := uint32(graph.Start + random.IntN(len(fanouts)))
			g.edges = append(g.edges, storedEdge{target: newTarget(next, uint16(random.IntN(alphabet))), level: uint16(level)})
			level -= random.IntN(level/int(fanout) + 1)
		}
	}
	return newTable(arena, arena, g, graph.Size{States: len(fanouts), Edges: len(g.edges)})
}

// compareTwins walks on random words both ways. The vector code's table and words are
// wherever place puts them, and it has no more words than it is promised.
func compareTwins(t *testing.T, place func([]byte) []byte) {
	t.Helper()
	if !hasVectors {
		t.Skip("this CPU or build has no vector code")
	}
	random := newRandom()
	var arena offheap.Arena
	defer arena.Free()
	for strands := 1; strands <= maxStrands; strands++ {
		for _, steps := range []int{1, 300} {
			table, words := randomTable(random, &arena), noise(random, wordBytes*strands*steps, 256)
			cursors := make([]cursor, strands)
			for i := range cursors {
				cursors[i] = cursor{minValue + random.Uint64N(minValue<<random.IntN(wordBits)), uint64(table.start)}
			}
			w := walker{table: table.bytes, words: words, cursors: slices.Clone(cursors), stride: steps + 3}
			want, got := make([]uint16, strands*w.stride), make([]uint16, strands*w.stride)
			if !w.step(want, steps) {
				t.Fatal("the words ran out")
			}
			taken := stepVector(&place(table.bytes)[0], &place(words)[0], cursors, &got[0], w.stride, steps)
			if !slices.Equal(got, want) || !slices.Equal(cursors, w.cursors) || taken != len(words)-len(w.words) {
				t.Fatalf("the twins differ on %d steps of %d strands", steps, strands)
			}
		}
	}
}

func TestStepEqualsItsTwin(t *testing.T) { compareTwins(t, slices.Clone) }

func TestWriteEqualsItsTwin(t *testing.T) {
	random := newRandom()
	shares := []share{{0, totalSlots}, {totalSlots - 1, 1}, {0, 1}, {1, totalSlots - 1}}
	for range 100 {
		size := 1 + random.IntN(1<<random.IntN(slotBits+1))
		shares = append(shares, share{uint16(random.IntN(totalSlots - size + 1)), uint16(size)})
	}
	for strands := 1; strands <= maxStrands; strands++ {
		path := make([]uint32, strands*(stepsPerReport+strands))
		for i := range path {
			path[i] = random.Uint32N(uint32(len(shares)))
		}
		written := func(write func(*walkWriter, []uint64, []uint32)) ([]byte, []uint64) {
			room, values := wordBytes*len(path)+wordsSlack, slices.Repeat([]uint64{minValue}, strands)
			w := &walkWriter{shares, make([]byte, room), room}
			write(w, values, path)
			return w.words[w.at:], values
		}
		wantWords, wantValues := written((*walkWriter).writePortable)
		if words, values := written((*walkWriter).write); !slices.Equal(words, wantWords) || !slices.Equal(values, wantValues) {
			t.Fatalf("the twins differ on %d strands", strands)
		}
	}
}

func TestEitherTwinDecodesBlocks(t *testing.T) {
	defer func(had bool) { hasVectors = had }(hasVectors)
	src := noise(newRandom(), 50_000, 40)
	roundTrip(t, "frozen:copies=off", src)
	hasVectors = false
	roundTrip(t, "frozen:copies=off", src)
}
