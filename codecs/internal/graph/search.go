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
	// MaxSearched is the most bytes that [Find] takes. It keeps counts within
	// 32 bits, and the tables within an int.
	MaxSearched = min(1<<30, math.MaxInt/32)
	// MaxSearchedWide takes its place for symbols that are not bytes.
	MaxSearchedWide = min(1<<28, MaxSearched)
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

// An occurrence is a place where a candidate ends: the offset of the next symbol,
// above a window of the symbols from there on, lowest first. Carrying them saves
// three visits to the text out of four.
type occurrence uint64

const window = 4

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

func (s *searcher[S]) windowBits() int { return window * s.width() }

func (s *searcher[S]) first(o occurrence) uint16 { return uint16(o) & (1<<s.width() - 1) }

func (s *searcher[S]) offset(o occurrence) int { return int(o >> s.windowBits()) }

// refill puts the next symbols into each occurrence's window.
func (s *searcher[S]) refill(level []occurrence) {
	for i, o := range level {
		var w [window]S
		if rest := s.src[s.offset(o):]; len(rest) >= window {
			w = [window]S(rest)
		} else {
			copy(w[:], rest)
		}
		level[i] = o>>s.windowBits()<<s.windowBits() |
			occurrence(w[0]) | occurrence(w[1])<<s.width() | occurrence(w[2])<<(2*s.width()) | occurrence(w[3])<<(3*s.width())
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
	var next occurrence
	for i := len(src) - 1; i >= 0; i-- {
		next = (next<<s.width() | occurrence(src[i])) & (1<<s.windowBits() - 1)
		level[i] = occurrence(i)<<s.windowBits() | next
	}
	for length := 0; len(level) > 0; length++ {
		if err := report(length, s.Depth+1); err != nil {
			return nil, err
		}
		if s.Hasty && length > 0 && s.fruitless(level) {
			break
		}
		if length > 0 && length%window == 0 {
			s.refill(level)
		}
		for rest := level; len(rest) > 0; {
			count := s.counts[0]
			s.counts = s.counts[1:]
			if !s.describe(rest[:count], length < s.Depth) {
				return s.candidates, nil
			}
			rest = rest[count:]
		}
		level, s.longer = s.longer, level[:0]
	}
	return s.candidates, nil
}

// describe counts the followers of one candidate and, if extend is set, queues
// the frequent ones. It reports whether there was room.
func (s *searcher[S]) describe(group []occurrence, extend bool) bool {
	seen := s.count(group)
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

// count tallies the symbols that follow a candidate, and returns them as a set.
func (s *searcher[S]) count(group []occurrence) (seen [MaxAlphabet / 64]uint64) {
	if len(group) < 2*MaxAlphabet {
		for _, o := range group {
			symbol := s.first(o)
			s.tally[symbol]++
			seen[symbol>>6] |= 1 << (symbol & 63)
		}
		return seen
	}
	for _, o := range group {
		s.tally[s.first(o)]++
	}
	for symbol, count := range &s.tally {
		seen[symbol>>6] |= uint64(min(count, 1)) << (symbol & 63)
	}
	return seen
}

// distribute hands a group's occurrences to the candidates that extend it.
func (s *searcher[S]) distribute(group []occurrence, followers []Follower) {
	// Nothing follows the text's last symbol. The sort is stable, so it comes last.
	last := group[len(group)-1]
	endsText := s.offset(last) == len(s.src)-1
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
	longer, mask := s.longer[:end], occurrence(1)<<s.windowBits()-1
	for _, o := range group {
		if place := s.tally[s.first(o)]; place != dropped {
			longer[place] = (o&^mask + mask + 1) | o&mask>>s.width()
			s.tally[s.first(o)]++
		}
	}
	s.longer = longer
}

// fruitless reports whether the next length has many candidates, which look like saving
// under 1/512 bit a symbol. It goes by a sample, in which frequent words are likelier.
func (s *searcher[S]) fruitless(level []occurrence) bool {
	const manyEdges, samples = 1 << 13, 256
	c := s.candidates
	if len(s.counts)*int(c.nodes[Start].fanout) < manyEdges {
		return false
	}
	stride, end := len(level)/samples+1, 0
	var saved int64
	for i, count := range s.counts {
		start := end
		if end += int(count); start/stride == end/stride {
			continue
		}
		saved += s.worth(level[start:end], c.from(c.nodes[int(c.described)+i].link)) * int64(max(stride/int(count), 1))
		if saved > int64(len(s.src))*Bit/512 {
			return false
		}
	}
	return true
}

// worth estimates what a candidate saves over its link, if anything.
func (s *searcher[S]) worth(group []occurrence, offered []follower) int64 {
	const edgePrice, statePrice = 4 * Bit, 8 * Bit
	for _, o := range group {
		s.tally[s.src[s.offset(o)]]++
	}
	var saved int64
	var total uint32
	for _, f := range offered {
		if count := s.tally[f.symbol]; count > 0 {
			saved += int64(count)*(Log(count)-Log(f.count)) - edgePrice
		}
		s.tally[f.symbol], total = 0, total+f.count
	}
	return max(saved+int64(len(group))*(Log(total)-Log(uint32(len(group))))-statePrice, 0)
}
