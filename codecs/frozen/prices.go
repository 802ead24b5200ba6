package frozen

import "github.com/antidictionary/dcar/codecs/internal/graph"

// A price is a number of bits, in units of 1/bit.
type price = int32

const bit = 16

func log2(n uint32) price { return price(graph.Log(n) / (graph.Bit / bit)) }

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

// mostChangePrice caps the price of changeMark, so that changes get a start where they suit.
const mostChangePrice = 4 * bit

// copyPrices says what the parts of a copy or a change, and the symbol after one, are
// likely to cost, going by those chosen so far.
type copyPrices struct {
	distances [distanceCodes]price           // with their extra bits
	lengths   [lengthClasses][longCopy]price // by length, not by code
	changes   [256]price
	following [changeMark + 1]price

	counts struct {
		distances [distanceCodes]uint32
		lengths   [lengthClasses][lengthCodes]uint32
		changes   [256]uint32
		following [changeMark + 1]uint32
	}
	seen, due int // copies counted, and at how many to refresh
}

// init starts from guesses that favour recent distances, short lengths and the bytes of src.
func (p *copyPrices) init(src []byte) {
	for code := range firstFar {
		p.counts.distances[code] = max(uint32(32)>>code, 3)
	}
	for class := range p.counts.lengths {
		for code := range lengthCodes {
			p.counts.lengths[class][code] = uint32(64 / (code + 8))
		}
	}
	const samples = 512
	for at := 0; at < len(src); at += len(src)/samples | 1 {
		p.counts.following[src[at]]++
	}
	p.counts.following[copyMark], p.counts.following[changeMark], p.counts.changes[1] = samples/4, samples/4, 32
	p.refresh()
}

func (p *copyPrices) count(distanceAs, lengthAs int) {
	p.counts.distances[distanceAs]++
	p.counts.lengths[lengthClass[distanceAs]][lengthAs]++
	p.seen++
}

// refresh brings the prices up to date with the counts.
func (p *copyPrices) refresh() {
	p.due = p.seen + min(32+p.seen/8, 1024)
	setPrices(p.changes[:], p.counts.changes[:])
	setPrices(p.following[:], p.counts.following[:])
	p.following[changeMark] = min(p.following[changeMark], mostChangePrice)
	setPrices(p.distances[:], p.counts.distances[:])
	for code, span := range distanceSpans {
		p.distances[code] += price(span.extra) * bit
	}
	for class := range p.lengths {
		var byCode [lengthCodes]price
		setPrices(byCode[:], p.counts.lengths[class][:])
		for length := uint32(minLength); length < longCopy; length++ {
			code := lengthCode(length)
			p.lengths[class][length] = byCode[code] + price(lengthSpans[code].extra)*bit
		}
	}
}

// setPrices also halves counts that have grown large, so that the prices follow the data.
func setPrices(prices []price, counts []uint32) {
	const mostTotal = 1 << 13
	total := uint32(len(counts))
	for _, count := range counts {
		total += count
	}
	whole := log2(total)
	for i, count := range counts {
		prices[i] = whole - log2(count+1)
		if total > mostTotal {
			counts[i] /= 2
		}
	}
}
