package frozen

import (
	"encoding/binary"
	"math"


	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// A copy of longCopy bytes or more is taken without weighing what comes after it.
	longCopy    = 256
	unreachable = math.MaxInt32 / 2
)

// The two ways to arrive at a position.
const (
	byByte = iota
	byCopy
)

// An arrival is the cheapest known way to code all that lies before a position.
type arrival struct {
	price  price
	recent recentDistances
}

// A step is the last copy of an arrival or, if its length is 0, the last byte.
type step struct {
	distance uint32
	length   uint16
	after    uint8 // the way of the arrival that it goes on from
}

// A knownMatch spares the work of trying a distance again at each position of a match.
type knownMatch struct {
	distance uint32
	start    price // the lowest at which it has been offered
	end      int
}

// A parser chooses copies by their price, as a shortest path through each batch.
// It keeps two arrivals at each position, because what comes next has another
// price after a copy, which leaves the walk with little context.
type parser struct {
	src      []byte
	writer   scriptWriter
	literals *literalPrices
	finder matchFinder
	base     int // where the batch starts, from which the arrays below count

	arrivals [2]arrival
	history  [longCopy][2]recentDistances // those of the latest positions' arrivals
	ahead    [batch + longCopy]price      // of arriving by a copy
	steps    [batch + longCopy][2]step
	path     [batch]step
	known    [256]knownMatch
	long     struct {
		step
		net price // less what its length is worth
	}
}

// chooseCopies fills an empty script.
func chooseCopies(s *script, src []byte, literals *literalPrices, copies *copyPrices, report twopass.Reporter) error {
	var scratch offheap.Arena
	defer scratch.Free()
	p := &parser{src: src, writer: scriptWriter{script: s, prices: copies}, literals: literals}
	p.finder.init(&scratch, len(src))
	p.arrivals = [2]arrival{{0, initialDistances}, {price: unreachable}}
	for ; p.base < len(src); p.base += batch {
		if err := report(p.base, len(src)); err != nil {
			return err
		}
		end := min(p.base+batch, len(src))
		if p.writer.done >= end {
			continue
		}
		p.finder.advance(src, p.base)
		literals.advance(src, p.base)
		for i := range p.ahead {
			p.ahead[i] = unreachable
		}
		for i := range p.known {
			p.known[i].start = unreachable
		}
		for p.writer.done < end {
			p.plan(p.writer.done-p.base, end-p.base)
		}
		if copies.seen >= copies.due {
			copies.refresh()
		}
	}
	p.writer.flush()
	return nil
}

