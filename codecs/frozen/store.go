package frozen

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A share is the slots that an edge owns.
type share struct{ start, size uint16 }

// A graphWriter tells a builder of an automaton, whose states have other numbers.
type graphWriter struct {
	*automaton
	sources []uint32 // the automaton's state for each of the builder's
	choices []choice
	entries [alphabet]uint32 // of the state in hand by symbol, plus 1
}

func (w *graphWriter) choose(state uint32, offered []storedEdge) []choice {
	entries := w.from(w.sources[state])
	for _, entry := range entries {
		w.entries[w.edges[entry&^childBit].key.symbol()] = entry + 1
	}
	w.choices = w.choices[:0]
	for rank := 0; len(w.choices) < len(entries); rank++ {
		entry := &w.entries[offered[rank].symbol()]
		if *entry == 0 {
			continue
		}
		edge := (*entry - 1) &^ childBit
		c := choice{rank: uint16(rank), level: levelOf(w.counts[edge])}
		if *entry&childBit != 0 {
			child := w.edges[edge].next
			w.sources, c.childFanout = append(w.sources, child), uint16(len(w.from(child)))
		}
		w.choices, *entry = append(w.choices, c), 0
	}
	return w.choices
}

// streamRoom is more than the stream of any ordinary graph takes.
func streamRoom(size graph.Size) int { return 3*size.Edges + 1024 }

func writeGraphMemory(size graph.Size) int64 {
	const choices = 16 << 10
	return builderMemory(size) + int64(streamRoom(size)) + 4*int64(size.States+graph.Start) + 4<<hashBits(size) + choices
}

// writeGraph returns the stream for an automaton whose edges have been counted,
// and the share of each edge. Both live in arena.
func writeGraph(ctx context.Context, arena *offheap.Arena, a *automaton) ([]byte, []share, error) {
	b := newBuilder(arena, a.size, rangecoder.NewEncoder(offheap.Make[byte](arena, streamRoom(a.size))))
	w := &graphWriter{automaton: a, sources: offheap.Make[uint32](arena, a.size.States+graph.Start)[:graph.Start+1]}
	w.sources[graph.Start], b.choose = graph.Start, w.choose
	if err := b.build(ctx, len(a.from(graph.Start))); err != nil {
		return nil, nil, err
	}
	shares := offheap.Make[share](arena, len(a.edges))
	var sizes [alphabet]uint16
	for state := uint32(graph.Start); int(state) < len(b.states); state++ {
		edges, start := b.from(state), uint16(0)
		divide(sizes[:], edges)
		for i, edge := range edges {
			shares[a.find(w.sources[state], edge.symbol())] = share{start, sizes[i]}
			start += sizes[i]
		}
	}
	return b.coder.Finish(), shares, nil
}

// writeWalk returns the payload for a path from [automaton.trace]. rANS encodes
// backwards, so the words are made last first.
func writeWalk(arena *offheap.Arena, path []uint32, shares []share, strandLength int, extra []byte) []byte {
	strands := (len(path)-1)/strandLength + 1
	values := slices.Repeat([]uint64{minValue}, strands)
	words := offheap.Make[byte](arena, wordBytes*(len(path)+1))
	at := len(words)
	lastLength := len(path) - (strands-1)*strandLength
	for step := strandLength - 1; step >= 0; step-- {
		active := strands
		if step >= lastLength {
			active--
		}
		var row [maxStrands]share
		for i, edge := range path[len(path)-active:] {
			row[i] = shares[edge]
		}
		path = path[:len(path)-active]
		for i := active - 1; i >= 0; i-- {
			value, size := values[i], uint64(row[i].size)
			// The word is always written, and kept only if it is due, to spare a branch.
			binary.LittleEndian.PutUint16(words[at-wordBytes:], uint16(value))
			due := (size*(minValue>>slotBits<<wordBits) - 1 - value) >> 63
			at, value = at-wordBytes*int(due), value>>(wordBits*due&63)
			values[i] = value/size<<slotBits + value%size + uint64(row[i].start)
		}
	}
	payload := make([]byte, 0, strands*valueBytes+len(words)-at+len(extra))
	for _, value := range values {
		payload = append(binary.LittleEndian.AppendUint32(payload, uint32(value)), byte(value>>32))
	}
	return append(append(payload, words[at:]...), extra...)
}
