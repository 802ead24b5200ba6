package reflate

import (
	"encoding/binary"
	"math/bits"
)

// settings make the matcher choose as one compressor or another does.
type settings struct {
	hash       int // hashThree or hashFour
	hashBits   int
	reach      int // the greatest distance
	chain      int // how many candidates a search looks at
	shortest   int // the least length
	far        int // the greatest distance for a match of the least length
	nice       int // a length that ends a search
	lazy       int // a shorter match may give way to one that starts later
	good       int // from this length on, that one is sought with a quarter of the chain
	weigh      int // how many later starts are weighed by length and distance; 0 for one, by length
	enterAll   int // without lazy matching, a longer match is entered only in part
	enterFirst int // how many of its positions are entered then
}

const (
	hashThree = iota // zlib's shifts, of three bytes
	hashFour         // a product of four bytes, and a second table for three
)

const settingCount = 12

func (s *settings) fields() [settingCount]*int {
	return [...]*int{
		&s.hash, &s.hashBits, &s.reach, &s.chain, &s.shortest, &s.far,
		&s.nice, &s.lazy, &s.good, &s.weigh, &s.enterAll, &s.enterFirst,
	}
}

var (
	leastSettings   = settings{0, 8, 0, 0, minMatch, 0, 8, 0, 0, 0, 0, 1}
	mostSettings    = settings{1, 16, windowSize, 4096, maxMatch, windowSize, maxMatch, maxMatch, maxMatch, 2, maxMatch, maxMatch}
	initialSettings = settings{hashThree, 15, 32505, 128, minMatch, 4096, 128, 16, 8, 0, maxMatch, 1} // zlib's level 6
)

func (s *settings) valid() bool {
	least, most := leastSettings.fields(), mostSettings.fields()
	for i, field := range s.fields() {
		if *field < *least[i] || *field > *most[i] {
			return false
		}
	}
	return true
}

func (s *settings) entersAll() bool { return s.lazy > 0 || s.enterAll == maxMatch }

const (
	hashFactor = 0x1e35a7bd

	// longMatch is the length of the strings that the long chains link.
	longMatch = 5

	// enterAhead is how many positions are entered at once, where all will be.
	enterAhead = 2048
)

// chains link each position to the last one before it that has the same hash.
type chains struct {
	heads [1 << 16]uint32 // by hash: the clock of the last position
	links [1 << 16]uint16 // by position: the distance to that one, or 65535 for any more
}

func (c *chains) enter(hash uint16, clock uint32) {
	c.heads[hash], c.links[uint16(clock)] = clock, uint16(min(clock-c.heads[hash], 65535))
}

// A matcher guesses the tokens of a piece.
//
// The format defines a search as a walk along the main chain. Most of such a walk is spent on
// candidates that cannot be better, so a search first walks chains of longer strings. The ranks
// tell it how far along the main chain each of those lies, so the result is the same.
type matcher struct {
	settings
	data    []byte // the piece's history and content
	entered int    // the positions before this one are entered or passed over
	base    uint32 // the clock at position 0, a multiple of 2^16; it jumps to empty the tables

	main, three, long chains
	counts            [1 << 16]uint16 // by main hash: how many positions were entered
	ranks             [1 << 16]uint16 // by position: that count at its time

	// held is the match at heldAt for which an earlier one gave way, if it is not 0.
	held   token
	heldAt int
}

// reset empties the tables. They fill again with what lies before the next guess.
func (m *matcher) reset(s *settings, data []byte) {
	m.base += uint32(m.entered)&^0xffff + 2<<16
	if m.base > 1<<31 {
		clear(m.main.heads[:])
		clear(m.three.heads[:])
		clear(m.long.heads[:])
		m.base = 1 << 16
	}
	m.settings, m.data, m.entered, m.held = *s, data, 0, 0
}

// hasLongChains reports whether the long chains save more than they cost.
func (s *settings) hasLongChains() bool { return s.chain > 16 }

// enter enters the positions before end that a search at p or later can reach.
func (m *matcher) enter(p, end int) {
	from := max(m.entered, p-windowSize)
	m.entered = max(m.entered, end)
	if whole := min(end, len(m.data)-7); from < whole {
		m.enterEach(m.data[from:whole+7], from)
		from = whole
	}
	if from < end {
		var padded [16]byte
		copy(padded[:], m.data[from:])
		m.enterEach(padded[:end-from+7], from)
	}
}