// plan codes the bytes from one position up to end, or to the end of a long copy.
func (p *parser) plan(from, end int) {
	at := from
	p.long.length = 0
	for ; at < end; at++ {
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
	p.follow(from, at, way)
	if p.long.length > 0 {
		p.writer.addCopy(p.long.distance, uint32(p.long.length))
		way = byCopy
	}
	recent := p.writer.recent()
	p.arrivals = [2]arrival{{unreachable, recent}, {unreachable, recent}}
	p.arrivals[way].price = 0
}

// advance moves the arrivals on by one byte.
func (p *parser) advance(at int) {
	literal, copied := &p.arrivals[byByte], &p.arrivals[byCopy]
	literal.price += price(p.literals.costs[at].literal)
	p.steps[at+1][byByte].after = byByte
	if other := copied.price + p.writer.prices.following[p.src[p.base+at]]; other < literal.price {
		*literal = arrival{other, copied.recent}
		p.steps[at+1][byByte].after = byCopy
	}
	if from := p.base + at - int(copied.recent[0]); copied.price < unreachable && from >= 0 {
		prices := p.writer.prices
		if changed := copied.price + prices.following[changeMark] + prices.changes[p.src[p.base+at]-p.src[from]]; changed < p.ahead[at+1] && changed < literal.price+price(tLand*bit) {
			copied.price, p.steps[at+1][byCopy] = changed, step{copied.recent[0], 1, byCopy}
			return
		}
	}
	if copied.price = unreachable; p.ahead[at+1] < literal.price+price(tLand*bit) {
		s := p.steps[at+1][byCopy]
		copied.price, copied.recent = p.ahead[at+1], p.history[uint(at+1-int(s.length))%longCopy][s.after&1]
		copied.recent.use(copied.recent.code(s.distance), s.distance)
	}
}

// offerCopies tries the copies that start at a position.
func (p *parser) offerCopies(at int) {
	position := p.base + at
	if position+minLength > len(p.src) {
		return
	}
	starts := [2]price{
		p.arrivals[byByte].price + price(p.literals.costs[at].mark),
		p.arrivals[byCopy].price + p.writer.prices.following[copyMark],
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
		// After a copy, its own distance has nothing more to give, unless the copy ended a plan.
		for code := range recentCodes {
			distance := p.arrivals[way].recent[code]
			if from := position - int(distance); from >= 0 && binary.LittleEndian.Uint16(p.src[from:]) == head {
				if m := p.match(position, distance); starts[way]-price(tRepEdge) < m.start {
					m.start = starts[way] - price(tRepEdge)
					p.offer(at, step{distance, uint16(m.end - position), way}, code, starts[way], minLength)
				}
			}
		}
	}
	short, long := &p.finder.short[at], &p.finder.long[p.finder.next[at]]
	if short[0]|short[1]|long[0]|long[1]|long[2] == 0 {
		return
	}
	longest, last := minLength, uint32(0)
	for _, distance := range [...]uint32{short[0], short[1], long[0], long[1], long[2]} {
		if distance == 0 || distance == last {
			continue
		}
		last = distance
		m := p.match(position, distance)
		if length := m.end - position; length > longest {
			if starts[best] < m.start {
				m.start = starts[best]
				p.offer(at, step{distance, uint16(length), best}, p.arrivals[best].recent.code(distance), starts[best], longest+1)
			}
			longest = length
		}
	}
}

func (p *parser) match(position int, distance uint32) *knownMatch {
	m := &p.known[distance*0x9e3779b1>>24]
	if m.distance != distance || m.end <= position {
		p.measure(m, position, distance)
	}
	return m
}

func (p *parser) measure(m *knownMatch, position int, distance uint32) {
	*m = knownMatch{distance, unreachable, position + matchLength(p.src, position, int(distance))}
}

// offer tries a copy, and the same cut short down to some length.
func (p *parser) offer(at int, s step, code int, start price, shortest int) {
	start += p.writer.prices.distances[code]
	if s.length >= longCopy {
		if net := start - price(s.length); p.long.length == 0 || net < p.long.net {
			p.long.step, p.long.net = s, net
		}
		return
	}
	p.history[uint(at)%longCopy][s.after&1] = p.arrivals[s.after&1].recent
	prices, ahead := &p.writer.prices.lengths[lengthClass[code]], (*[longCopy]price)(p.ahead[at:])
	steps := (*[longCopy][2]step)(p.steps[at:])
	for length := uint8(s.length); int(length) >= shortest; length-- {
		if total := start + prices[length]; total < ahead[length] {
			s.length = uint16(length)
			ahead[length], steps[length][byCopy] = total, s
		} else if total >= ahead[length]+price(tBreak) {
			break
		}
	}
}

// follow writes the path that leads from one position to an arrival.
func (p *parser) follow(from, at int, way uint8) {
	first := len(p.path)
	for at > from {
		first--
		s := p.steps[at][way]
		p.path[first], at, way = s, at-max(int(s.length), 1), s.after
	}
	for _, s := range p.path[first:] {
		if s.length == 1 {
			p.writer.addChange(p.src[p.writer.done] - p.src[p.writer.done-int(s.distance)])
		} else if s.length > 0 {
			p.writer.addCopy(s.distance, uint32(s.length))
		} else {
			p.writer.addByte(p.src[p.writer.done])
		}
	}
}
