package frozen

import (
	"encoding/binary"
	"math"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// stretch is the most bytes that are planned at once.
	stretch = 1 << 12
	// A copy of longCopy bytes or more is taken without weighing others.
	longCopy    = 256
	unreachable = math.MaxInt32 / 2
)

// The two ways to arrive at a position.
const (
	byByte = iota
	byCopy
)

// An arrival is the cheapest known way to code all before a position.
type arrival struct {
	price  price
	state  uint32
	recent recentDistances
}

// A step is the last copy, or the last byte, of an arrival.
type step struct {
	distance uint32
	length   uint16
	after    uint8 // the way of the arrival that it goes on from
}

// A parser chooses copies by their price, as a shortest path through the block.
// It keeps two arrivals at each position, because a copy leaves the walk without
// the context that makes the next bytes cheap.
type parser struct {
	src      []byte
	script   *script
	literals *literalPrices
	copies   *copyPrices
	indexes  []matchIndex
	indexed  int // where the batch in hand ends

	start    int // of the stretch, from which the arrays below count
	arrivals [2]arrival
	// copyPrices holds the price of arriving by a copy, for the positions ahead.
	ahead   [stretch + longCopy]price
	steps   [stretch + longCopy][2]step
	plan    []step
	history [longCopy][2]recentDistances
	// known remembers where the matches at some distances end.
	known [256]struct {
		distance uint32
		end      int
	}
	long struct {
		distance uint32
		length   int
		after    uint8
		price    price
	}

	// pending is a copy that the next one may yet lengthen.
	pending struct{ distance, length uint32 }
}

// chooseCopies fills an empty script.
func chooseCopies(s *script, src []byte, literals *literalPrices, copies *copyPrices, report func(part, whole int) error) error {
	var scratch offheap.Arena
	defer scratch.Free()
	p := &parser{src: src, script: s, literals: literals, copies: copies, indexes: make([]matchIndex, len(tKeys))}
	for i := range p.indexes {
		p.indexes[i].init(&scratch, len(src), tKeys[i], tKeyBits[i])
	}
	p.arrivals = [2]arrival{{0, graph.Start, initialDistances}, {price: unreachable, state: graph.Start}}
	for i := range p.ahead {
		p.ahead[i] = unreachable
	}
	for p.start < len(src) {
		if err := report(p.start, len(src)); err != nil {
			return err
		}
		p.planStretch()
		if copies.seen >= copies.due {
			copies.refresh()
		}
	}
	p.flush()
	return nil
}

// planStretch codes the bytes up to the end of a stretch or of a long copy.
func (p *parser) planStretch() {
	end := min(stretch, len(p.src)-p.start)
	// recents holds the distances of the arrivals that a copy may have started from.
	at := 0
	p.long.length = 0
	for ; at < end; at++ {
		p.history[at%longCopy] = [2]recentDistances{p.arrivals[byByte].recent, p.arrivals[byCopy].recent}
		if p.offerCopies(at); p.long.length > 0 {
			break
		}
		p.advance(at)
	}
	way := uint8(byByte)
	if p.long.length > 0 {
		way = p.long.after
	} else if p.arrivals[byCopy].price < p.arrivals[byByte].price {
		way = byCopy
	}
	for i := range p.ahead[:at+longCopy] {
		p.ahead[i] = unreachable
	}
	p.follow(at, way)
	last := p.arrivals[way]
	if p.long.length > 0 {
		p.addCopy(p.long.distance, uint32(p.long.length))
		last.recent.use(last.recent.code(p.long.distance), p.long.distance)
		way = byCopy
	}
	last.price = 0
	p.arrivals[way], p.arrivals[1-way].price = last, unreachable
}

// advance moves the arrivals on by one byte.
func (p *parser) advance(at int) {
	b, literal, copied := p.src[p.start+at], &p.arrivals[byByte], &p.arrivals[byCopy]
	cost, next := p.literals.step(literal.state, b)
	literal.price, literal.state = literal.price+cost, next
	p.steps[at+1][byByte].after = byByte
	if other := copied.price + p.copies.following[b]; other+price(tSwitch) < literal.price {
		*literal = arrival{other, p.literals.alone[b], copied.recent}
		p.steps[at+1][byByte].after = byCopy
	}
	if copied.price = p.ahead[at+1]; copied.price < unreachable {
		s := p.steps[at+1][byCopy]
		copied.recent = p.history[uint(at+1-int(s.length))%longCopy][s.after&1]
		copied.recent.use(copied.recent.code(s.distance), s.distance)
	}
}

