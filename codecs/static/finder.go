package static

import (
	"context"
	"fmt"
	"math"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/suffixarray"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// maxSearched keeps offsets within 31 bits, and the tables within an int.
const maxSearched = min(1<<27, math.MaxInt/128)

// A finder is the [twopass.Source] that finds an antidictionary in the block.
type finder struct {
	estimates estimates
	prices    graph.Prices
}

var finders = [...]finder{
	coderAdaptive: {
		estimates: estimates{step: estimateBit / 4, fork: estimateBit * 9 / 4, word: estimateBit * 9 / 4},
		prices:    graph.Prices{Forced: graph.Bit / 4, Open: graph.Bit * 5 / 2, Chain: graph.Bit, WordsOnly: true},
	},
	coderErase: {
		estimates: estimates{step: estimateBit / 8, fork: estimateBit * 7 / 4, word: estimateBit},
		prices:    graph.Prices{Forced: graph.Bit / 8, Open: graph.Bit * 9 / 4, Chain: graph.Bit * 7 / 16, WordsOnly: true, Erase: true},
	},
}

// searchLimit returns the most candidates to gather from n bytes.
func searchLimit(n int) graph.Size {
	const small = 1 << 20
	states := min(max(3*min(n, small), n+n/2)+64, graph.MaxStates)
	return graph.Size{States: states, Edges: states + states/2}
}

func prefixLimit(limit graph.Size) int { return limit.States / 3 }

func (finder) Cost(n int) twopass.Cost {
	limit, bits := searchLimit(n), 8*int64(n)
	found := 2 * int64(prefixLimit(limit)) * int64(unsafe.Sizeof(prefix{}))
	sorting := 4*bits + suffixarray.Memory(bits)
	walking := 8*bits + found + int64(maxOpen(n))*int64(unsafe.Sizeof(subtree{}))
	kept := graph.CandidateMemory(limit)
	describing := found + kept + int64(limit.States)*int64(unsafe.Sizeof(place{}))
	return twopass.Cost{Size: limit, Kept: kept, Phases: []int64{bits + sorting, bits + walking, bits + describing}}
}

func (f finder) Outline(ctx context.Context, arena *offheap.Arena, src []byte, report twopass.Reporter) (graph.Outline, error) {
	if len(src) > maxSearched {
		return nil, fmt.Errorf("static searches blocks of up to %d MiB; use smaller blocks", maxSearched>>20)
	}
	var scratch offheap.Arena
	defer scratch.Free()
	limit := searchLimit(len(src))
	s, root, err := findPrefixes(&scratch, src, f.estimates, prefixLimit(limit), report.Within(0, 75))
	if err != nil {
		return nil, err
	}
	candidates := graph.NewCandidates(arena, limit)
	if err := s.describe(ctx, candidates, &root, offheap.Make[place](&scratch, limit.States)); err != nil {
		return nil, err
	}
	scratch.Free()
	return candidates, candidates.Prune(f.prices, report.Within(80, 100))
}

// A place is a word on the way to a prefix: its first bit and depth more.
type place struct {
	prefix uint32
	depth  int32
	first  uint8
}

// describe hands the trie to candidates, shortest words first.
func (s *search) describe(ctx context.Context, candidates *graph.Candidates, root *prefix, queue []place) error {
	const placesPerCheck = 1 << 16
	queue = queue[:0]
	at, node := place{depth: -1}, root
	node.depth = at.depth
	for head := 0; ; head++ {
		counts, children := node.followers, node.children
		if at.depth < node.depth {
			counts, children = [2]uint32{}, [2]uint32{}
			bit := s.bits[node.suffix+at.depth]
			counts[bit], children[bit] = node.count, at.prefix
		}
		followers := make([]graph.Follower, 0, 2)
		for bit, count := range counts {
			if count > 0 {
				followers = append(followers, graph.Follower{Symbol: uint16(bit), Count: count, Extend: children[bit] != 0})
			}
		}
		if !candidates.Describe(followers) {
			return nil
		}
		for _, f := range followers {
			if node == root {
				at.first = byte(f.Symbol)
			}
			if f.Extend {
				queue = append(queue, place{prefix: children[f.Symbol], depth: at.depth + 1, first: at.first})
			}
		}
		if head == len(queue) || head%placesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		at = queue[head]
		node = &s.found[at.first][at.prefix]
	}
}
