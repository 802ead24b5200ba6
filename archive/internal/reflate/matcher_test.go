package reflate

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// plainSearch is Search as spec/deflate.md states it, with no tables.
func plainSearch(s *settings, data []byte, passed []bool, p, best, depth int) (found token) {
	hashes := func(q int) (main, three uint32) {
		next := uint32(load64(data, q))
		if shift := (s.hashBits + 2) / 3; s.hash == hashThree {
			return (next&255<<(2*shift) ^ next>>8&255<<shift ^ next>>16&255) % (1 << s.hashBits), 0
		}
		return next * hashFactor >> (32 - s.hashBits), next % (1 << 24) * hashFactor >> 17
	}
	common := func(q int) (n int) {
		for n < maxMatch && p+n < len(data) && data[p+n] == data[q+n] {
			n++
		}
		return n
	}
	var candidates []int
	main, three := hashes(p)
	short := s.hash == hashFour && best < minMatch
	for q := p - 1; p-q <= min(s.reach, p-1+s.hash); q-- {
		m, t := hashes(q)
		if !passed[q] && m == main {
			candidates = append(candidates, q)
		}
		if !passed[q] && t == three && short {
			short = false
			if common(q) >= minMatch {
				best, found = minMatch, match(minMatch, p-q)
			}
		}
	}
	for _, q := range candidates[:min(depth, len(candidates))] {
		if n := common(q); n > best {
			best, found = n, match(n, p-q)
			if n >= s.nice {
				break
			}
		}
	}
	return found
}

func TestSearchFollowsItsDefinition(t *testing.T) {
	r, m := rand.New(rand.NewPCG(1, 2)), new(matcher)
	sparse := make([]byte, 3000)
	for range 150 {
		sparse[r.IntN(len(sparse))] = byte(r.IntN(3))
	}
	twoLetters := noise(1, 3000)
	for i := range twoLetters {
		twoLetters[i] &= 1
	}
	for i := range 120 {
		data := [][]byte{prose(uint64(i%7), 3000), sparse, twoLetters}[i%3]
		s := presets[r.IntN(len(presets))]
		s.hashBits, s.chain, s.reach = 8+r.IntN(9), r.IntN(80), 500+r.IntN(1500)
		passed := make([]bool, len(data))
		m.reset(&s, data)
		for p := r.IntN(2000); p < len(data); {
			best := 2 + r.IntN(3)*r.IntN(6)
			got, want := m.search(p, best, s.chain), plainSearch(&s, data, passed, p, best, s.chain)
			if got != want {
				t.Fatalf("%+v at %d, above %d: found %x, not %x", s, p, best, got, want)
			}
			next := max(got, literal)
			m.advance(p, next)
			for q := p + s.enterFirst; q < p+next.length() && s.lazy == 0 && next.length() > s.enterAll; q++ {
				passed[q] = true
			}
			p += next.length() + r.IntN(12)
		}
	}
}

func TestEveryPairIsFoundAtEveryPlace(t *testing.T) {
	b := make([]byte, 100)
	for pair := range 1 << 16 {
		at := pair % (len(b) - 1)
		b[at], b[at+1] = byte(pair), byte(pair>>8)
		if got, want := indexPair(b), indexPairGo(b); got != want {
			t.Fatalf("%x at %d: found at %d, not %d", b[at:at+2], at, got, want)
		}
		clear(b)
	}
	for at := range 99 {
		if got := indexPair(slices.Concat(bytes.Repeat([]byte("x"), at), []byte("x\x9c"), b[at:98])); got != at {
			t.Errorf("a header at %d is found at %d", at, got)
		}
	}
}

func TestNoPositionComesBackWhenTheClockGoesRound(t *testing.T) {
	m := new(matcher)
	m.reset(&initialSettings, []byte("-abc"))
	m.prepare(1)
	for range 1 << 15 { // Each moves the clock by 2^17.
		m.reset(&initialSettings, []byte("12345abc"))
	}
	m.prepare(5)
	if link := m.main.links[5]; link <= windowSize {
		t.Errorf("the first abc is linked to a position %d before it", link)
	}
}

func TestAfterAGoodMatchAQuarterOfTheChainIsSearched(t *testing.T) {
	// At the last "a", the match has 4 bytes, and a longer one is the second candidate of the next position.
	data, m := []byte("-bcdefg abcd.abcdefg"), new(matcher)
	for good, want := range map[int]token{4: match(4, 5), 5: literal} {
		m.reset(new(zlibLazy(good, 16, 128, 4)), data)
		if got, _ := m.guess(13); got != want {
			t.Errorf("with good at %d, the guess is %x", good, got)
		}
	}
}
