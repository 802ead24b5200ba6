package mixed

import "math/bits"

// maxGap is the most other bytes, such as a line end, that a match of bases
// steps over.
const maxGap = 2

// strandState is what a matcher adds to follow DNA: it counts bases, not bytes,
// and finds repeats on the opposite strand too, where it reads backwards and
// takes complements.
type strandState struct {
	backwards bool
	// oppositeHash and oppositePending mirror hashed and pending for the key's
	// reverse complement.
	oppositeHash    uint64
	oppositePending int
}

// stepBase returns the position of the base after (step 1) or before (step -1)
// position from, or 0 if there is none nearby between 1 and limit-1.
func stepBase(data []byte, from, step, limit int) int {
	for range maxGap + 1 {
		from += step
		if from < 1 || from >= limit {
			break
		}
		if baseCode[data[from]] != notBase {
			return from
		}
	}
	return 0
}

// advanceBase takes in the base before position at, which is the lowest of bases.
// Table entries are the position of the base that followed a key.
func (m *matcher) advanceBase(data []byte, at int, bases uint64) {
	s := &m.strand
	if m.next != 0 {
		m.score(isZero(uint32(baseCode[byte(m.expected)]) ^ uint32(bases&3)))
	}
	if m.next != 0 {
		m.next = stepBase(data, m.next, direction(s.backwards), at)
		if m.next == 0 {
			m.follow(0, 0)
		}
	}
	if m.pending != 0 {
		m.tryBases(data, at, bases, m.pending, 2, false)
	}
	if s.oppositePending != 0 {
		m.tryBases(data, at, bases, s.oppositePending, m.key+3, true)
	}
	m.pending, s.oppositePending = 0, 0
	if s.oppositeHash != 0 {
		s.oppositePending = m.lookUp(data, s.oppositeHash)
	}
	if m.hashed != 0 {
		m.pending = m.lookUp(data, m.hashed)
		m.insert(m.hashed, at-1)
	}
	m.hashed, s.oppositeHash = 0, 0
	if unused := 64 - 2*m.key; m.length < m.restLength {
		m.hashed, s.oppositeHash = m.hashKey(bases<<unused>>unused), m.hashKey(reverseComplement(bases)>>unused)
	}

	m.expected = noSymbol
	if m.next != 0 {
		code := baseCode[data[m.next]]
		if s.backwards {
			code ^= 3
		}
		m.expected = uint32(baseLetters[code] | data[at-1]&lowerCase)
	}
}

// tryBases follows the base that lies some steps from a table entry, if the
// bases behind it agree with the latest ones for longer than the present match.
func (m *matcher) tryBases(data []byte, at int, bases uint64, next, steps int, backwards bool) {
	step := direction(backwards)
	for ; steps > 0 && next != 0; steps-- {
		next = stepBase(data, next, step, at)
	}
	if next == 0 {
		return
	}
	if backwards {
		bases = ^bases
	}
	length := 0
	for behind := next; length < maxVerified; length++ {
		behind = stepBase(data, behind, -step, at)
		if behind == 0 || baseCode[data[behind]] != byte(bases>>(2*length)&3) {
			break
		}
	}
	if length > m.length && length >= m.key {
		m.follow(next, length)
		m.strand.backwards = backwards
	}
}

func direction(backwards bool) int {
	if backwards {
		return -1
	}
	return 1
}

func reverseComplement(bases uint64) uint64 {
	const lowBits = 0x5555555555555555
	reversed := bits.Reverse64(^bases)
	return reversed>>1&lowBits | reversed&lowBits<<1
}
