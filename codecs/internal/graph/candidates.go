package graph

import (
	"iter"
	"unsafe"

	"github.com/antidictionary/dcar/internal/offheap"
)

// Candidates is a trie of words that occur in a block, with the symbols that
// follow each. After [Candidates.Prune] it is the [Outline] of those that pay.
type Candidates struct {
	nodes     []candidate // in order of length, from Start on
	followers []follower
	described uint32 // the node that Describe takes next
	kept      Size
	ranks     [MaxAlphabet]uint16 // from the latest call of hostRanks
}

type candidate struct {
	first  uint32 // of its followers
	link   uint32 // its longest proper suffix among the candidates
	parent uint32
	// host is the longest suffix among the kept candidates, which may be itself.
	host   uint32
	left   uint32 // occurrences that no longer kept candidate has taken
	gain   int32  // of keeping it, in units of 1<<gainShift
	below  int32  // what its best descendants gain, in the same units
	fanout uint16
	// forbids is set if it allows fewer symbols than its longest kept proper suffix.
	forbids bool
	// forced is set if its host allows one symbol.
	forced bool
}

type follower struct {
	count  uint32
	left   uint32 // the part of count that no longer kept candidate has taken
	next   uint32 // the longest candidate that is a suffix once the symbol is added
	symbol uint16
	// rank is its place among the followers of the candidate's link. It has childBit too if next is a child.
	rank uint16
}

const childBit = 1 << 15

func (f *follower) isChild() bool { return f.rank >= childBit }

// A Follower is a symbol that follows a candidate.
type Follower struct {
	Count  uint32
	Symbol uint16
	// Extend asks that the candidate with this symbol added be a candidate too.
	Extend bool
}

// CandidateMemory returns the bytes that NewCandidates allocates.
func CandidateMemory(most Size) int64 {
	return int64(most.States+Start)*int64(unsafe.Sizeof(candidate{})) +
		int64(most.Edges)*int64(unsafe.Sizeof(follower{})) + int64(unsafe.Sizeof(logTables{}))
}

// NewCandidates returns a trie that holds the empty word, yet to be described,
// and that grows no larger than most, which must leave room for that word.
func NewCandidates(arena *offheap.Arena, most Size) *Candidates {
	return &Candidates{
		nodes:     offheap.Make[candidate](arena, most.States+Start)[:Start+1],
		followers: offheap.Make[follower](arena, most.Edges)[:0],
		described: Start,
	}
}

// Describe gives the followers, in order of symbol, of the earliest candidate
// that has none yet. It clears Extend where it adds no candidate. It reports
// false, and the trie is then complete, if there is no room for the followers.
func (c *Candidates) Describe(followers []Follower) bool {
	if len(c.followers)+len(followers) > cap(c.followers) {
		return false
	}
	index := c.described
	c.described++
	node := &c.nodes[index]
	node.first, node.fanout = uint32(len(c.followers)), uint16(len(followers))
	offered := c.from(node.link)
	all := len(offered)
	for i := range followers {
		f := &followers[i]
		added := follower{count: f.Count, next: Start, symbol: f.Symbol}
		if index != Start {
			offered = seek(offered, f.Symbol)
			added.next, added.rank = offered[0].next, uint16(all-len(offered))
			// A word that occurs wherever its suffix does tells nothing more,
			// and nor does any word that it begins.
			f.Extend = f.Extend && f.Count < offered[0].count
		}
		f.Extend = f.Extend && len(c.nodes) < cap(c.nodes)
		if f.Extend {
			c.nodes = append(c.nodes, candidate{link: added.next, parent: index})
			added.next, added.rank = uint32(len(c.nodes)-1), added.rank|childBit
		}
		c.followers = append(c.followers, added)
	}
	return true
}

func (c *Candidates) from(index uint32) []follower {
	node := &c.nodes[index]
	return c.followers[node.first : node.first+uint32(node.fanout)]
}

// seek drops the followers before symbol.
func seek(followers []follower, symbol uint16) []follower {
	const stride = 8
	i := 0
	for i+stride < len(followers) && followers[i+stride].symbol <= symbol {
		i += stride
	}
	for i < len(followers) && followers[i].symbol < symbol {
		i++
	}
	return followers[i:]
}

// Size returns the size of the graph of the kept candidates.
func (c *Candidates) Size() Size { return c.kept }

// Edge implements [Outline].
func (c *Candidates) Edge(node uint32, symbol byte) (allowed bool, child uint32) {
	rest := seek(c.from(node), uint16(symbol))
	if len(rest) == 0 || rest[0].symbol != uint16(symbol) {
		return false, 0
	}
	return true, c.child(&rest[0])
}

// A KeptEdge is a symbol that a kept candidate allows.
type KeptEdge struct {
	Symbol uint16
	// Child is the kept candidate that is longer by the symbol, or 0.
	Child uint32
	// Count is about how often a walk takes the edge.
	Count uint32
}

// Edges yields the edges of a kept candidate.
func (c *Candidates) Edges(node uint32) iter.Seq[KeptEdge] {
	return func(yield func(KeptEdge) bool) {
		followers := c.from(node)
		for i := range followers {
			f := &followers[i]
			edge := KeptEdge{f.symbol, c.child(f), f.left}
			if len(followers) == 1 { // pruning keeps no account of these
				edge.Count = f.count
			}
			if !yield(edge) {
				return
			}
		}
	}
}

func (c *Candidates) child(f *follower) uint32 {
	if f.isChild() && c.isKept(f.next) {
		return f.next
	}
	return 0
}

func (c *Candidates) isKept(index uint32) bool { return c.nodes[index].host == index }