// enterEach enters each position that has 8 bytes in b, which begins at from. Each table has
// its own loop, so that its values stay in registers.
func (m *matcher) enterEach(b []byte, from int) {
	first := m.base + uint32(from)
	if m.hash == hashThree {
		shift, mask := uint(m.hashBits+2)/3&7, uint32(1)<<m.hashBits-1
		hash, clock := uint32(b[0])<<shift^uint32(b[1]), first
		for _, next := range b[2 : len(b)-5] {
			hash = (hash<<shift ^ uint32(next)) & mask
			m.enterMain(uint16(hash), clock)
			clock++
		}
	} else {
		drop := uint(32-m.hashBits) & 31
		for rest, clock := b, first; len(rest) >= 8; rest, clock = rest[1:], clock+1 {
			next := binary.LittleEndian.Uint32(rest)
			m.enterMain(uint16(next*hashFactor>>drop), clock)
			m.three.enter(uint16(next&0xffffff*hashFactor>>17), clock)
		}
	}
	if m.hasLongChains() {
		for rest, clock := b, first; len(rest) >= 8; rest, clock = rest[1:], clock+1 {
			m.long.enter(uint16(binary.LittleEndian.Uint64(rest)<<(64-8*longMatch)*0x9e3779b97f4a7c15>>50), clock)
		}
	}
}

func (m *matcher) enterMain(hash uint16, clock uint32) {
	m.main.enter(hash, clock)
	m.counts[hash]++
	m.ranks[uint16(clock)] = m.counts[hash]
}

// prepare enters p, and returns the greatest length and distance of a match there. Where all
// positions will be entered, it enters those that a match could cover too.
func (m *matcher) prepare(p int) (longest, reach int) {
	longest = min(maxMatch, len(m.data)-p)
	if p+longest > m.entered {
		end := p + 1
		if m.entersAll() {
			end = min(p+enterAhead, len(m.data))
		}
		m.enter(p, end)
	}
	// zlib never matches the first byte, because 0 ends its chains.
	return longest, min(m.reach, p-1+m.hash)
}

// commonLength returns how many bytes from p, up to longest, equal those at the distance.
func commonLength(data []byte, p, distance, longest int) int {
	a, b := data[p:p+longest], data[p-distance:p-distance+longest]
	n := 0
	for ; n+8 <= len(a); n += 8 {
		if x := binary.LittleEndian.Uint64(a[n:n+8]) ^ binary.LittleEndian.Uint64(b[n:n+8]); x != 0 {
			return n + bits.TrailingZeros64(x)>>3
		}
	}
	for n < len(a) && a[n] == b[n] {
		n++
	}
	return n
}

func load16(b []byte, i int) uint16 { return binary.LittleEndian.Uint16(b[i : i+2]) }
func load32(b []byte, i int) uint32 { return binary.LittleEndian.Uint32(b[i : i+4]) }

// search returns the best match at p that is longer than best, among depth candidates, or 0.
func (m *matcher) search(p, best, depth int) (found token) {
	if best >= min(maxMatch, len(m.data)-p) {
		return 0
	}
	longest, reach := m.prepare(p)
	data, nice := m.data, min(m.nice, longest)
	if m.hasLongChains() && longest >= longMatch {
		found = m.searchLong(p, max(best, longMatch-1), depth, longest, reach)
		if found != 0 || best >= longMatch-1 {
			return found
		}
		nice = longMatch - 1
	}
	if m.hash == hashFour && best < minMatch {
		if d := int(m.three.links[uint16(p)]); d <= reach && commonLength(data, p, d, minMatch) == minMatch {
			best, found = minMatch, match(minMatch, d)
		}
		if best == longest {
			return found
		}
	}
	links, last := &m.main.links, load16(data, p+best-1)
	for q := p - int(links[uint16(p)]); q >= p-reach && depth > 0; q, depth = q-int(links[uint16(q)]), depth-1 {
		if load16(data, q+best-1) != last { // It cannot be longer than best.
			continue
		}
		if n := commonLength(data, p, p-q, longest); n > best {
			best, found = n, match(n, p-q)
			if n >= nice {
				break
			}
			last = load16(data, p+best-1)
		}
	}
	return found
}

