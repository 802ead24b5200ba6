package main

import (
	"encoding/binary"
	"iter"
)

// This file is deflate.md, "The matcher".

// A token is a literal, of length 1, or a match. One of length 0 is the page's "none".
type token struct {
	length, distance int
	literal          byte
}

func (t token) isMatch() bool { return t.length >= 3 }
func (t token) worth() int    { return 4*t.length - binaryDigits(t.distance) }

type settings struct {
	hash, hashBits, reach, chain, shortest, far, nice, lazy, good, weigh, enterAll, enterFirst int
}

// rows gives the settings in the order of their table.
func (s *settings) rows() []*int {
	return []*int{&s.hash, &s.hashBits, &s.reach, &s.chain, &s.shortest, &s.far, &s.nice, &s.lazy, &s.good, &s.weigh, &s.enterAll, &s.enterFirst}
}

var (
	settingRanges = [...][2]int{{0, 1}, {8, 16}, {0, 32768}, {0, 4096}, {3, 258}, {0, 32768}, {8, 258}, {0, 258}, {0, 258}, {0, 2}, {0, 258}, {1, 258}}
	firstSettings = settings{0, 15, 32505, 128, 3, 4096, 128, 16, 8, 0, 258, 1}
)

// hashChains link each position that is entered to the nearest before it with the same hash, or to -1.
type hashChains struct {
	latest map[uint32]int32
	before []int32
}

func (c *hashChains) enter(p int, hash uint32) {
	c.before[p] = -1
	if q, found := c.latest[hash]; found {
		c.before[p] = q
	}
	c.latest[hash] = int32(p)
}

type deflateMatcher struct {
	settings
	data        []byte
	main, three hashChains
	entered     int // each position below it is in the chains, passed over or out of reach
	held        token
	heldAt      int
}

// start begins a piece, at position p of its data.
func (m *deflateMatcher) start(data []byte, p int) {
	m.data = data
	m.main.before, m.three.before = make([]int32, len(data)), make([]int32, len(data))
	m.reset(p)
}

func (m *deflateMatcher) reset(p int) {
	m.main.latest, m.three.latest = map[uint32]int32{}, map[uint32]int32{}
	m.entered, m.held = max(p-maxHistory, 0), token{}
}

// enterThrough hashes the positions up to and including p.
func (m *deflateMatcher) enterThrough(p int) {
	for ; m.entered <= p; m.entered++ {
		var b [4]byte
		copy(b[:], m.data[m.entered:])
		if m.hash == 0 {
			s := (m.hashBits + 2) / 3
			m.main.enter(m.entered, (uint32(b[0])<<(2*s)^uint32(b[1])<<s^uint32(b[2]))%(1<<m.hashBits))
			continue
		}
		four := binary.LittleEndian.Uint32(b[:])
		m.main.enter(m.entered, (four*0x1e35a7bd)>>(32-m.hashBits))
		m.three.enter(m.entered, ((four&0xFFFFFF)*0x1e35a7bd)>>17)
	}
}

// passOver is told of each token that has been decoded, and its position.
func (m *deflateMatcher) passOver(p int, t token) {
	if m.lazy == 0 && t.length > m.enterAll {
		m.enterThrough(p + min(m.enterFirst, t.length) - 1)
		m.entered = p + t.length
	}
}

func (m *deflateMatcher) longest(p int) int { return min(258, len(m.data)-p) }

func (m *deflateMatcher) commonLength(p, distance int) int {
	n := 0
	for n < m.longest(p) && m.data[p+n] == m.data[p+n-distance] {
		n++
	}
	return n
}

// candidates gives the distance and common length of the first depth earlier positions in p's chain.
func (m *deflateMatcher) candidates(chains *hashChains, p, depth int) iter.Seq[token] {
	return func(yield func(token) bool) {
		m.enterThrough(p)
		q := p
		for range depth {
			q = int(chains.before[q])
			if q < 0 || p-q > min(m.reach, p-1+m.hash) || !yield(token{length: m.commonLength(p, p-q), distance: p - q}) {
				return
			}
		}
	}
}

func (m *deflateMatcher) shortCandidate(p int) token {
	if m.hash == 1 {
		for candidate := range m.candidates(&m.three, p, 1) {
			return candidate
		}
	}
	return token{}
}

func (m *deflateMatcher) search(p, best, depth int) (found token) {
	if best >= m.longest(p) {
		return token{}
	}
	if short := m.shortCandidate(p); best < 3 && short.length >= 3 {
		best, found = 3, token{length: 3, distance: short.distance}
	}
	for candidate := range m.candidates(&m.main, p, depth) {
		if candidate.length > best {
			best, found = candidate.length, candidate
			if best >= m.nice {
				break
			}
		}
	}
	return found
}

func (m *deflateMatcher) guess(p int) (guess, found token) {
	literal := token{length: 1, literal: m.data[p]}
	switch {
	case m.held.isMatch() && p < m.heldAt:
		return literal, token{}
	case m.held.isMatch():
		found, m.held = m.held, token{}
	default:
		found = m.search(p, m.shortest-1, m.chain)
		if !found.isMatch() || (found.length == m.shortest && found.distance > m.far) {
			return literal, found
		}
	}
	if found.length < m.lazy && m.holdLater(p, found) {
		return literal, found
	}
	return found, found
}

// holdLater looks for a match that starts after p and is better than found, and holds it.
func (m *deflateMatcher) holdLater(p int, found token) bool {
	if m.weigh == 0 {
		depth := m.chain
		if found.length >= m.good {
			depth /= 4
		}
		m.held, m.heldAt = m.search(p+1, found.length, depth), p+1
		return m.held.isMatch()
	}
	for step := 1; step <= m.weigh; step++ {
		next := m.search(p+step, found.length-1, m.chain>>step)
		if next.isMatch() && next.worth()-found.worth() > 4*step-2 {
			m.held, m.heldAt = next, p+step
			return true
		}
	}
	return false
}
