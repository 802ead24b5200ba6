package graph

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// MaxAlphabet is the most symbols that [Find] can tell apart.
	MaxAlphabet = 512
	// MaxSearched is the most symbols that [Find] takes. It keeps counts within
	// 32 bits, and the tables within an int.
	MaxSearched = min(1<<30, math.MaxInt/32)
)

// A Symbol is a byte, or a number below [MaxAlphabet].
type Symbol interface{ byte | uint16 }

// A Search says which words [Find] gathers.
type Search struct {
	Depth    int    // the length of the longest
	MinCount uint32 // how often each must occur
	Limit    Size
	// Hasty ends the search at a length whose many words tell next to nothing more
	// than their suffixes do.
	Hasty bool
}

// Memory returns the bytes that [Find] needs for n symbols, besides the candidates.
func (s Search) Memory(n int) int64 { return 16*int64(n) + 4*int64(s.Limit.States) }

// An occurrence is a place where a candidate ends: the offset of the next symbol
// in its high half, and as many symbols from there on as fit, lowest first, in
// its low half. Carrying them saves most visits to the text.
type occurrence uint64

func (o occurrence) offset() int { return int(o >> 32) }

// A searcher lists a text's frequent words, one length at a time. It is a radix
// sort of the suffixes that leaves out the groups too small to pay for a state.
type searcher[S Symbol] struct {
	Search
	src        []S
	candidates *Candidates

	longer []occurrence // of the next length's candidates, one after another
	counts []uint32     // how many each candidate has; a queue

	tally     [MaxAlphabet]uint32 // zero between candidates
	followers [MaxAlphabet]Follower
}

// width returns the bits of a symbol in an occurrence, 8 or 9, as a constant.
func (*searcher[S]) width() int { return 7 + int(unsafe.Sizeof(S(0))) }

func (s *searcher[S]) first(o occurrence) uint16 { return uint16(o) & (1<<s.width() - 1) }

func (s *searcher[S]) advance(o occurrence) occurrence {
	return (o>>32+1)<<32 | occurrence(uint32(o)>>s.width())
}

// refill puts the next symbols into each occurrence.
func (s *searcher[S]) refill(level []occurrence) {
	for i, o := range level {
		var w [4]S
		if rest := s.src[o.offset():]; len(rest) >= len(w) {
			w = [4]S(rest)
		} else {
			copy(w[:], rest)
		}
		window := uint32(w[0]) | uint32(w[1])<<s.width() | uint32(w[2])<<(2*s.width()) | uint32(w[3])<<(3*s.width())
		level[i] = o>>32<<32 | occurrence(window)
	}
}

// Find gathers in arena the candidates of src, which is not empty.
func Find[S Symbol](arena *offheap.Arena, src []S, search Search, report func(part, whole int) error) (*Candidates, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	s := &searcher[S]{
		Search:     search,
		src:        src,
		candidates: NewCandidates(arena, search.Limit),
		longer:     offheap.Make[occurrence](&scratch, len(src))[:0],
		counts:     append(offheap.Make[uint32](&scratch, search.Limit.States)[:0], uint32(len(src))),
	}
	level := offheap.Make[occurrence](&scratch, len(src))
	for i := range level {
		level[i] = occurrence(i) << 32
	}
	for length := 0; len(level) > 0; length++ {
		if err := report(length, s.Depth+1); err != nil {
			return nil, err
		}
		if length%(32/s.width()) == 0 {
			s.refill(level)
		}
		first := s.candidates.described
		for rest := level; len(rest) > 0; {
			count := s.counts[0]
			s.counts = s.counts[1:]
			if !s.describe(rest[:count], length < s.Depth) {
				return s.candidates, nil
			}
			rest = rest[count:]
		}
		if s.Hasty && s.candidates.fruitless(first, len(src)) {
			break
		}
		level, s.longer = s.longer, level[:0]
	}
	return s.candidates, nil
}

// describe counts the followers of one candidate and, if extend is set, queues
// the frequent ones. It reports whether there was room.
func (s *searcher[S]) describe(group []occurrence, extend bool) bool {
	var seen [MaxAlphabet / 64]uint64
	for _, o := range group {
		symbol := s.first(o)
		s.tally[symbol]++
		seen[symbol>>6] |= 1 << (symbol & 63)
	}
	followers := s.followers[:0]
	for word, set := range seen {
		for ; set != 0; set &= set - 1 {
			symbol := uint16(word<<6 | bits.TrailingZeros64(set))
			count := s.tally[symbol]
			followers = append(followers, Follower{Symbol: symbol, Count: count, Extend: extend && count >= s.MinCount})
		}
	}
	if !s.candidates.Describe(followers) {
		return false
	}
	s.distribute(group, followers)
	for _, f := range followers {
		s.tally[f.Symbol] = 0
	}
	return true
}

// distribute hands a group's occurrences to the candidates that extend it.
func (s *searcher[S]) distribute(group []occurrence, followers []Follower) {
	// Nothing follows the text's last symbol. The sort is stable, so it comes last.
	last := group[len(group)-1]
	endsText := last.offset() == len(s.src)-1
	if endsText {
		group = group[:len(group)-1]
	}
	const dropped = 1<<32 - 1
	end := uint32(len(s.longer))
	for _, f := range followers {
		s.tally[f.Symbol] = dropped
		if f.Extend {
			if endsText && f.Symbol == s.first(last) {
				f.Count--
			}
			s.tally[f.Symbol] = end
			s.counts = append(s.counts, f.Count)
			end += f.Count
		}
	}
	if int(end) == len(s.longer) {
		return
	}
	longer := s.longer[:end]
	for _, o := range group {
		if place := s.tally[s.first(o)]; place != dropped {
			longer[place] = s.advance(o)
			s.tally[s.first(o)]++
		}
	}
	s.longer = longer
}

// fruitless reports whether the candidates described from first on are many, and
// look like saving under 1/512 bit for each of n symbols. It goes by a sample.
func (c *Candidates) fruitless(first uint32, n int) bool {
	const manyEdges, samples, edgePrice = 1 << 13, 512, 4 * Bit
	if len(c.followers)-int(c.nodes[first].first) < manyEdges {
		return false
	}
	stride := (c.described-first)/samples | 1
	var saved int64
	for index := first; index < c.described; index += stride {
		offered := c.from(c.nodes[index].link)
		var total, linkTotal uint32
		for _, f := range offered {
			linkTotal += f.count
		}
		var gain int64
		for _, f := range c.from(index) {
			offered = seek(offered, f.symbol)
			gain += int64(f.count)*(Log(f.count)-Log(offered[0].count)) - edgePrice
			total += f.count
		}
		saved += max(gain+int64(total)*(Log(linkTotal)-Log(max(total, 1)))-2*edgePrice, 0)
	}
	return saved*int64(stride) < int64(n)*Bit/512
}
