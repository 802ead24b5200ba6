package graph

import (
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestFactorialIsCloseToGamma(t *testing.T) {
	for _, n := range []uint32{0, 1, 2, 100, logTableSize - 1, logTableSize, 123_456, 1 << 24, 1<<31 + 12345} {
		want, _ := math.Lgamma(float64(n) + 1)
		got := float64(logarithms().factorial(n)) / Bit
		if math.Abs(got-want/math.Ln2) > 0.001+2e-8*float64(n) {
			t.Errorf("log2(%d!) = %v, want %v", n, got, want/math.Ln2)
		}
	}
}

// everything is the outline whose one state allows every symbol.
type everything struct{}

func (everything) Size() Size                       { return Size{States: 1, Edges: 256} }
func (everything) Edge(uint32, byte) (bool, uint32) { return true, 0 }

func TestReadRefusesFalseClaims(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	_, sound, err := Write(t.Context(), &arena, everything{}, 256)
	if err != nil {
		t.Fatal(err)
	}
	size, stream, err := ReadSize(sound, 256)
	if err != nil || size != (everything{}).Size() {
		t.Fatalf("the size is %v, %v", size, err)
	}
	claim := func(states, edges uint64, stream []byte) []byte {
		return append(binary.AppendUvarint(binary.AppendUvarint(nil, states), edges), stream...)
	}
	long := make([]byte, 1<<14)
	for name, c := range map[string]struct {
		data   []byte
		atOnce bool // before anything is allocated
	}{
		"nothing":                 {nil, true},
		"no states":               {claim(0, 0, stream), true},
		"a padded number":         {append([]byte{0x81, 0}, sound[1:]...), true},
		"too many states":         {claim(MaxStates+1, MaxStates+1, long), true},
		"too many edges":          {claim(MaxStates, MaxEdges+1, long), true},
		"a number that overflows": {claim(math.MaxUint64, 1, stream), true},
		"a state with no edge":    {claim(2, 1, stream), true},
		"more edges than symbols": {claim(1, 257, stream), true},
		"more than the stream":    {claim(MaxStates, MaxEdges, stream), true},
		"a state too many":        {claim(2, 256, stream), false},
		"an edge too few":         {claim(1, 255, stream), false},
		"a cut stream":            {sound[:len(sound)-1], false},
		"bytes left over":         {append(claim(1, 256, stream), 0, 0, 0, 0), false},
	} {
		if _, _, err := ReadSize(c.data, 256); errors.Is(err, codecs.ErrCorrupt) != c.atOnce {
			t.Errorf("%s: ReadSize gave %v", name, err)
		}
		if _, err := Read(t.Context(), &arena, c.data, 256); !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: Read gave %v", name, err)
		}
	}
}

func TestASearchStaysWithinItsLimit(t *testing.T) {
	src := make([]byte, 5000)
	for i := range src {
		src[i] = byte(i * i % 251 % 7)
	}
	for _, limit := range []Size{{States: 1000, Edges: 20}, {States: 5, Edges: 1000}} {
		var arena offheap.Arena
		goOn := func(int, int) error { return nil }
		candidates, err := Find(&arena, src, Search{Depth: 8, MinCount: 2, Limit: limit}, goOn)
		if err == nil {
			err = candidates.Prune(Prices{}, goOn)
		}
		if size := candidates.Size(); err != nil || size.States < 2 || size.States > limit.States || size.Edges > limit.Edges {
			t.Errorf("within %v it finds %v: %v", limit, size, err)
		}
		if _, _, err := Write(t.Context(), &arena, candidates, 256); err != nil {
			t.Errorf("within %v: %v", limit, err)
		}
		arena.Free()
	}
}

// endless is the outline in which symbol 0 always leads to a longer state. It claims to have some size.
type endless struct{ claim Size }

func (e endless) Size() Size                              { return e.claim }
func (endless) Edge(_ uint32, symbol byte) (bool, uint32) { return true, uint32(1 - symbol) }

// A decoder's builder is bounded by the same checks, whatever a damaged stream says.
func TestABuilderStaysWithinItsTables(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	for _, claim := range []Size{{States: 3, Edges: 100}, {States: 100, Edges: 5}} {
		b := newBuilder(&arena, claim, 2)
		b.outline, b.nodes, b.coder = endless{claim}, make([]uint32, 200), rangecoder.NewEncoder(nil)
		if fits, err := b.build(t.Context()); fits || err != nil || b.size().States > claim.States || b.size().Edges > claim.Edges {
			t.Errorf("with room for %v it builds %v: %v, %v", claim, b.size(), fits, err)
		}
	}
}

func TestEachCandidateHasTheFollowersOfItsWord(t *testing.T) {
	src := []byte(strings.Repeat("the cat sat on the mat, and that is the last of it. ", 20))
	goOn := func(int, int) error { return nil }
	for edges := 20; edges < 200; edges++ {
		var arena offheap.Arena
		c, err := Find(&arena, src, Search{Depth: 4, MinCount: 2, Limit: Size{States: 100, Edges: edges}}, goOn)
		if err != nil || c.Prune(Prices{}, goOn) != nil {
			t.Fatal(err)
		}
		var visit func(node uint32, word string)
		visit = func(node uint32, word string) {
			kept, followers := slices.Collect(c.Edges(node)), map[uint16]uint32{}
			for at := range len(src) - len(word) {
				if string(src[at:][:len(word)]) == word {
					followers[uint16(src[at+len(word)])]++
				}
			}
			for _, edge := range kept {
				if count := followers[edge.Symbol]; count == 0 || len(kept) != len(followers) || len(kept) == 1 && edge.Count != count {
					t.Fatalf("within %d edges %q has %v, want %v", edges, word, kept, followers)
				}
				if edge.Child != 0 {
					visit(edge.Child, word+string(rune(edge.Symbol)))
				}
			}
		}
		visit(Start, "")
		arena.Free()
	}
}

func TestPruningManyCandidatesCanBeStopped(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	src := make([]byte, 2*statesPerReport)
	_, _ = rand.NewChaCha8([32]byte{}).Read(src)
	c, err := Find(&arena, src, Search{Depth: 2, MinCount: 1, Limit: Size{States: len(src), Edges: 3 * len(src)}}, func(int, int) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	stop, done := errors.New("stop"), 0.0
	err = c.Prune(Prices{}, func(part, whole int) error {
		done = float64(part) / float64(whole)
		return stop
	})
	if !errors.Is(err, stop) || done > 0.5 {
		t.Errorf("it stops at %v of the work: %v", done, err)
	}
}
