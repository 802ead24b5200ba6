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
	gain                    price // over coding its bytes
}

// A greedyParser takes each copy that seems to pay as it comes to it, unless one of the next
// positions has a better one. It leaves short repeats to the graph.
type greedyParser struct {
	src    []byte
	script *script
	prices pairPrices
	// These hold for each hash its latest position, above checkBits more bits of the hash.
	// The key of short is the fewest bytes that are likely to pay, and that of long is longKey.
	short      *[1 << shortBits]uint32
	long       *[1 << longBits]uint32
	shortPrime uint64 // prime, shifted up so that a product ignores the bytes after the key
	done       int    // bytes in the script
}

const (
	shortBits, longBits, longKey = 15, 17, 16
	// leastKeyPrice is about what the bytes of the shortest copy that pays would cost.
	leastKeyPrice = 22 * bit
	// What a copy is taken to cost: with the latest distance, and with another besides its digits.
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
			if at, m = p.next(at, end); m.gain > 0 {
				at = p.take(at, m)
			}
		}
	}
	s.addBytes(src[p.done:])
	return nil
}

// swap notes a position by the top bits of its hash. It returns how far back the last with
// that hash lies, above checkBits that are 0 if it is likely to have the same key.
func swap(table []uint32, hash uint64, at int) uint32 {
	place, entry := &table[hash>>checkBits], uint32(at)<<checkBits|uint32(uint8(hash))
	difference := entry - *place
	*place = entry
	return difference
}

func (p *greedyParser) swapShort(key *[longKey]byte, at int) uint32 {
	return swap(p.short[:], binary.LittleEndian.Uint64(key[:])*p.shortPrime>>(64-shortBits-checkBits), at)
}

func (p *greedyParser) swapLong(key *[longKey]byte, at int) uint32 {
	return swap(p.long[:], (binary.LittleEndian.Uint64(key[:])*5+binary.LittleEndian.Uint64(key[8:]))*prime>>(64-longBits-checkBits), at)
}

// scan enters positions up to end, and stops at one where a match may start. It ignores
// one hint of the short key.
func (p *greedyParser) scan(at, end, stride int, refused uint32) (stop int, short, long uint32) {
	src, recent := p.src, min(int(p.script.recent[0]), at)
	for ; at < end; at += stride {
		key := (*[longKey]byte)(src[at : at+longKey])
		short, long = p.swapShort(key, at), p.swapLong(key, at)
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
		if at, refused, long = p.scan(at, stop, stride, refused); at >= stop {
			continue
		}
		var best match
		p.try(&best, at, int(p.script.recent[0]))
		p.tryHints(&best, at, refused, long)
		if at++; best.gain > 0 {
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
	src, start, length := p.src, at, matchLength(p.src, at, distance)
	for start > max(p.done, distance) && length < maxLength && src[start-1] == src[start-1-distance] {
		start, length = start-1, length+1
	}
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
		p.tryHints(&m, at, p.swapShort(key, at), p.swapLong(key, at))
		at++
	}
	p.script.addBytes(p.src[p.done:m.start])
	p.script.addCopy(uint32(m.distance), uint32(m.length))
	p.done = m.start + m.length
	for stride, end := 3+m.length>>4, min(p.done, last); at < end; at += stride {
		key := (*[longKey]byte)(p.src[at:])
		p.swapShort(key, at)
		p.swapLong(key, at)
	}
	return p.done
}
