package extended

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An occurrence is a place where a candidate ends: the offset of the next byte
// in its high half, and up to windowBytes bytes from there on, lowest first, in
// its low half. Carrying them saves three visits to the block out of four.
type occurrence uint64

const (
	windowBytes = 4
	// maxSearched keeps counts within 32 bits, and the tables within an int.
	maxSearched = min(1<<30, math.MaxInt/32)
)

func occurrenceAt(src []byte, offset int) occurrence {
	var window [windowBytes]byte
	if offset+windowBytes <= len(src) {
		window = [windowBytes]byte(src[offset:])
	} else {
		copy(window[:], src[offset:])
	}
	return occurrence(offset)<<32 | occurrence(binary.LittleEndian.Uint32(window[:]))
}

func (o occurrence) offset() int { return int(o >> 32) }

func (o occurrence) advance() occurrence { return (o>>32+1)<<32 | occurrence(uint32(o)>>8) }

// A search lists a block's frequent words, one length at a time. It is a radix
// sort of the suffixes that leaves out the groups too small to pay for a state.
type search struct {
	src        []byte
	candidates *graph.Candidates
	minCount   uint32

	longer []occurrence // of the next length's candidates, one after another
	counts []uint32     // how many each candidate has; a queue

	tally     [256]uint32 // zero between candidates
	followers [256]graph.Follower
}

var prices = graph.Prices{Forced: graph.Bit, Open: 4 * graph.Bit, Choice: graph.Bit * 9 / 8, Chain: graph.Bit / 2}

// searchLimit returns the most candidates to gather from n bytes.
func searchLimit(n int) graph.Size {
	const small = 1 << 20
	return graph.Size{
		States: min(max(min(n, small), n/4), graph.MaxStates),
		Edges:  min(max(4*min(n, small), n), graph.MaxEdges),
	}
}

// A finder is the [twopass.Source] that finds an antidictionary in the block.
type finder struct {
	depth int
}

func (finder) Cost(n int) twopass.Cost {
	limit := searchLimit(n)
	kept := graph.CandidateMemory(limit)
	return twopass.Cost{Size: limit, Kept: kept, Phases: []int64{kept + 16*int64(n) + 4*int64(limit.States)}}
}

func (f finder) Outline(_ context.Context, arena *offheap.Arena, src []byte, report twopass.Reporter) (graph.Outline, error) {
	if len(src) > maxSearched {
		return nil, fmt.Errorf("extended searches blocks of up to %d MiB; use smaller blocks", maxSearched>>20)
	}
	candidates, err := findCandidates(arena, src, f.depth, report.Within(0, 50))
	if err != nil {
		return nil, err
	}
	return candidates, candidates.Prune(prices, report.Within(50, 100))
}

// findCandidates gathers words of up to depth bytes from src, which is not empty.
func findCandidates(arena *offheap.Arena, src []byte, depth int, report twopass.Reporter) (*graph.Candidates, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	limit := searchLimit(len(src))
	s := &search{
		src:        src,
		candidates: graph.NewCandidates(arena, limit),
		// A larger block has enough frequent words to do without the rarest.
		minCount: uint32(max(3, bits.Len(uint(len(src)))-18)),
		longer:   offheap.Make[occurrence](&scratch, len(src))[:0],
		counts:   append(offheap.Make[uint32](&scratch, limit.States)[:0], uint32(len(src))),
	}
	level := offheap.Make[occurrence](&scratch, len(src))
	for i := range level {
		level[i] = occurrence(i) << 32
	}
	for length := 0; len(level) > 0; length++ {
		if err := report(length, depth+1); err != nil {
			return nil, err
		}
		if length%windowBytes == 0 {
			for i, o := range level {
				level[i] = occurrenceAt(src, o.offset())
			}
		}
		for rest := level; len(rest) > 0; {
			count := s.counts[0]
			s.counts = s.counts[1:]
			if !s.describe(rest[:count], length < depth) {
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
func (s *search) describe(group []occurrence, extend bool) bool {
	var seen [4]uint64
	for _, o := range group {
		s.tally[byte(o)]++
		seen[byte(o)>>6] |= 1 << (o & 63)
	}
	followers := s.followers[:0]
	for word, set := range seen {
		for ; set != 0; set &= set - 1 {
			symbol := byte(word<<6 | bits.TrailingZeros64(set))
			count := s.tally[symbol]
			followers = append(followers, graph.Follower{Symbol: symbol, Count: count, Extend: extend && count >= s.minCount})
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
func (s *search) distribute(group []occurrence, followers []graph.Follower) {
	// Nothing follows the block's last byte. The sort is stable, so it comes last.
	last := group[len(group)-1]
	endsBlock := last.offset() == len(s.src)-1
	if endsBlock {
		group = group[:len(group)-1]
	}
	const dropped = 1<<32 - 1
	end := uint32(len(s.longer))
	for _, f := range followers {
		s.tally[f.Symbol] = dropped
		if f.Extend {
			if endsBlock && f.Symbol == byte(last) {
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
		if place := s.tally[byte(o)]; place != dropped {
			longer[place] = o.advance()
			s.tally[byte(o)]++
		}
	}
	s.longer = longer
}
