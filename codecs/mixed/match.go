package mixed

import (
	"encoding/binary"
	"math/bits"
)

const (
	maxMatchers = 2
	maxKeyBytes = 24
	// maxVerified is how far back a new match is measured.
	maxVerified = 32
	// A match is dropped when more than maxMisses of its last 16 bytes were wrong.
	maxMisses      = 8
	maxMatchLength = 1 << 16
)

// A matcher follows the place where the latest bytes occurred before. Its
// prediction stands for the forbidden words that are too long for any slot.
//
// Finding a match takes three bytes, so that no step waits for memory: the key
// is hashed after one, its table entry is read after the next, and the place
// that it names is compared after the third.
type matcher struct {
	// table entries are a position under check bits from the key's hash.
	table        []uint32
	indexShift   uint
	positionMask uint32

	key      int // bytes, or bases, to hash
	keyMasks [maxKeyBytes / 8]uint64

	hashed  uint64 // the hash of the key that ended one byte ago, or 0
	pending int    // where the byte just coded should also be, or 0

	next     int // where the expected byte is; 0 if there is no match
	length   int // bytes that have agreed since the last miss
	misses   uint16
	expected uint32

	strand strandState
}

func (m *matcher) setKey(key int) {
	m.key = key
	for i := range m.keyMasks {
		// Words are little-endian, so the latest bytes are the high ones.
		m.keyMasks[i] = ^(^uint64(0) >> (8 * min(max(key-8*i, 0), 8)))
	}
}

// restart forgets all but the table, and follows next if that is not 0.
func (m *matcher) restart(data []byte, next int) {
	m.hashed, m.pending, m.next, m.length, m.misses = 0, 0, next, 0, 0
	m.strand = strandState{}
	m.expected = uint32(data[next])
}

// score records whether the match foresaw the last byte.
func (m *matcher) score(hit bool) {
	m.misses <<= 1
	if hit {
		m.length = min(m.length+1, maxMatchLength)
		return
	}
	m.misses++
	m.length = 0
	if bits.OnesCount16(m.misses) > maxMisses {
		m.next, m.misses = 0, 0
	}
}

// advance takes in the byte before position at.
func (m *matcher) advance(data []byte, at int) {
	if m.next != 0 {
		m.next++
		m.score(uint32(data[at-1]) == m.expected)
	}
	if m.pending != 0 {
		if next := m.pending + 1; next != m.next {
			if length := commonSuffix(data, next, at); length > m.length && length >= m.key {
				m.next, m.length, m.misses = next, length, 0
			}
		}
		m.pending = 0
	}
	if m.hashed != 0 {
		if m.length < maxVerified {
			if m.pending = m.lookUp(m.hashed); m.pending != 0 {
				prefetchByte(&data[m.pending])
			}
		}
		m.insert(m.hashed, at)
	}
	if at >= maxKeyBytes {
		key := data[at-maxKeyBytes : at]
		m.setHash(binary.LittleEndian.Uint64(key[16:])&m.keyMasks[0] +
			bits.RotateLeft64(binary.LittleEndian.Uint64(key[8:])&m.keyMasks[1], 32)*hashB +
			bits.RotateLeft64(binary.LittleEndian.Uint64(key)&m.keyMasks[2], 32)*hashC)
	}
	m.expected = uint32(data[m.next])
}

func hashKey(key uint64) uint64 { return (key^key>>32)*hashA | 1 }

func (m *matcher) setHash(key uint64) {
	m.hashed = hashKey(key)
	prefetchWord(&m.table[m.hashed>>(m.indexShift&63)])
}

func (m *matcher) lookUp(hash uint64) int {
	position := m.table[hash>>(m.indexShift&63)] ^ uint32(hash>>8)&^m.positionMask
	if position > m.positionMask {
		return 0
	}
	return int(position)
}

func (m *matcher) insert(hash uint64, position int) {
	m.table[hash>>(m.indexShift&63)] = uint32(hash>>8)&^m.positionMask | uint32(position)
}

// commonSuffix counts the equal bytes before positions a < b, up to maxVerified.
func commonSuffix(data []byte, a, b int) int {
	n := 0
	for ; n < maxVerified && n+8 <= a; n += 8 {
		if differ := binary.LittleEndian.Uint64(data[a-n-8:]) ^ binary.LittleEndian.Uint64(data[b-n-8:]); differ != 0 {
			return n + bits.LeadingZeros64(differ)/8
		}
	}
	for n < maxVerified && n < a && data[a-n-1] == data[b-n-1] {
		n++
	}
	return n
}
