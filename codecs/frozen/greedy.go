package frozen

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/twopass"
)

// pairPrices guesses what a byte costs from the byte before it. Its index is the two as a
// little-endian number.
type pairPrices [1 << 16]uint8

// learn sets the prices by a sample of src, and returns that of an average byte.
func (p *pairPrices) learn(src []byte) price {
	const samples, run = 1 << 11, 64
	counts, totals, seen := new([len(p)]uint32), [256]uint32{}, 1
	for at := 0; at < len(src); at += max(len(src)/samples, run) {
		piece := src[at:min(at+run+1, len(src))]
		for i := 1; i < len(piece); i++ {
			counts[binary.LittleEndian.Uint16(piece[i-1:])]++
			totals[piece[i-1]]++
		}
		seen += len(piece) - 1
	}
	var wholes [256]price
	for b, total := range totals {
		wholes[b] = log2(2*total + 32)
	}
	sum := 0
	for pair, count := range counts {
		own := wholes[uint8(pair)]
		if count > 0 {
			own -= log2(2 * count)
		}
		// The graph looks further back, and so does better.
		p[pair] = uint8(min(own-own/4, 8*bit))
		sum += int(count) * int(p[pair])
	}
	return price(sum / seen)
}

// A match is a copy that could be made.
type match struct {
	start, length, distance int
	gain                    price // the price of its bytes as literals, less that of the copy
}

// A greedyParser takes each copy that seems to pay as it comes to it, unless one of the next
// positions has a better one. It leaves short repeats to the graph.
type greedyParser struct {
	src    []byte
	script *script
	prices pairPrices
	// An entry of these hash tables is the latest position<<checkBits, plus checkBits more bits of its hash.
	// The key of short is the fewest bytes that are likely to pay, and that of long is longKey.
	short      *[1 << shortBits]uint32
	long       *[1 << longBits]uint32
	shortPrime uint64 // prime, shifted up so that a product ignores the bytes after the key
	done       int    // bytes in the script
}

const (
	shortBits, longBits, longKey = 15, 17, 16
	// A repeat seldom pays as a copy unless its bytes cost at least leastKeyPrice as literals.
	leastKeyPrice = 22 * bit
	// A copy at the latest distance is taken to cost recentCopyPrice, and any other newCopyPrice
	// plus a bit for each binary digit of its distance.
	recentCopyPrice, newCopyPrice = 10 * bit, 13 * bit
	// A match of fewer than goodLength bytes is compared with those of the next few positions.
	goodLength, lookAhead = 32, 2
)

const greedyMemory = 4<<shortBits + 4<<longBits + int64(unsafe.Sizeof(greedyParser{})) + 4*int64(len(pairPrices{}))

// greedyCopies fills an empty script.
func greedyCopies(s *script, src []byte, report twopass.Reporter) error {
	const stretch = 1 << 16
	p := &greedyParser{src: src, script: s, short: new([1 << shortBits]uint32), long: new([1 << longBits]uint32)}
	shortKey := min(max(leastKeyPrice/(p.prices.learn(src)+1), 4), 8)
	p.shortPrime = uint64(prime) << (64 - 8*shortKey)
	for at, last := 1, len(src)-longKey-1; at < last; {
		if err := report(at, len(src)); err != nil {
			return err
		}
		for end := min(at+stretch, last); at < end; {
			var m match
			at, m = p.next(at, end)
			if m.gain > 0 {
				at = p.take(at, m)
			}
		}
	}
	s.addBytes(src[p.done:])
	return nil
}

// insert stores a position under the top bits of its hash, and returns a hint: the distance to the
// position that it replaces, shifted left by checkBits. The low bits are 0 if their keys are likely to be equal.
func insert(table []uint32, hash uint64, at int) uint32 {
	place, entry := &table[hash>>checkBits], uint32(at)<<checkBits|uint32(uint8(hash))
	difference := entry - *place
	*place = entry
	return difference
}

