package frozen

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// A copy of longCopy bytes or more is taken without weighing what comes after it.
	longCopy    = 256
	unreachable = math.MaxInt32 / 2
	// An arrival by a copy is dropped if it costs this much more than the one by a byte.
	landingSlack = 4 * bit
	// A copy is not offered if it costs this much more than its bytes.
	offerSlack = 4 * bit
	// No copy is tried inside another, from so many bytes after its start up to so many before its end.
	skippedFrom, skippedUpTo = 6, 8
	// recentSaving is the least that a recent distance is taken to save over a new one.
	recentSaving = 4 * bit
)

// The two ways to arrive at a position.
const (
	byByte = iota
	byCopy // or by a change
)

// An arrival is the cheapest known way to code all that lies before a position.
type arrival struct {
	price  price
	recent recentDistances
}

// A step is the last item of an arrival: a byte if its length is 0, a change if it is
// 1, and otherwise a copy.
type step struct {
	distance uint32
	length   uint16
	after    uint8 // the way of the arrival that it goes on from
}

// A knownMatch spares the work of trying a distance again at each position of a match.
type knownMatch struct {
	distance uint32
	start    price // the lowest price of an arrival and a mark from which it has been offered
	end      int
}

// A parser chooses copies by their price, as a shortest path through each batch.
// It keeps two arrivals at each position, because what comes next has another
// price after a copy, which leaves the walk with little context.
type parser struct {
	src      []byte
	writer   scriptWriter
	literals *literalPrices
	finder   matchFinder
	base     int // where the batch starts, from which the arrays below count

	arrivals [2]arrival
	history  [longCopy][2]recentDistances // those of the latest positions' arrivals
	ahead    [batch + longCopy]price      // of arriving by a copy
	steps    [batch + longCopy][2]step
	path     [batch]step
	hinted   [batch]uint8 // 1 where the finder has a hint
	reach    int          // where the furthest copy in ahead ends
	known    [256]knownMatch
	long     struct {
		step
		net price // the price up to its distance, less one unit for each byte of its length
	}
}

// chooseCopies fills an empty script.
func chooseCopies(s *script, src []byte, literals *literalPrices, report twopass.Reporter) error {
	var scratch offheap.Arena
	defer scratch.Free()
	p := &parser{src: src, writer: scriptWriter{script: s}, literals: literals}
	p.finder.init(&scratch, len(src), literals.average)
	p.writer.prices.init(src)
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
		p.siftHints()
		p.reach = 0
		for i := range p.ahead {
			p.ahead[i] = unreachable
		}
		for i := range p.known {
			p.known[i].start = unreachable
		}
		for p.writer.done < end {
			p.plan(p.writer.done-p.base, end-p.base)
		}
		if prices := &p.writer.prices; prices.seen >= prices.due {
			prices.refresh()
		}
	}
	p.writer.flush()
	return nil
}

// siftHints clears the hints of 4 bytes where the next few bytes cost less than a copy from that
// far would. In text that is most of them, and longer matches have hints of their own. It sets hinted.
func (p *parser) siftHints() {
	const few, overhead = 6, 9
	f, sums := &p.finder, &p.literals.sums
	for at := range batch {
		worth := sums[min(at+few, batch)] - sums[at]
		hint := f.short[0][at] & uint32((price(bits.Len32(f.short[0][at])+overhead)*bit-worth)>>31)
		f.short[0][at], p.hinted[at] = hint, uint8(-(hint|f.short[1][at]|f.long[f.next[at]][0])>>31)
	}
}

