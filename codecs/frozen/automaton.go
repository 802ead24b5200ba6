package frozen

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An automaton is G(A) as the encoder needs it: it finds an edge by its symbol.
// An edge is known by its index in a hash table.
type automaton struct {
	size   graph.Size
	edges  []hashedEdge
	shift  uint8
	counts []uint32 // how often the walk takes each edge: roughly until it is traced
	listed []uint32 // the edges, state by state
	firsts []uint32 // where each state's edges start in listed
}

type hashedEdge struct {
	key  target // the state that it leaves, and its symbol; 0 if the place is free
	next uint32
}

func (t target) hash() uint32 { return uint32(t) * 0x9e3779b1 }

// childBit is set in an entry of listed whose edge makes its state's word longer.
const childBit = 1 << 31

func hashBits(size graph.Size) int { return bits.Len(uint(size.Edges + size.Edges/2)) }

func automatonMemory(size graph.Size) int64 {
	const searcherMemory = 8 << 10
	return 12<<hashBits(size) + 4*int64(size.Edges) + 12*int64(size.States+graph.Start+1) + searcherMemory
}

// findAutomaton returns, in arena, the states that pay for themselves on some symbols.
func findAutomaton(arena *offheap.Arena, symbols []uint16, search graph.Search, prices graph.Prices, report twopass.Reporter) (*automaton, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	candidates, err := graph.Find(&scratch, symbols, search, report.Within(0, 60))
	if err != nil {
		return nil, err
	}
	if err := candidates.Prune(prices, report.Within(60, 100)); err != nil {
		return nil, err
	}
	size := candidates.Size()
	a := &automaton{
		size:   size,
		edges:  offheap.Make[hashedEdge](arena, 1<<hashBits(size)),
		shift:  uint8(32 - hashBits(size)),
		counts: offheap.Make[uint32](arena, 1<<hashBits(size)),
		listed: offheap.Make[uint32](arena, size.Edges)[:0],
		firsts: offheap.Make[uint32](arena, size.States+graph.Start+1),
	}
	type origin struct{ node, link uint32 }
	origins := offheap.Make[origin](&scratch, size.States+graph.Start)[:graph.Start+1]
	origins[graph.Start].node = graph.Start
	for state := uint32(graph.Start); int(state) < len(origins); state++ {
		for kept := range candidates.Edges(origins[state].node) {
			symbol := kept.Symbol
			next := uint32(graph.Start)
			if state != graph.Start {
				next = a.edges[a.find(origins[state].link, symbol)].next
			}
			edge := a.find(state, symbol)
			entry := edge
			a.counts[edge] = kept.Count
			if kept.Child != 0 {
				origins = append(origins, origin{kept.Child, next})
				next, entry = uint32(len(origins)-1), edge|childBit
			}
			a.edges[edge], a.listed = hashedEdge{newTarget(state, symbol), next}, append(a.listed, entry)
		}
		a.firsts[state+1] = uint32(len(a.listed))
	}
	return a, nil
}

// find returns a state's edge for a symbol or, if it has none, a free place.
func (a *automaton) find(state uint32, symbol uint16) uint32 {
	key := newTarget(state, symbol)
	at := key.hash() >> (a.shift & 31)
	for a.edges[at].key != key && a.edges[at].key != 0 {
		at = (at + 1) & uint32(len(a.edges)-1)
	}
	return at
}

func (a *automaton) from(state uint32) []uint32 { return a.listed[a.firsts[state]:a.firsts[state+1]] }

// trace walks the strands in step and counts the edges that they take. It returns
// those edges in path, in the order in which a decoder meets them.
func (a *automaton) trace(path []uint32, symbols []uint16, strandLength int, report twopass.Reporter) error {
	var states [maxStrands]uint32
	for i := range states {
		states[i] = graph.Start
	}
	clear(a.counts)
	done := 0
	for step := range strandLength {
		if step%stepsPerReport == 0 {
			if err := report(step, strandLength); err != nil {
				return err
			}
		}
		for strand, at := 0, step; at < len(symbols); strand, at = strand+1, at+strandLength {
			edge := a.find(states[strand], symbols[at])
			states[strand], path[done] = a.edges[edge].next, edge
			done++
		}
	}
	for _, edge := range path {
		a.counts[edge]++
	}
	return nil
}
