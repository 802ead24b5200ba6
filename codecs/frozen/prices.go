package frozen

import (
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A price is a number of bits, in units of 1/bit.
type price = int32

const bit = 16

func log2(n uint32) price { return price(graph.Log(n) / (graph.Bit / bit)) }

// literalPrices says what a byte, or the start of a copy, is likely to cost in each
// state of an automaton that was made for an earlier parse.
type literalPrices struct {
	*automaton
	edgePrices []uint16
	markPrices []uint16    // by state
	alone      [256]uint32 // the state after each byte, if nothing is known of those before
}

func newLiteralPrices(arena *offheap.Arena, a *automaton) *literalPrices {
	p := &literalPrices{
		automaton:  a,
		edgePrices: offheap.Make[uint16](arena, len(a.edges)),
		markPrices: offheap.Make[uint16](arena, a.size.States+graph.Start),
	}
	for state := uint32(graph.Start); int(state) < len(p.markPrices); state++ {
		var total uint32
		for _, entry := range a.from(state) {
			total += a.counts[entry&^childBit]
		}
		// What it takes to store a state or an edge is spread over its uses.
		whole := log2(total+1) + price(uint32(tStateCost*bit)/(total+1))
		p.markPrices[state] = uint16(min(whole+price(tMarkNew*bit), price(tMarkMax*bit)))
		for _, entry := range a.from(state) {
			edge := entry &^ childBit
			count := max(a.counts[edge], 1)
			p.edgePrices[edge] = uint16(whole - log2(count) + price(uint32(tEdgeCost*bit)/count))
			if a.edges[edge].key.symbol() == copyMark {
				p.markPrices[state] = min(p.markPrices[state], p.edgePrices[edge])
			}
		}
	}
	for b := range p.alone {
		p.alone[b] = max(a.edges[a.find(graph.Start, uint16(b))].next, graph.Start)
	}
	return p
}

// step returns the price of a byte in a state, and the next state.
func (p *literalPrices) step(state uint32, b byte) (price, uint32) {
	edge := p.find(state, uint16(b))
	if next := p.edges[edge].next; next != 0 {
		return price(p.edgePrices[edge]), next
	}
	return price(tMissing * bit), p.alone[b]
}

// lengthClasses is how many kinds of distance have their own prices for lengths.
const lengthClasses = 8

var lengthClass = func() (classes [distanceCodes]uint8) {
	for code := 1; code < distanceCodes; code++ {
		classes[code] = 1
		if code >= recentCodes {
			classes[code] = min(2+distanceSpans[code].extra/3, lengthClasses-1)
		}
	}
	return classes
}()

// copyPrices says what the parts of a copy, and the symbol after it, are likely to
// cost, going by the copies chosen so far.
type copyPrices struct {
	distances [distanceCodes]price
	lengths   [lengthClasses][longCopy]price
	following [copyMark + 1]price

	distanceCounts  [distanceCodes]uint32
	lengthCounts    [lengthClasses][lengthCodes]uint32
	followingCounts [copyMark + 1]uint32
	seen, due       int // copies counted, and at how many to refresh
}

func (p *copyPrices) init(src []byte) {
	for code := range p.distanceCounts {
		p.distanceCounts[code] = 1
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
