package extended

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

var prices = graph.Prices{Forced: graph.Bit, Open: 4 * graph.Bit, Choice: graph.Bit * 9 / 8, Chain: graph.Bit / 2}

// A finder is the [twopass.Source] that finds an antidictionary in the block.
type finder struct {
	depth int
}

// search returns what to look for in n bytes.
func (f finder) search(n int) graph.Search {
	const small = 1 << 20
	return graph.Search{
		Depth: f.depth,
		// A larger block has enough frequent words to do without the rarest.
		MinCount: uint32(max(3, bits.Len(uint(n))-18)),
		Limit: graph.Size{
			States: min(max(min(n, small), n/4), graph.MaxStates),
			Edges:  min(max(4*min(n, small), n), graph.MaxEdges),
		},
	}
}

func (f finder) Cost(n int) twopass.Cost {
	search := f.search(n)
	kept := graph.CandidateMemory(search.Limit)
	return twopass.Cost{Size: search.Limit, Kept: kept, Phases: []int64{kept + search.Memory(n)}}
}

func (f finder) Outline(_ context.Context, arena *offheap.Arena, src []byte, report twopass.Reporter) (graph.Outline, error) {
	if len(src) > graph.MaxSearched {
		return nil, fmt.Errorf("extended searches blocks of up to %d MiB; use smaller blocks", graph.MaxSearched>>20)
	}
	candidates, err := graph.Find(arena, src, f.search(len(src)), report.Within(0, 50))
	if err != nil {
		return nil, err
	}
	return candidates, candidates.Prune(prices, report.Within(50, 100))
}
