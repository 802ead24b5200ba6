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
	maxMatchLength = 1023
)

// A matcher follows the place where the latest bytes occurred before. Its
// prediction stands for the forbidden words that are too long for any slot.
//
// Finding a match takes three bytes, so that no step waits for memory: the key
// is hashed after one, its table entry is read after the next, and the place
// that it names is compared after the third.
type matcher struct {
	// A table entry has a position in its low bits, and check bits from the key's hash above.
	table        []uint32
	indexShift   uint
	positionMask uint32

	key          int // bytes, or bases, to hash
	sparsityMask uint64
	restLength   int
	keyMasks     [maxKeyBytes / 8]uint64

	hashed  uint64 // the hash of the key that ended one byte ago, or 0
	pending int    // where the byte just coded should also be, or 0

	next      int    // where the expected byte is; 0 if there is no match
	expected  uint32 // or noSymbol
	length    int    // bytes that have agreed since the last miss
	misses    uint16 // a bit for each of the last 16 bytes
	missCount int    // of those bits

	strand strandState
}

func (m *matcher) configure(r *recipe, key int) {
	m.key, m.restLength, m.sparsityMask = key, int(r.restLength), (1<<r.keySparsity-1)<<32
	for i := range m.keyMasks {
		// Words are little-endian, so the latest bytes are the high ones.
		m.keyMasks[i] = ^(^uint64(0) >> (8 * min(max(key-8*i, 0), 8)))
	}
}

// restart forgets all but the table, and follows next if that is not 0.
func (m *matcher) restart(data []byte, next int) {
	m.hashed, m.pending, m.strand = 0, 0, strandState{}
	m.follow(next, 0)
	m.expect(data)
}

func (m *matcher) follow(next, length int) {
	m.next, m.length, m.misses, m.missCount = next, length, 0, 0
}

func (m *matcher) expect(data []byte) {
	m.expected = noSymbol
	if m.next != 0 {
		m.expected = uint32(data[m.next])
	}
}

// score records whether the match foresaw the last byte, and drops a poor one.
func (m *matcher) score(hit uint32) {
	m.missCount += int(1-hit) - int(m.misses>>15)
	m.misses = m.misses<<1 | uint16(1-hit)
	m.length = min(m.length+1, maxMatchLength) & -int(hit)
	if m.missCount > maxMisses {
		m.follow(0, 0)
	}
}

// advance takes in the byte before position at.
func (m *matcher) advance(data []byte, at int) {
	if m.next != 0 {
		m.next++
		m.score(isZero(uint32(data[at-1]) ^ m.expected))
	}
	if m.pending != 0 {
		if next := m.pending + 1; next != m.next {
			if length := commonSuffix(data, next, at); length > m.length && length >= m.key {
				m.follow(next, length)
			}
		}
		m.pending = 0
	}
	if m.hashed != 0 {
		m.pending = m.lookUp(data, m.hashed)
		m.insert(m.hashed, at)
		m.hashed = 0
	}
	if m.length < m.restLength && at >= maxKeyBytes {
		key := data[at-maxKeyBytes : at]
		m.hashed = m.hashKey(binary.LittleEndian.Uint64(key[16:])&m.keyMasks[0] +
			bits.RotateLeft64(binary.LittleEndian.Uint64(key[8:])&m.keyMasks[1], 32)*hashB +
			bits.RotateLeft64(binary.LittleEndian.Uint64(key)&m.keyMasks[2], 32)*hashC)
	}
	m.expect(data)
}

// hashKey returns 0 for a key that is passed over, and otherwise prefetches its entry.
func (m *matcher) hashKey(key uint64) uint64 {
	hash := (key^key>>32)*hashA | 1
	if hash&m.sparsityMask != 0 {
		return 0
	}
	prefetchWord(&m.table[hash>>(m.indexShift&63)])
	return hash
}

// lookUp returns the position that was inserted under hash, or 0, and prefetches the bytes there.
func (m *matcher) lookUp(data []byte, hash uint64) int {
	position := m.table[hash>>(m.indexShift&63)] ^ uint32(hash)&^m.positionMask
	if position == 0 || position > m.positionMask {
		return 0
	}
	prefetchByte(&data[position])
	return int(position)
}

func (m *matcher) insert(hash uint64, position int) {
	m.table[hash>>(m.indexShift&63)] = uint32(hash)&^m.positionMask | uint32(position)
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
