package graph

import (
	"encoding/binary"
	"errors"
	"math"
	"testing"

	"github.com/antidictionary/dcar/codecs"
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
