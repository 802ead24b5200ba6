package extended

import (
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A cell is an edge with its count. A state is a run of cells, so that most
// steps touch one cache line.
type cell struct {
	next   uint32 // the first cell of the state that the edge leads to
	count  uint16
	symbol byte
	more   uint8 // how many cells that state has after its first
}

// A walker walks G(A) and codes Table I.
type walker struct {
	// A state with several edges has one more cell before them, whose count is
	// the sum of theirs.
	cells  []cell
	at     cell // the edge last taken
	done   int  // bytes
	forced int  // bytes in Case 1
	coder  rangecoder.Coder
}

func walkerMemory(size graph.Size) int64 {
	return 8*int64(size.States+size.Edges) + 4*int64(size.States+graph.Start)
}

func newWalker(arena *offheap.Arena, g *graph.Graph, stream []byte, decoding bool) twopass.Walker {
	var scratch offheap.Arena
	defer scratch.Free()
	firsts := offheap.Make[uint32](&scratch, len(g.States)) // each state's first cell
	var size uint32
	for state := graph.Start; state < len(g.States); state++ {
		fanout := uint32(g.States[state].Fanout)
		if fanout > 1 {
			size++
		}
		firsts[state] = size
		size += fanout
	}
	enter := func(state uint32, symbol byte) cell {
		return cell{next: firsts[state], count: 1, symbol: symbol, more: uint8(g.States[state].Fanout - 1)}
	}
	cells := offheap.Make[cell](arena, int(size))[:0]
	for state := graph.Start; state < len(g.States); state++ {
		edges := g.From(uint32(state))
		if len(edges) > 1 {
			cells = append(cells, cell{count: uint16(len(edges))})
		}
		for _, edge := range edges {
			cells = append(cells, enter(edge.Next, edge.Symbol))
		}
	}
	return &walker{cells: cells, at: enter(graph.Start, 0), coder: twopass.NewCoder(stream, decoding)}
}

func (w *walker) Encode(block []byte, end int) {
	cells, at, coder := w.cells, w.at, &w.coder
	for _, symbol := range block[w.done:end] {
		if at.more == 0 {
			at = cells[at.next]
			w.forced++
			continue
		}
		state := cells[at.next-1 : at.next+uint32(at.more)+1]
		i, start := 1, uint32(0)
		for ; state[i].symbol != symbol; i++ {
			start += uint32(state[i].count)
		}
		at = state[i]
		coder.Encode(start, uint32(at.count), uint32(state[0].count))
		count(state, i)
	}
	w.at, w.done = at, end
}

func (w *walker) Finish(size int) ([]byte, codecs.Cases) {
	return w.coder.Finish(), codecs.Cases{1: int64(w.forced), 2: int64(size - w.forced)}
}

func (w *walker) Decode(block []byte, end int) bool {
	cells, at, coder := w.cells, w.at, &w.coder
	dst := block[w.done:end]
	for offset := range dst {
		if at.more == 0 {
			at = cells[at.next]
			dst[offset] = at.symbol
			continue
		}
		state := cells[at.next-1 : at.next+uint32(at.more)+1]
		target := coder.Target(uint32(state[0].count))
		i, sum := 1, uint32(state[1].count)
		for sum <= target {
			i++
			sum += uint32(state[i].count)
		}
		at = state[i]
		coder.Decode(sum-uint32(at.count), uint32(at.count))
		count(state, i)
		dst[offset] = at.symbol
	}
	w.at, w.done = at, end
	return !coder.Overrun()
}

func (w *walker) Close() error { return w.coder.Close() }

// count adds one to an edge of a state, whose cell 0 holds the total. Frequent
// edges drift to the front, where the search for a symbol starts.
func count(state []cell, i int) {
	state[0].count++
	state[i].count++
	if i > 1 && state[i].count > state[i-1].count {
		state[i], state[i-1] = state[i-1], state[i]
	}
	if state[0].count == twopass.MaxTotal {
		halve(state)
	}
}

func halve(state []cell) {
	state[0].count = 0
	for i := 1; i < len(state); i++ {
		state[i].count = (state[i].count + 1) / 2
		state[0].count += state[i].count
	}
}
