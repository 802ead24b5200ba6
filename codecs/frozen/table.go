package frozen

import (
	"encoding/binary"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A table is a graph laid out for decoding. A state with k edges is, little-endian:
//
//	target k-1 ... target 0 | -1, last 0 ... last k-1
//
// Its place is that of the bar, in units of 4 bytes. A target has 32 bits and
// names the next state by its place. A last has 16, and is the highest slot that
// the edge owns. The likeliest edges are thus nearest to the bar on both sides,
// and most steps touch one cache line.
type table struct {
	bytes []byte
	start uint32 // the place of the first state
}

// tableSlack lets the assembly load its vectors from the last state.
const tableSlack = 64

func tableBytes(size graph.Size) int { return 6*size.Edges + 4*size.States + tableSlack }

func tableMemory(size graph.Size) int64 {
	return int64(tableBytes(size)) + 4*int64(size.States+graph.Start)
}

func newTable(arena, scratch *offheap.Arena, g *storedGraph, size graph.Size) table {
	places := offheap.Make[uint32](scratch, len(g.states))
	var end uint32
	for state := graph.Start; state < len(g.states); state++ {
		fanout := uint32(g.states[state].fanout)
		places[state] = end + fanout
		end += fanout + fanout/2 + 1
	}
	bytes := offheap.Make[byte](arena, tableBytes(size))
	var sizes [alphabet]uint16
	for state := graph.Start; state < len(g.states); state++ {
		edges, bar := g.from(uint32(state)), 4*int(places[state])
		divide(sizes[:], edges)
		last := ^uint16(0)
		binary.LittleEndian.PutUint16(bytes[bar:], last)
		for i, edge := range edges {
			last += sizes[i]
			binary.LittleEndian.PutUint16(bytes[bar+2+2*i:], last)
			binary.LittleEndian.PutUint32(bytes[bar-4-4*i:], uint32(newTarget(places[edge.next()], edge.symbol())))
		}
	}
	return table{bytes, places[graph.Start]}
}
