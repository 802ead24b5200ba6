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
	distinct  [2 * MaxAlphabet]uint16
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
		counts:     offheap.Make[uint32](&scratch, search.Limit.States)[:0],
	}
	if err := report(0, s.Depth+1); err != nil {
		return nil, err
	}
	s.describeEmptyWord()
	level := offheap.Make[occurrence](&scratch, len(src))
	for length := 1; len(s.longer) > 0; length++ {
		if err := report(length, s.Depth+1); err != nil {
			return nil, err
		}
		level, s.longer = s.longer, level[:0]
		if length > 1 && length%window == 1 {
			s.refill(level)
		}
		if s.Hasty && s.fruitless(level) {
			break
		}
		for rest := level; len(rest) > 0; {
			group := rest[:s.counts[0]]
			s.counts, rest = s.counts[1:], rest[len(group):]
			followers, ok := s.describe(s.count(group), length < s.Depth)
			if !ok {
				return s.candidates, nil
			}
			s.distribute(group, followers)
		}
	}
	return s.candidates, nil
}

// describeEmptyWord does for the first candidate what count, describe and distribute do
// for the others. It occurs everywhere, so the text itself stands for its occurrences.
func (s *searcher[S]) describeEmptyWord() {
	for _, symbol := range s.src {
		s.tally[uint16(symbol)%MaxAlphabet]++
	}
	followers, _ := s.describe(s.tallied(), s.Depth > 0) // there is always room for these
	last := len(s.src) - 1
	end := s.allot(followers, int(s.src[last]))
	longer, src := s.longer[:cap(s.longer)], s.src
	var next occurrence
	for i := range last + window {
		next >>= s.width()
		if i < len(src) {
			next |= occurrence(src[i]) << (s.windowBits() - s.width())
		}
		if at := i - window; at >= 0 {
			place := &s.tally[uint16(src[at])%MaxAlphabet]
			longer[*place] = occurrence(at+1)<<s.windowBits() | next
			*place++
		}
	}
	s.longer, s.tally = longer[:end], [MaxAlphabet]uint32{}
}

// A symbolSet has a bit for each symbol.
type symbolSet [MaxAlphabet / 64]uint64

// describe gives the candidates the followers of the next one, which have been tallied.
// It extends the frequent ones if extend is set, and reports whether there was room.
func (s *searcher[S]) describe(seen symbolSet, extend bool) ([]Follower, bool) {
	followers := s.followers[:0]
	for word, set := range seen {
		for ; set != 0; set &= set - 1 {
			symbol := uint16(word<<6 | bits.TrailingZeros64(set))
			count := s.tally[symbol]
			followers = append(followers, Follower{Symbol: symbol, Count: count, Extend: extend && count >= s.MinCount})
		}
	}
	return followers, s.candidates.Describe(followers)
}

// count tallies the symbols that follow a candidate, and returns them as a set.
func (s *searcher[S]) count(group []occurrence) (seen symbolSet) {
	if len(group) < 2*MaxAlphabet {
		// Each symbol is written to the list, and kept if it is new, to spare a branch.
		distinct := uint32(0)
		for _, o := range group {
			symbol := s.first(o)
			count := s.tally[symbol]
			s.tally[symbol], s.distinct[distinct%uint32(len(s.distinct))] = count+1, symbol
			distinct += (count - 1) >> 31
		}
		for _, symbol := range s.distinct[:distinct] {
			seen[symbol>>6] |= 1 << (symbol & 63)
		}
		return seen
	}
	for _, o := range group {
		s.tally[s.first(o)]++
	}
	return s.tallied()
}

func (s *searcher[S]) tallied() (seen symbolSet) {
	for symbol, count := range &s.tally {
		seen[symbol>>6] |= uint64(min(count, 1)) << (symbol & 63)
	}
	return seen
}

// allot queues the extended followers, turns each tally into the place in longer of that
// symbol's occurrences, and returns where they end. Those of the other followers go after the end,
// to be overwritten, which spares a branch. An occurrence of the symbol ending ends the text, and is left out.
func (s *searcher[S]) allot(followers []Follower, ending int) int {
	end := uint32(len(s.longer))
	for _, f := range followers {
		if f.Extend {
			if int(f.Symbol) == ending {
				f.Count--
			}
			s.tally[f.Symbol] = end
			s.counts = append(s.counts, f.Count)
			end += f.Count
		}
	}
	for _, f := range followers {
		if !f.Extend {
			s.tally[f.Symbol] = end
		}
	}
	return int(end)
}

// distribute hands a group's occurrences to the candidates that extend it.
func (s *searcher[S]) distribute(group []occurrence, followers []Follower) {
	// Nothing follows the text's last symbol. The sort is stable, so it comes last.
	ending := -1
	if last := group[len(group)-1]; s.offset(last) == len(s.src)-1 {
		group, ending = group[:len(group)-1], int(s.first(last))
	}
	if end := s.allot(followers, ending); end > len(s.longer) {
		longer, mask := s.longer[:cap(s.longer)], occurrence(1)<<s.windowBits()-1
		for _, o := range group {
			place := &s.tally[s.first(o)]
			longer[*place] = (o&^mask + mask + 1) | o&mask>>s.width()
			*place++
		}
		s.longer = longer[:end]
	}
	for _, f := range followers {
		s.tally[f.Symbol] = 0
	}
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
		end += int(count)
		if start/stride == end/stride {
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
		s.tally[s.first(o)]++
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