// searchLong is search for a best of at least longMatch-1.
//
// A better match has both the string at p and the one that ends a byte past the best match.
// The walk follows the chain of whichever was seen longer ago, as that is likely to be the
// rarer. It starts again when it changes chains, so after depth steps it keeps to the first.
func (m *matcher) searchLong(p, best, depth, longest, reach int) (found token) {
	data, links, rank := m.data, &m.long.links, m.ranks[uint16(p)]
	first, last := load32(data, p), load32(data, p+best-3)
	steps := depth * boolToInt(m.entersAll())
	offset := 0
	if next := best + 1 - longMatch; steps > 0 && links[uint16(p+next)] > links[uint16(p)] {
		offset = next
	}
	for q := p; ; {
		q -= int(links[uint16(q+offset)])
		if q < p-reach {
			return found
		}
		steps--
		if steps < 0 && offset > 0 {
			q, offset = p, 0
			continue
		}
		if load32(data, q) != first {
			continue
		}
		if int(rank-m.ranks[uint16(q)]) > depth {
			return found
		}
		if load32(data, q+best-3) != last {
			continue
		}
		if n := commonLength(data, p, p-q, longest); n > best {
			best, found = n, match(n, p-q)
			if n >= min(m.nice, longest) {
				return found
			}
			last = load32(data, p+best-3)
			if next := best + 1 - longMatch; steps > 0 && links[uint16(p+next)] > links[uint16(p+offset)] {
				q, offset = p, next
			}
		}
	}
}

// guess returns the token that the compressor would choose at p, and the match that it found
// there, if any. It must be followed by advance.
func (m *matcher) guess(p int) (guess, found token) {
	if m.held != 0 && p < m.heldAt {
		return literal, 0
	}
	found, m.held = m.held, 0
	if found == 0 {
		found = m.search(p, m.shortest-1, m.chain)
		if found == 0 || found.length() == m.shortest && found.distance() > m.far {
			return literal, found
		}
	}
	if found.length() < m.lazy {
		m.held, m.heldAt = m.later(p, found)
		if m.held != 0 {
			return literal, found
		}
	}
	return found, found
}

// later returns a match that starts after p and is better than the one found there, or 0.
func (m *matcher) later(p int, found token) (better token, at int) {
	if m.weigh == 0 {
		depth := m.chain
		if found.length() >= m.good {
			depth /= 4
		}
		return m.search(p+1, found.length(), depth), p + 1
	}
	for step := 1; step <= m.weigh; step++ {
		next := m.search(p+step, found.length()-1, m.chain>>step)
		if next != 0 && worth(next)-worth(found) > 4*step-2 {
			return next, p + step
		}
	}
	return 0, 0
}

func worth(t token) int { return 4*t.length() - bits.Len(uint(t.distance())) }

// advance tells the matcher the true token at p.
func (m *matcher) advance(p int, t token) {
	if t.length() > m.enterAll && m.lazy == 0 {
		m.enter(p, p+min(m.enterFirst, t.length()))
		m.entered = p + t.length()
	}
}

// candidates lists the matches at p for a correction, nearest first: as records those that
// are longer than any nearer one, and as others the rest.
func (m *matcher) candidates(p int, records, others []token) (_, _ []token) {
	longest, reach := m.prepare(p)
	best := 0
	if d := int(m.three.links[uint16(p)]); m.hash == hashFour && d <= reach && commonLength(m.data, p, d, longest) == minMatch {
		best, records = minMatch, append(records, match(minMatch, d))
	}
	links, depth := &m.main.links, min(m.chain+32, 512)
	for q := p - int(links[uint16(p)]); q >= p-reach && depth > 0; q, depth = q-int(links[uint16(q)]), depth-1 {
		switch n := commonLength(m.data, p, p-q, longest); {
		case n < minMatch:
		case n > best:
			best, records = n, append(records, match(n, p-q))
		default:
			others = append(others, match(n, p-q))
		}
	}
	return records, others
}
