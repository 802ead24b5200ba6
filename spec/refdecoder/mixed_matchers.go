package main

import (
	"encoding/binary"
	"math/bits"
	"strings"
)

// A matcher is that of mixed.md, section 5.
type matcher struct {
	data                         []byte // the whole block
	table                        []uint32
	matchBits                    int
	key, keySparsity, restLength int // from the current recipe

	source, length, expected int
	misses                   uint16
	hashed, oppositeHash     uint64
	pending, oppositePending int
	backwards                bool
}

// positionMask is P.
func (m *matcher) positionMask() uint32 { return 1<<bitLen(len(m.data)) - 1 }

func (m *matcher) hashKey(k uint64) uint64 {
	h := finish(k) | 1
	if lowBits(h>>32, m.keySparsity) != 0 {
		return 0
	}
	return h
}

func (m *matcher) insert(h uint64, pos int) {
	m.table[h>>(64-m.matchBits)] = uint32(h)&^m.positionMask() | uint32(pos)
}

func (m *matcher) lookUp(h uint64) int {
	e := m.table[h>>(64-m.matchBits)] ^ (uint32(h) &^ m.positionMask())
	if e > m.positionMask() {
		return 0
	}
	return int(e)
}

func (m *matcher) follow(to, l int) { m.source, m.length, m.misses = to, l, 0 }

func (m *matcher) restart(to int) {
	m.hashed, m.pending, m.oppositeHash, m.oppositePending, m.backwards = 0, 0, 0, 0, false
	m.follow(to, 0)
	m.expectSource()
}

func (m *matcher) expectSource() {
	m.expected = none
	if m.source != 0 {
		m.expected = int(m.data[m.source])
	}
}

func (m *matcher) missCount() int { return bits.OnesCount16(m.misses) }

func (m *matcher) score(hit bool) {
	m.misses <<= 1
	if hit {
		m.length = min(m.length+1, 1023)
	} else {
		m.misses |= 1
		m.length = 0
	}
	if m.missCount() > 8 {
		m.follow(0, 0)
	}
}

func (m *matcher) advanceMatch(at int) {
	if m.source != 0 {
		m.source++
		m.score(int(m.data[at-1]) == m.expected)
	}
	if m.pending != 0 && m.pending+1 != m.source {
		to, l := m.pending+1, 0
		for l < 32 && l < to && m.data[to-1-l] == m.data[at-1-l] {
			l++
		}
		if l > m.length && l >= m.key {
			m.follow(to, l)
		}
	}
	m.pending = 0
	if m.hashed != 0 {
		m.pending = m.lookUp(m.hashed)
		m.insert(m.hashed, at)
	}
	m.hashed = 0
	if m.length < m.restLength && at >= 24 {
		m.hashed = m.hashKey(m.keyBefore(at))
	}
	m.expectSource()
}

func (m *matcher) keyBefore(at int) uint64 {
	var window [24]byte
	copy(window[24-m.key:], m.data[at-m.key:at])
	part := func(j int) uint64 { return binary.LittleEndian.Uint64(window[16-8*j:]) }
	return part(0) + swap(part(1))*hb + swap(part(2))*hc
}

func swap(v uint64) uint64 { return bits.RotateLeft64(v, 32) }

const baseLetters = "ACGT"

// code is -1 for a byte that is not a base.
func code(b byte) int { return strings.IndexByte(baseLetters, b&^0x20) }

func isBase(b byte) bool { return code(b) >= 0 }

func direction(backwards bool) int {
	if backwards {
		return -1
	}
	return 1
}

// onStrand complements a base's code if it is read from the opposite strand.
func onStrand(c int, opposite bool) int {
	if opposite {
		return 3 - c
	}
	return c
}

func (m *matcher) nextBase(from, by, at int) int {
	for range 3 {
		from += by
		if from < 1 || from >= at {
			return 0
		}
		if isBase(m.data[from]) {
			return from
		}
	}
	return 0
}

func (m *matcher) tryStrand(to, skip int, reverse bool, at int, recentBases uint64) {
	by := direction(reverse)
	for range skip {
		if to = m.nextBase(to, by, at); to == 0 {
			return
		}
	}
	behind, l := to, 0
	for ; l < 32; l++ {
		behind = m.nextBase(behind, -by, at)
		want := onStrand(int(recentBases>>(2*l)&3), reverse)
		if behind == 0 || code(m.data[behind]) != want {
			break
		}
	}
	if l > m.length && l >= m.key {
		m.follow(to, l)
		m.backwards = reverse
	}
}

func (m *matcher) advanceStrand(at int, recentBases uint64) {
	if m.source != 0 {
		m.score(code(byte(m.expected)) == code(m.data[at-1]))
	}
	if m.source != 0 {
		if m.source = m.nextBase(m.source, direction(m.backwards), at); m.source == 0 {
			m.follow(0, 0)
		}
	}
	if m.pending != 0 {
		m.tryStrand(m.pending, 2, false, at, recentBases)
	}
	if m.oppositePending != 0 {
		m.tryStrand(m.oppositePending, m.key+3, true, at, recentBases)
	}
	m.lookUpStrands(at)
	m.hashStrands(recentBases)
	m.expected = none
	if m.source != 0 {
		m.expected = int(baseLetters[onStrand(code(m.data[m.source]), m.backwards)] | m.data[at-1]&0x20)
	}
}

func (m *matcher) lookUpStrands(at int) {
	m.pending, m.oppositePending = 0, 0
	if m.oppositeHash != 0 {
		m.oppositePending = m.lookUp(m.oppositeHash)
	}
	if m.hashed != 0 {
		m.pending = m.lookUp(m.hashed)
		m.insert(m.hashed, at-1)
	}
}

func (m *matcher) hashStrands(recentBases uint64) {
	m.hashed, m.oppositeHash = 0, 0
	if m.length >= m.restLength {
		return
	}
	m.hashed = m.hashKey(lowBits(recentBases, 2*m.key))
	var r uint64
	for i := range m.key {
		r = 4*r + 3 - recentBases>>(2*i)&3
	}
	m.oppositeHash = m.hashKey(r)
}