// plan codes the bytes from one position up to end, or to the end of a long copy.
func (p *parser) plan(from, end int) {
	at := from
	p.long.length = 0
	for at < end {
		p.offerCopies(at)
		if p.long.length > 0 {
			break
		}
		p.advance(at)
		at++
		if p.arrivals[byCopy].price < unreachable && int(p.steps[at][byCopy].length) >= skippedFrom {
			at = p.skipCopy(at, end)
		} else if p.arrivals[byCopy].price == unreachable && at >= p.reach {
			at = p.skipBytes(at, end)
		}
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
	literal, copied, prices, b := &p.arrivals[byByte], &p.arrivals[byCopy], &p.writer.prices, p.src[p.base+at]
	literal.price += price(p.literals.costs[at].literal)
	p.steps[at+1][byByte].after = byByte
	if other := copied.price + prices.following[b]; other < literal.price {
		*literal = arrival{other, copied.recent}
		p.steps[at+1][byByte].after = byCopy
	}
	changed := price(unreachable)
	if from := p.base + at - int(copied.recent[0]); copied.price < unreachable && from >= 0 {
		changed = copied.price + prices.following[changeMark] + prices.changes[b-p.src[from]]
	}
	copied.price = min(changed, p.ahead[at+1])
	switch {
	case copied.price >= literal.price+landingSlack:
		copied.price = unreachable
	case copied.price < p.ahead[at+1]:
		p.steps[at+1][byCopy] = step{copied.recent[0], 1, byCopy}
	default:
		p.land(at + 1)
	}
}

// land gives the arrival by a copy the recent distances that the cheapest copy to a position leaves.
func (p *parser) land(at int) {
	s, recent := p.steps[at][byCopy], &p.arrivals[byCopy].recent
	*recent = p.history[uint(at-int(s.length))%longCopy][s.after&1]
	recent.use(recent.code(s.distance), s.distance)
}

// skipCopy moves the arrivals on from within a copy to near its end, and returns that position.
// Any match that starts on the way and reaches further is likely to turn up there too.
func (p *parser) skipCopy(at, end int) int {
	to := min(p.match(p.base+at-1, p.steps[at][byCopy].distance).end-p.base-skippedUpTo, end)
	if to <= at || p.ahead[to] == unreachable {
		return at
	}
	p.arrivals[byByte].price, p.arrivals[byCopy].price = unreachable, p.ahead[to]
	p.land(to)
	return to
}

// skipBytes moves the arrival by a byte on, while there is no other, to where a copy may start.
// It replaces offerCopies and advance by a loop that looks at 8 positions at once, for a
// hint or for 3 bytes that are equal to those at a recent distance.
func (p *parser) skipBytes(at, end int) int {
	const word, lows = 8, 0x7f7f7f7f7f7f7f7f
	literal, from := &p.arrivals[byByte], at
	r := &literal.recent
	if int(max(r[0], r[1], r[2], r[3])) > p.base+at {
		return at
	}
	for last := min(end-word, len(p.src)-p.base-2*word); at <= last; at += word {
		text := p.src[:p.base+at+2*word]
		position := p.base + at
		a, b, c := binary.LittleEndian.Uint64(text[position:]), binary.LittleEndian.Uint64(text[position+1:]), binary.LittleEndian.Uint64(text[position+2:])
		stops := binary.LittleEndian.Uint64(p.hinted[at:])
		for _, distance := range r {
			earlier := text[position-int(distance):][:word+2]
			x := (binary.LittleEndian.Uint64(earlier) ^ a) | (binary.LittleEndian.Uint64(earlier[1:]) ^ b) | (binary.LittleEndian.Uint64(earlier[2:]) ^ c)
			stops |= ^((x&lows + lows) | x | lows) // the top bit of each byte that is 0
		}
		if stops != 0 {
			at += bits.TrailingZeros64(stops) / 8
			break
		}
	}
	literal.price += p.literals.sum(from, at-from)
	for i := from; i < at; i++ {
		p.steps[i+1][byByte].after = byByte
	}
	return at
}

// offerCopies tries the copies that start at a position.
func (p *parser) offerCopies(at int) {
	if p.base+at+minLength > len(p.src) {
		return
	}
	best, start := uint8(byByte), p.arrivals[byByte].price+price(p.literals.costs[at].mark)
	other := p.arrivals[byCopy].price + p.writer.prices.following[copyMark]
	if other < start {
		best, start = byCopy, other
	}
	p.offerRecent(at, best, start)
	if p.hinted[at] == 0 {
		return
	}
	f := &p.finder
	long := &f.long[f.next[at]]
	hints := [...]uint32{f.short[0][at], f.short[1][at], long[0], long[1], long[2]}
	// The later hints lie further back, so each is wanted only for what it adds in length.
	longest, last := minLength, uint32(0)
	for _, distance := range &hints {
		if distance == 0 || distance == last {
			continue
		}
		last = distance
		m := p.match(p.base+at, distance)
		if length := m.end - p.base - at; length > longest {
			if start < m.start {
				m.start = start
				p.offer(at, step{distance, uint16(length), best}, p.arrivals[best].recent.code(distance), start, longest+1)
			}
			longest = length
		}
	}
}

// offerRecent tries the recent distances of one arrival. With the mark, it has cost start.
func (p *parser) offerRecent(at int, way uint8, start price) {
	position := p.base + at
	before := p.src[:position+minLength]
	head := binary.LittleEndian.Uint16(before[position:])
	for code, distance := range &p.arrivals[way&1].recent {
		if from := position - int(distance); from < 0 || binary.LittleEndian.Uint16(before[from:]) != head {
			continue
		}
		if m := p.match(position, distance); start-recentSaving < m.start {
			m.start = start - recentSaving
			p.offer(at, step{distance, uint16(m.end - position), way}, code, start, minLength)
		}
	}
}

func (p *parser) match(position int, distance uint32) *knownMatch {
	m := &p.known[distance*0x9e3779b1>>24]
	if m.distance != distance || m.end <= position {
		*m = knownMatch{distance, unreachable, position + matchLength(p.src, position, int(distance))}
	}
	return m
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
	if start+p.writer.prices.lengths[lengthClass[code]][s.length] > p.arrivals[byByte].price+p.literals.sum(at, int(s.length))+offerSlack {
		return
	}
	p.reach = max(p.reach, at+int(s.length))
	p.history[uint(at)%longCopy][s.after&1] = p.arrivals[s.after&1].recent
	prices, ahead := &p.writer.prices.lengths[lengthClass[code]], (*[longCopy]price)(p.ahead[at:])
	steps := (*[longCopy][2]step)(p.steps[at:])
	for length := uint8(s.length); int(length) >= shortest; length-- {
		total := start + prices[length]
		if total >= ahead[length] {
			break // whatever reaches this far for less is likely to be cheaper on the way too
		}
		s.length = uint16(length)
		ahead[length], steps[length][byCopy] = total, s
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
		switch at := p.writer.done; s.length {
		case 0:
			p.writer.addByte(p.src[at])
		case 1:
			p.writer.addChange(p.src[at] - p.src[at-int(s.distance)])
		default:
			p.writer.addCopy(s.distance, uint32(s.length))
		}
	}
}