func (p *greedyParser) insertShort(key *[longKey]byte, at int) uint32 {
	return insert(p.short[:], binary.LittleEndian.Uint64(key[:])*p.shortPrime>>(64-shortBits-checkBits), at)
}

func (p *greedyParser) insertLong(key *[longKey]byte, at int) uint32 {
	return insert(p.long[:], (binary.LittleEndian.Uint64(key[:])*5+binary.LittleEndian.Uint64(key[8:]))*prime>>(64-longBits-checkBits), at)
}

// scan enters positions up to end, and stops at one where a match may start. It passes over
// a hint of the short key that equals refused.
func (p *greedyParser) scan(at, end, stride int, refused uint32) (stop int, short, long uint32) {
	src, recent := p.src, min(int(p.script.recent[0]), at)
	for ; at < end; at += stride {
		key := (*[longKey]byte)(src[at : at+longKey])
		short, long = p.insertShort(key, at), p.insertLong(key, at)
		if uint8(long) == 0 || uint8(short) == 0 && short != refused || [4]byte(src[at-recent:at-recent+4]) == [4]byte(key[:]) {
			break
		}
	}
	return at, short, long
}

// next returns the first match that pays from a position on, and the position after the
// one at which it was found. If there is none before end, its gain is 0.
func (p *greedyParser) next(at, end int) (int, match) {
	var refused uint32 // a poor match turns up again at each of its bytes
	for at < end {
		// The longer the search has been in vain, the more it skips.
		stride, stop := 1+min((at-p.done)>>6, 7), min(at+64, end)
		var long uint32
		at, refused, long = p.scan(at, stop, stride, refused)
		if at >= stop {
			continue
		}
		var best match
		p.try(&best, at, int(p.script.recent[0]))
		p.tryHints(&best, at, refused, long)
		at++
		if best.gain > 0 {
			return at, best
		}
	}
	return at, match{}
}

func (p *greedyParser) tryHints(best *match, at int, short, long uint32) {
	if uint8(long) == 0 {
		p.try(best, at, int(long>>checkBits))
	}
	if uint8(short) == 0 && short != long {
		p.try(best, at, int(short>>checkBits))
	}
}

// try makes best the match at a distance, if that gains more.
func (p *greedyParser) try(best *match, at, distance int) {
	if distance == 0 || distance > at || distance == best.distance || [4]byte(p.src[at:]) != [4]byte(p.src[at-distance:]) {
		return
	}
	src := p.src
	start, length := extendBack(src, at, matchLength(src, at, distance), distance, p.done)
	const priced = 24 // bytes; any more are taken to cost 2 bits each
	gain := price(max(length-priced, 0)) * 2 * bit
	text := src[start-1 : start+min(length, priced)]
	for i := 1; i < len(text); i++ {
		gain += price(p.prices[uint16(text[i-1])|uint16(text[i])<<8])
	}
	if uint32(distance) == p.script.recent[0] {
		gain -= recentCopyPrice
	} else {
		gain -= newCopyPrice + price(bits.Len(uint(distance)))*bit
	}
	if gain > best.gain {
		*best = match{start, length, distance, gain}
	}
}

// take adds a match or a better one that is found at a position, and returns where to go on.
func (p *greedyParser) take(at int, m match) int {
	last := len(p.src) - longKey
	for range lookAhead {
		if m.length >= goodLength || at >= last || at >= m.start+m.length {
			break
		}
		key := (*[longKey]byte)(p.src[at:])
		p.tryHints(&m, at, p.insertShort(key, at), p.insertLong(key, at))
		at++
	}
	p.script.addBytes(p.src[p.done:m.start])
	p.script.addCopy(uint32(m.distance), uint32(m.length))
	p.done = m.start + m.length
	for stride, end := 3+m.length>>4, min(p.done, last); at < end; at += stride {
		key := (*[longKey]byte)(p.src[at:])
		p.insertShort(key, at)
		p.insertLong(key, at)
	}
	return p.done
}
