package frozen

import (
	"math"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// What it takes to store a state or an edge is spread over its uses.
	storedStatePrice = 8 * bit
	storedEdgePrice  = 3 * bit
	// A draft has too few copies to tell that one is unlikely, so a mark's price is capped.
	mostMarkPrice = 6 * bit
	// mostAlonePrice is for a byte that the draft lacks.
	mostAlonePrice = 12 * bit
	// mostPricedBits keeps the table of edges within a cache.
	mostPricedBits = 17
)

// literalPrices says what each byte is likely to cost, and what the mark of a copy
// would in its place, by an automaton that was made for a draft of the script.
type literalPrices struct {
	// edges is a hash table that keeps only the likeliest of those that collide.
	edges   []pricedEdge
	shift   uint8
	average price            // of a symbol of the draft
	alone   [256]pricedEdge  // for a byte that its state has no edge for
	costs   [batch]cost      // of the batch in hand
	sums    [batch + 1]price // of the bytes before each position
}

type cost struct{ literal, mark uint8 }

// A pricedEdge holds, from the top: 16 bits of its key's hash, the price of copyMark in
// the next state, its own price, and the next state as a target of symbol 0.
type pricedEdge uint64

func newPricedEdge(hash, next uint32, own price, mark uint8) pricedEdge {
	return pricedEdge(hash)<<48 | pricedEdge(mark)<<40 | pricedEdge(min(own, math.MaxUint8))<<32 | pricedEdge(newTarget(next, 0))
}

func literalPricesMemory(size graph.Size) int64 {
	return 12<<min(hashBits(size.Edges), mostPricedBits) + 9*int64(size.States+graph.Start) + int64(unsafe.Sizeof(literalPrices{}))
}

// newLiteralPrices takes an automaton that was made for one in so many of the draft's symbols.
func newLiteralPrices(arena, scratch *offheap.Arena, a *automaton, sampling uint32) *literalPrices {
	p := &literalPrices{shift: max(a.shift, 32-mostPricedBits)}
	p.edges = offheap.Make[pricedEdge](arena, 1<<(32-p.shift))
	for i := range a.edges {
		a.edges[i].count *= sampling
	}
	states := len(a.links)
	totals, wholes, marks := offheap.Make[uint32](scratch, states), offheap.Make[price](scratch, states), offheap.Make[uint8](scratch, states)
	edgePrice := func(state, count uint32) price {
		count = max(count, 1)
		return wholes[state] - log2(count) + price(storedEdgePrice/count)
	}
	for _, e := range a.edges {
		totals[e.key.next()] += e.count
	}
	for state := uint32(graph.Start); int(state) < states; state++ {
		total := totals[state] + 1
		wholes[state] = log2(total) + price(storedStatePrice/total)
		marks[state] = uint8(min(edgePrice(state, a.find(state, copyMark).count), mostMarkPrice))
	}
	var uses [alphabet]uint32
	var all uint32
	var sum int64
	counts := offheap.Make[uint32](scratch, len(p.edges))
	for _, e := range a.edges {
		hash, own := e.key.hash(), edgePrice(e.key.next(), e.count)
		if at := hash >> p.shift; e.count > counts[at] {
			// The final graph is deeper, and does a little better.
			counts[at] = e.count
			p.edges[at] = newPricedEdge(hash, e.next, own*31/32, marks[e.next])
		}
		uses[e.key.symbol()] += e.count
		all, sum = all+e.count, sum+int64(e.count)*int64(own)
	}
	p.average = price(sum / int64(all+1))
	for b := range p.alone {
		next := max(a.find(graph.Start, uint16(b)).next, graph.Start)
		p.alone[b] = newPricedEdge(0, next, min(log2(all+1)-log2(uses[b]+1), mostAlonePrice), marks[next])
	}
	return p
}

// advance sets the costs for the batch that starts at from. It walks several parts
// of the batch in step, so that their cache misses overlap.
func (p *literalPrices) advance(src []byte, from int) {
	const parts, part, runUp = 16, batch / 16, 6
	var text [runUp + batch]byte
	copy(text[max(runUp-from, 0):], src[max(from-runUp, 0):])
	var last [parts]pricedEdge
	edges, shift := p.edges, p.shift&31
	for step := range uint(runUp + part) {
		for i := range uint(parts) {
			at := i*part + step
			hash := (target(last[i]) | target(text[at])).hash()
			found, alone := edges[hash>>shift], p.alone[text[at]]
			// The mask replaces a branch on the check bits, which could not be predicted.
			equal := pricedEdge((int64(uint16(found>>48)^uint16(hash)) - 1) >> 63)
			edge := alone ^ (alone^found)&equal
			if step >= runUp {
				p.costs[(at-runUp)%batch] = cost{uint8(edge >> 32), uint8(last[i] >> 40)}
			}
			last[i] = edge
		}
	}
	var sum price
	for at, cost := range &p.costs {
		sum += price(cost.literal)
		p.sums[at+1] = sum
	}
}

// sum returns the price of some bytes, as far as they are in the batch.
func (p *literalPrices) sum(at, length int) price { return p.sums[min(at+length, batch)] - p.sums[at] }
