package static

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A stop is a state of G(A) at which a walk pauses. The states with one edge that
// follow it are folded into its runs, which saves most of the cache misses.
type stop struct {
	next [2]uint32
	// runs holds a 1, the bit chosen, and the bits that are then forced.
	runs [2]uint16
	// counts is zero where the state has one edge, and is a stop only because a
	// run was full. Its way on is then number 0.
	counts [2]uint16
}

func (s *stop) isFork() bool { return s.counts[0] != 0 }

// A walk is what the two coders share.
type walk struct {
	stops []stop
	at    uint32
	bits  int64 // walked so far, which may pass the block's end
	forks int64

	// Decoding: the last held bits of pending are not in the block yet.
	pending uint64
	held    uint
	written int
}

// A waypoint is what newWalk needs of a state. Following runs through these, and
// not through the graph, takes one small cache miss a step in place of two.
type waypoint struct {
	forced uint32 // twice the next state plus the symbol, or 0 at a fork
	number uint32 // of the state's stop plus 1, or 0 if it has none yet
}

func walkerMemory(size graph.Size) int64 {
	return int64(unsafe.Sizeof(stop{})+unsafe.Sizeof(waypoint{}))*int64(size.States+graph.Start) + 256
}

func newWalk(arena *offheap.Arena, g *graph.Graph) walk {
	var scratch offheap.Arena
	defer scratch.Free()
	points := offheap.Make[waypoint](&scratch, len(g.States))
	for state := range points {
		if edges := g.From(uint32(state)); len(edges) == 1 {
			points[state].forced = edges[0].Next<<1 | uint32(edges[0].Symbol)
		}
	}
	points[graph.Start].number = 1
	// Until a stop is filled in, next[0] is its state.
	stops := offheap.Make[stop](arena, len(g.States))[:1]
	stops[0].next[0] = graph.Start
	for i := 0; i < len(stops); i++ {
		edges := g.From(stops[i].next[0])
		for way, edge := range edges {
			run, state := 2|uint16(edge.Symbol), edge.Next
			for step := points[state].forced; step != 0 && run < 1<<15; step = points[state].forced {
				run, state = run<<1|uint16(step&1), step>>1
			}
			if points[state].number == 0 {
				stops = append(stops, stop{next: [2]uint32{state}})
				points[state].number = uint32(len(stops))
			}
			stops[i].next[way], stops[i].runs[way], stops[i].counts[way] = points[state].number-1, run, uint16(len(edges)-1)
		}
	}
	return walk{stops: stops}
}

func (w *walk) before(end int) bool { return w.bits < 8*int64(end) }

// peek returns the block's next bit.
func (w *walk) peek(block []byte) uint32 { return uint32(block[w.bits>>3]>>(^w.bits&7)) & 1 }

// take leaves a stop by one of its ways, and returns the run and its length.
func (w *walk) take(s *stop, way uint32) (run uint16, length uint) {
	run = s.runs[way&1]
	length = uint(bits.Len16(run) - 1)
	w.at = s.next[way&1]
	w.bits += int64(length)
	return run, length
}

// emit adds a run to the block being decoded.
func (w *walk) emit(block []byte, run uint16, length uint) {
	w.pending = (w.pending^1)<<(length&15) ^ uint64(run)
	w.held += length
	if w.held >= 48 {
		// Bits past the end come from the last run only, so these 32 are all real.
		w.held -= 32
		binary.BigEndian.PutUint32(block[w.written:], uint32(w.pending>>w.held))
		w.written += 4
	}
}

// flush writes the whole bytes that are pending.
func (w *walk) flush(block []byte) {
	for ; w.held >= 8 && w.written < len(block); w.written++ {
		w.held -= 8
		block[w.written] = byte(w.pending >> w.held)
	}
}

func (w *walk) cases(size int) codecs.Cases {
	return codecs.Cases{1: 8*int64(size) - w.forks, 2: w.forks}
}