// offerCopies tries the copies that start at a position.
func (p *parser) offerCopies(at int) {
	position := p.start + at
	if position+longestKey > len(p.src) {
		return
	}
	for position >= p.indexed {
		for i := range p.indexes {
			p.indexes[i].advance(p.src, p.indexed)
		}
		p.indexed += batch
	}
	starts := [2]price{
		p.arrivals[byByte].price + price(p.literals.markPrices[p.arrivals[byByte].state]),
		p.arrivals[byCopy].price + p.copies.following[copyMark],
	}
	best := uint8(byByte)
	if starts[byCopy] < starts[byByte] {
		best = byCopy
	}
	head := binary.LittleEndian.Uint16(p.src[position:])
	for way := range uint8(2) {
		if starts[way] > starts[best]+price(tRepSlack*bit) {
			continue
		}
		for code := int(way); code < recentCodes; code++ {
			distance := p.arrivals[way].recent[code]
			if from := position - int(distance); from >= 0 && binary.LittleEndian.Uint16(p.src[from:]) == head {
				p.offer(at, distance, code, starts[way], way, minLength)
			}
		}
	}
	var last uint32
	shortest := minLength + 1
	for i := range p.indexes {
		if distance := p.indexes[i].distances[uint(position)%batch]; distance != 0 && distance != last {
			last = distance
			shortest = max(shortest, 1+p.offer(at, distance, distanceCode(distance), starts[best], best, shortest))
		}
	}
}

// offer tries the copies of at least the shortest length at one distance, and
// returns the length of the longest.
func (p *parser) offer(at int, distance uint32, code int, start price, after uint8, shortest int) int {
	position, known := p.start+at, &p.known[distance*0x9e3779b1>>24]
	if known.distance != distance || known.end <= position {
		known.distance, known.end = distance, position+matchLength(p.src, position, int(distance), maxLength)
	}
	longest := known.end - position
	start += p.copies.distances[code]
	if longest >= longCopy {
		if net := start - price(longest); p.long.length == 0 || net < p.long.price {
			p.long.distance, p.long.length, p.long.after, p.long.price = distance, longest, after, net
		}
		return longest
	}
	prices, ahead := &p.copies.lengths[lengthClass[code]], (*[longCopy]price)(p.ahead[at:])
	for length := longest; length >= shortest; length-- {
		total := start + prices[uint8(length)]
		if total < ahead[uint8(length)] {
			ahead[uint8(length)] = total
			p.steps[at+length][byCopy] = step{distance, uint16(length), after}
		} else if total >= ahead[uint8(length)]+price(tBreak) {
			break
		}
	}
	return longest
}

// follow adds to the script the path that arrives at a position in the given way.
func (p *parser) follow(at int, way uint8) {
	p.plan = p.plan[:0]
	for at > 0 {
		s := p.steps[at][way]
		p.plan = append(p.plan, s)
		at, way = at-max(int(s.length), 1), s.after
	}
	for i := len(p.plan) - 1; i >= 0; i-- {
		if s := p.plan[i]; s.length > 0 {
			p.addCopy(s.distance, uint32(s.length))
			continue
		}
		b := uint16(p.src[p.start])
		if p.pending.length > 0 {
			p.copies.followingCounts[b]++
			p.flush()
		}
		p.script.symbols = append(p.script.symbols, b)
		p.start++
	}
}

func (p *parser) addCopy(distance, length uint32) {
	if p.pending.length > 0 && (distance != p.pending.distance || p.pending.length+length > maxLength) {
		p.copies.followingCounts[copyMark]++
		p.flush()
	}
	p.pending.distance, p.pending.length = distance, p.pending.length+length
	p.start += int(length)
}

func (p *parser) flush() {
	if p.pending.length > 0 {
		p.copies.count(p.script.addCopy(p.pending.distance, p.pending.length))
		p.pending.length = 0
	}
}
