package frozen

import (
	"math"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A price is a number of bits, in units of 1/bit.
type price = int32

const bit = 16

func log2(n uint32) price { return price(graph.Log(n) / (graph.Bit / bit)) }

// literalPrices says what each byte is likely to cost, and what the mark of a copy
// would in its place, by an automaton that was made for a draft of the script.
type literalPrices struct {
	// edges is a hash table that keeps only the likeliest of those that collide.
	edges []pricedEdge
	shift uint8
	alone [256]pricedEdge // for a byte that its state has no edge for
	costs [batch]cost
}

type cost struct{ literal, mark uint8 }

// A pricedEdge holds, from the top: 16 bits of its key's hash, the price of copyMark in
// the next state, its own price, and the next state as a target of symbol 0.
type pricedEdge uint64

func newPricedEdge(hash, next uint32, price, mark uint8) pricedEdge {
	return pricedEdge(hash)<<48 | pricedEdge(mark)<<40 | pricedEdge(price)<<32 | pricedEdge(newTarget(next, 0))
}

func newLiteralPrices(arena *offheap.Arena, a *automaton) *literalPrices {
	p := &literalPrices{edges: offheap.Make[pricedEdge](arena, len(a.edges)), shift: a.shift}
	// What it takes to store a state or an edge is spread over its uses.
	wholes, marks := offheap.Make[uint16](arena, len(a.firsts)-1), offheap.Make[uint8](arena, len(a.firsts)-1)
	edgePrice := func(state, edge uint32) uint8 {
		count := max(a.counts[edge], 1)
		return uint8(min(price(wholes[state])-log2(count)+price(uint32(tEdgeCost*bit)/count), math.MaxUint8))
	}
	for state := uint32(graph.Start); int(state) < len(wholes); state++ {
		total := uint32(1)
		for _, entry := range a.from(state) {
			total += a.counts[entry&^childBit]
		}
		wholes[state] = uint16(log2(total) + price(uint32(tStateCost*bit)/total))
		marks[state] = min(edgePrice(state, a.find(state, copyMark)), uint8(tMarkMax*bit))
	}
	counts := offheap.Make[uint32](arena, len(p.edges))
	for i, edge := range a.edges {
		hash := edge.key.hash()
		if at := hash >> p.shift; a.counts[i] > counts[at] {
			counts[at] = a.counts[i]
			p.edges[at] = newPricedEdge(hash, edge.next, edgePrice(edge.key.next(), uint32(i)), marks[edge.next])
		}
	}
	var uses [alphabet]uint32
	var all uint32
	for i, edge := range a.edges {
		uses[edge.key.symbol()] += a.counts[i]
		all += a.counts[i]
	}
	for b := range p.alone {
		next := max(a.edges[a.find(graph.Start, uint16(b))].next, graph.Start)
		p.alone[b] = newPricedEdge(0, next, uint8(min(log2(all+1)-log2(uses[b]+1), 12*bit)), marks[next])
	}
	return p
}

// advance sets the costs for the batch that starts at from. It walks several parts
// of the batch in step, so that their cache misses overlap.
func (p *literalPrices) advance(src []byte, from int) {
	const parts, part, runUp = 8, batch / 8, 4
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
}

// lengthClasses is how many kinds of distance have their own prices for lengths.
const lengthClasses = 8

var lengthClass = func() (classes [distanceCodes]uint8) {
	for code := 1; code < distanceCodes; code++ {
		classes[code] = 1
		if code >= firstFar {
			classes[code] = min(2+distanceSpans[code].extra/3, lengthClasses-1)
		}
	}
	return classes
}()

// copyPrices says what the parts of a copy, and the symbol after it, are likely to
// cost, going by the copies chosen so far.
type copyPrices struct {
	distances    [distanceCodes]price
	lengths      [lengthClasses][longCopy]price
	following    [changeMark + 1]price
	changes      [256]price
	changeCounts [256]uint32

	distanceCounts  [distanceCodes]uint32
	lengthCounts    [lengthClasses][lengthCodes]uint32
	followingCounts [changeMark + 1]uint32
	seen, due       int // copies counted, and at how many to refresh
}

func (p *copyPrices) init(src []byte) {
	for code := range p.distanceCounts {
		p.distanceCounts[code] = 1
	}
	for code := range firstFar {
		p.distanceCounts[code] = 4
	}
	for code := range recentCodes {
		p.distanceCounts[code] = 32 >> code
	}
	for class := range p.lengthCounts {
		for code := range lengthCodes {
			p.lengthCounts[class][code] = uint32(1 + 64/(code+8))
		}
	}
	for b := range p.followingCounts {
		p.followingCounts[b] = 1
	}
	const samples = 512
	for at := 0; at < len(src); at += len(src)/samples | 1 {
		p.followingCounts[src[at]]++
	}
	p.followingCounts[copyMark] = samples / 4
	p.followingCounts[changeMark] = samples / 4
	for d := range p.changeCounts {
		p.changeCounts[d] = 1
	}
	p.changeCounts[1] = 32
	p.refresh()
}

func (p *copyPrices) count(distanceAs, lengthAs int) {
	p.distanceCounts[distanceAs]++
	p.lengthCounts[lengthClass[distanceAs]][lengthAs]++
	p.seen++
}

func (p *copyPrices) refresh() {
	p.due = p.seen + min(32+p.seen/8, 1024)
	setPrices(p.following[:], p.followingCounts[:])
	for b := range copyMark {
		p.following[b] += price(tSwitch)
	}
	setPrices(p.changes[:], p.changeCounts[:])
	p.following[changeMark] = min(p.following[changeMark], price(tChangeMax*bit)) + price(tChangeBias)
	setPrices(p.distances[:], p.distanceCounts[:])
	for code, span := range distanceSpans {
		p.distances[code] += price(span.extra)*bit + price(tCopyBias)
		if code < recentCodes {
			p.distances[code] += price(tRepBias)
		}
	}
	for class := range p.lengths {
		var byCode [lengthCodes]price
		setPrices(byCode[:], p.lengthCounts[class][:])
		for length := uint32(minLength); length < longCopy; length++ {
			code := lengthCode(length)
			p.lengths[class][length] = byCode[code] + price(lengthSpans[code].extra)*bit
		}
	}
}

// setPrices also halves counts that have grown large, so that the prices follow the data.
func setPrices(prices []price, counts []uint32) {
	var total uint32
	for _, count := range counts {
		total += count
	}
	whole := log2(total)
	for i, count := range counts {
		prices[i] = whole - log2(count)
		if total > uint32(tHalve) {
			counts[i] = (count + 1) / 2
		}
	}
}
