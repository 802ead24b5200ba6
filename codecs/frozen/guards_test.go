package frozen

import (
	"errors"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestALevelOverTheLimitIsRefused(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	for level, want := range map[uint16]error{maxLevel: nil, maxLevel + 1: codecs.ErrCorrupt} {
		// An encoder's builder runs the decoder's checks.
		b := newBuilder(&arena, graph.Size{States: 1, Edges: 2}, rangecoder.NewEncoder(nil))
		b.choose = func(uint32, []storedEdge) []choice { return []choice{{level: maxLevel}, {rank: 1, level: level}} }
		if err := b.build(t.Context(), 2); !errors.Is(err, want) {
			t.Errorf("level %d gives %v", level, err)
		}
	}
}

func TestAChangeAfterTheLastByteIsRefused(t *testing.T) {
	symbols, dst := []uint16{'a', changeMark, 1}, make([]byte, 2)
	if err := expand(dst, symbols, nil); err != nil || string(dst) != "ab" {
		t.Errorf("with room for it the change gives %q, %v", dst, err)
	}
	if err := expand(dst[:1], symbols, nil); !errors.Is(err, codecs.ErrCorrupt) {
		t.Errorf("got %v, want a corrupt block", err)
	}
}

func TestALongTraceCanBeStopped(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	symbols, e := make([]uint16, 3*stepsPerReport), encoder{quick: true, quickEdges: quickEdges}
	a, err := findAutomaton(&arena, symbols, e.search(len(symbols)), e.prices(), 0, func(int, int) error { return nil })
	check(t, err)
	stop := errors.New("stop")
	err = a.trace(make([]uint32, len(symbols)), symbols, len(symbols), func(part, _ int) error {
		if part > 0 {
			return stop
		}
		return nil
	})
	if !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}
