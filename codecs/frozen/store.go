package frozen

import (
	"context"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A graphWriter tells a builder of an automaton, whose states have other numbers.
type graphWriter struct {
	*automaton
	listed  []uint32 // the indexes of the edges, state by state
	firsts  []uint32 // where each state's edges start in listed
	sources []uint32 // the automaton's state for each of the builder's
	choices []choice
	indexes [alphabet]uint32 // of the edges of the state in hand, by symbol
}

func newGraphWriter(arena *offheap.Arena, a *automaton) *graphWriter {
	w := &graphWriter{
		automaton: a,
		listed:    offheap.Make[uint32](arena, len(a.edges)),
		firsts:    offheap.Make[uint32](arena, len(a.links)+1),
		sources:   append(offheap.Make[uint32](arena, len(a.links))[:graph.Start], graph.Start),
	}
	for _, e := range a.edges {
		w.firsts[e.key.next()]++
	}
	for state := range a.links {
		w.firsts[state+1] += w.firsts[state]
	}
	for i, e := range a.edges {
		first := &w.firsts[e.key.next()]
		*first--
		w.listed[*first] = uint32(i)
	}
	return w
}

func (w *graphWriter) fanout(state uint32) int { return int(w.firsts[state+1] - w.firsts[state]) }

// index enters a state's edges in indexes.
func (w *graphWriter) index(state uint32) {
	for _, index := range w.listed[w.firsts[state]:w.firsts[state+1]] {
		w.indexes[w.edges[index].key.symbol()] = index
	}
}

func (w *graphWriter) choose(state uint32, offered []storedEdge) []choice {
	source := w.sources[state]
	w.index(source)
	w.choices = w.choices[:0]
	for rank, fanout := 0, w.fanout(source); len(w.choices) < fanout; rank++ {
		index := &w.indexes[offered[rank].symbol()]
		if *index == 0 {
			continue
		}
		e := w.edges[*index]
		c := choice{rank: uint16(rank), level: levelOf(e.count)}
		if e.next != w.sources[offered[rank].next()] {
			w.sources, c.childFanout = append(w.sources, e.next), uint16(w.fanout(e.next))
		}
		w.choices, *index = append(w.choices, c), 0
	}
	return w.choices
}

// streamRoom is more than the stream of any ordinary graph takes.
func streamRoom(size graph.Size) int { return 3*size.Edges + 1024 }

func writeGraphMemory(size graph.Size) int64 {
	const choices = 16 << 10
	return builderMemory(size) + int64(streamRoom(size)) + 8*int64(size.States+graph.Start+1) + 8*int64(size.Edges+1) + choices
}

// writeGraph returns the stream for an automaton whose edges have been counted,
// and the share of each edge. Both live in arena.
func writeGraph(ctx context.Context, arena *offheap.Arena, a *automaton) ([]byte, []share, error) {
	b := newBuilder(arena, a.size(), rangecoder.NewEncoder(offheap.Make[byte](arena, streamRoom(a.size()))))
	w := newGraphWriter(arena, a)
	b.choose = w.choose
	if err := b.build(ctx, w.fanout(graph.Start)); err != nil {
		return nil, nil, err
	}
	shares := offheap.Make[share](arena, len(a.edges))
	var sizes [alphabet]uint16
	for state := uint32(graph.Start); int(state) < len(b.states); state++ {
		edges, start := b.from(state), uint16(0)
		divide(sizes[:], edges)
		w.index(w.sources[state])
		for i, edge := range edges {
			shares[w.indexes[edge.symbol()]] = share{start, sizes[i]}
			start += sizes[i]
		}
	}
	return b.coder.Finish(), shares, nil
}
