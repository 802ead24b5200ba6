package frozen

import (
	"errors"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An automaton is G(A) as the encoder needs it: it finds an edge by its symbol. Its
// states are settled when it is made, but a walk may add edges to them.
type automaton struct {
	// edges starts with one that stands for none. Its capacity is the most that there may be.
	edges []edge
	links []uint32 // each state's longest proper suffix
	// places is a hash table of indexes into edges. It grows within its capacity.
	places []uint32
	shift  uint8
}

type edge struct {
	key   target // the state that it leaves, and its symbol
	next  uint32
	count uint32 // how often the walk takes it: roughly until it is traced
}

func (t target) hash() uint32 { return uint32(t) * 0x9e3779b1 }

// hashBits gives a table 2 to 4 places for each edge.
func hashBits(edges int) int { return bits.Len(uint(edges)) + 1 }

func automatonMemory(room graph.Size) int64 {
	const searcherMemory = 8 << 10
	return 4<<hashBits(room.Edges) + int64(room.Edges+1)*int64(unsafe.Sizeof(edge{})) + 8*int64(room.States+graph.Start) + searcherMemory
}

// findAutomaton returns, in arena, the states that pay for themselves on some symbols.
// It has room for at least so many edges.
func findAutomaton(arena *offheap.Arena, symbols []uint16, search graph.Search, prices graph.Prices, room int, report twopass.Reporter) (*automaton, error) {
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
	room = max(room, size.Edges)
	a := &automaton{
		edges:  offheap.Make[edge](arena, room+1)[:1],
		links:  offheap.Make[uint32](arena, size.States+graph.Start)[:graph.Start+1],
		places: offheap.Make[uint32](arena, 1<<hashBits(room)),
	}
	a.rehash(size.Edges)
	nodes := offheap.Make[uint32](&scratch, size.States+graph.Start)[:graph.Start+1]
	nodes[graph.Start] = graph.Start
	for state := uint32(graph.Start); int(state) < len(nodes); state++ {
		for kept := range candidates.Edges(nodes[state]) {
			e := &a.edges[a.add(newTarget(state, kept.Symbol))]
			e.count = kept.Count
			if kept.Child != 0 {
				nodes, a.links = append(nodes, kept.Child), append(a.links, e.next)
				e.next = uint32(len(nodes) - 1)
			}
		}
	}
	return a, nil
}

func (a *automaton) size() graph.Size {
	return graph.Size{States: len(a.links) - graph.Start, Edges: len(a.edges) - 1}
}

// rehash makes the hash table anew, for so many edges. The most frequent go in first, so
// that they are found at the first try.
func (a *automaton) rehash(edges int) {
	a.places, a.shift = a.places[:1<<hashBits(edges)], uint8(32-hashBits(edges))
	clear(a.places)
	const frequent = 32
	for _, wanted := range [...]bool{true, false} {
		for i, e := range a.edges[1:] {
			if e.count >= frequent == wanted {
				*a.place(e.key) = uint32(i + 1)
			}
		}
	}
}

// place returns where the index of an edge is kept or, if there is none, a free place.
func (a *automaton) place(key target) *uint32 {
	at := key.hash() >> (a.shift & 31)
	for a.places[at] != 0 && a.edges[a.places[at]].key != key {
		at = (at + 1) & uint32(len(a.places)-1)
	}
	return &a.places[at]
}

// find returns a state's edge for a symbol, which is all zeros if there is none.
func (a *automaton) find(state uint32, symbol uint16) edge {
	return a.edges[*a.place(newTarget(state, symbol))]
}

// add returns the index of an edge. If that is missing it makes it, and gives the same
// symbol to the state's suffixes. It returns 0 if there is no room.
func (a *automaton) add(key target) uint32 {
	if index := *a.place(key); index != 0 {
		return index
	}
	next := uint32(graph.Start)
	if key.next() != graph.Start {
		next = a.edges[a.add(newTarget(a.links[key.next()], key.symbol()))].next
	}
	if len(a.edges) == cap(a.edges) {
		return 0
	}
	if 2*len(a.edges) > len(a.places) {
		a.rehash(len(a.edges))
	}
	index := uint32(len(a.edges))
	*a.place(key), a.edges = index, append(a.edges, edge{key: key, next: next})
	return index
}

var errNoRoom = errors.New("frozen: the walk takes more edges than there is room for")

// trace walks the strands in step and counts the edges that they take, adding any that are
// missing. It returns those edges in path, in the order in which a decoder meets them.
func (a *automaton) trace(path []uint32, symbols []uint16, strandLength int, report twopass.Reporter) error {
	states := slices.Repeat([]uint32{graph.Start}, (len(symbols)-1)/strandLength+1)
	lastLength := len(symbols) - (len(states)-1)*strandLength
	a.rehash(len(a.edges) - 1)
	for i := range a.edges {
		a.edges[i].count = 0
	}
	for step := range strandLength {
		if step%stepsPerReport == 0 {
			if err := report(step, strandLength); err != nil {
				return err
			}
		}
		if step == lastLength {
			states = states[:len(states)-1]
		}
		if !a.step(path[:len(states)], states, symbols[step:], strandLength) {
			return errNoRoom
		}
		path = path[len(states):]
	}
	return nil
}

// step moves each state on by a symbol, and notes the edges in path. It replaces one loop
// over [automaton.add] by short ones with no branch, so that their cache misses overlap.
func (a *automaton) step(path, states []uint32, symbols []uint16, stride int) (ok bool) {
	var keys [maxStrands]target
	places, shift := a.places, a.shift&31
	path = path[:len(states)]
	for i, state := range states {
		key := newTarget(state, symbols[i*stride])
		keys[i%maxStrands], path[i] = key, places[key.hash()>>shift]
	}
	var missed uint32 // the last strand has the lowest bit
	edges := a.edges
	for i, index := range path {
		e := &edges[index]
		var miss uint32
		if e.key != keys[i%maxStrands] {
			miss = 1
		}
		states[i], e.count, missed = e.next, e.count+1-miss, 2*missed+miss
	}
	for ; missed != 0; missed &= missed - 1 {
		i := len(states) - 1 - bits.TrailingZeros32(missed)
		path[i] = a.add(keys[i])
		if path[i] == 0 {
			return false
		}
		e := &a.edges[path[i]]
		states[i], e.count = e.next, e.count+1
	}
	return true
}
