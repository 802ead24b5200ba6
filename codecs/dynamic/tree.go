package dynamic

import (
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
)

// A tree is the suffix tree of the text so far, cut off below depth+1, with the
// modified active point β (spec/dynamic.md, "The model").
//
// It has a node for the empty word and for each word of at most depth symbols
// that has occurred twice. A word that has occurred once has no node: the edge
// to it holds the place in the text where it ended, and the node is made from
// there when the word comes again. So random data costs no more at a large
// depth than at a small one.
//
// Everything lives in one array of cells. A node is two cells:
//
//	head  key: number of edges    link: the suffix link
//	body  with one edge, that edge; with more,
//	      key: total count << 8   link: the first of its edges
//
// A node's edges are contiguous, so a symbol costs about two cache misses.
type tree struct {
	cells []cell
	used  uint32
	// free heads a list of outgrown edge arrays for each power of two, 0 if empty.
	free [9]uint32

	text            []byte
	depth           int // d
	edges, maxEdges int

	active      uint32 // β
	activeDepth int
}

// A cell that is an edge has the key count<<8 | 255-symbol. A node's edges are
// kept in falling order of key, which is the rank order of (5) and (6).
//
// An edge's link is the node that becomes β when the edge is taken, or pending
// plus the text position that followed the edge's only use.
type cell struct {
	key, link uint32
}

const (
	symbols   = 256
	root      = 2 // cell 0 is unused, so that 0 ends a free list
	pending   = 1 << 31
	countUnit = 1 << 8
	// A node stops counting at maxTotal, which leaves room for 256 more edges in a key.
	maxTotal = 1<<24 - 1 - symbols
	// An edge accounts for at most this many cells, outgrown arrays included.
	cellsPerEdge = 4
	cellBytes    = 8
)

func newEdge(symbol byte, next int) cell {
	return cell{key: countUnit | uint32(^symbol), link: pending | uint32(next)}
}

func (c cell) symbol() byte  { return ^byte(c.key) }
func (c cell) count() uint32 { return c.key >> 8 }

// treeCells returns the most cells that a tree uses on n symbols.
func treeCells(p params, n int) int64 {
	// A position ends one edge at each depth. A symbol adds at most an edge and
	// a node at each depth, which is how far a tree can overshoot its limit.
	levels := int64(p.depth + 1)
	return root + 2 + cellsPerEdge*min(levels*int64(n), int64(p.maxEdges)+2*levels)
}

func newTree(arena *offheap.Arena, p params, text []byte) tree {
	t := tree{
		cells: offheap.Make[cell](arena, int(treeCells(p, len(text)))),
		text:  text, depth: p.depth, maxEdges: p.maxEdges,
	}
	t.restart()
	return t
}

func (t *tree) restart() {
	t.cells[root], t.cells[root+1] = cell{link: root}, cell{}
	t.used, t.free, t.edges = root+2, [9]uint32{}, 0
	t.active, t.activeDepth = root, 0
}

func (t *tree) suffix(node uint32) uint32 { return t.cells[node].link }
func (t *tree) size(node uint32) uint32   { return t.cells[node].key }
func (t *tree) total(node uint32) uint32  { return t.cells[node+1].count() }

func (t *tree) edgesOf(node uint32) []cell {
	first, size := node+1, t.size(node)
	if size > 1 {
		first = t.cells[first].link
	}
	return t.cells[first : first+size]
}

// find returns the index of the symbol's edge, or -1.
func find(edges []cell, symbol byte) int {
	for i, edge := range edges {
		if edge.symbol() == symbol {
			return i
		}
	}
	return -1
}

// traverse counts a use of edges[i], which is one of β's, and moves β along it.
func (t *tree) traverse(edges []cell, i int) {
	node := t.active
	if edges[i].link >= pending {
		t.resolve(node, t.activeDepth, &edges[i])
	}
	t.active, t.activeDepth = edges[i].link, min(t.activeDepth+1, t.depth)
	if t.total(node) >= maxTotal {
		return
	}
	t.cells[node+1].key += countUnit
	if len(edges) > 1 {
		edge := edges[i]
		edge.key += countUnit
		settle(edges, i, edge)
	}
}

// settle puts edge at edges[i], or as far before that as its key demands.
func settle(edges []cell, i int, edge cell) {
	for ; i > 0 && edges[i-1].key < edge.key; i-- {
		edges[i] = edges[i-1]
	}
	edges[i] = edge
}

// resolve points a pending edge of node at a real node, making it and its
// suffixes as needed.
func (t *tree) resolve(node uint32, depth int, edge *cell) {
	suffix := uint32(root)
	if node != root {
		edges := t.edgesOf(t.suffix(node))
		shorter := &edges[find(edges, edge.symbol())]
		if shorter.link >= pending {
			t.resolve(t.suffix(node), depth-1, shorter)
		}
		suffix = shorter.link
	}
	if depth == t.depth {
		edge.link = suffix
		return
	}
	next := int(edge.link - pending)
	edge.link = t.allocate(2)
	t.cells[edge.link] = cell{key: 1, link: suffix}
	t.cells[edge.link+1] = newEdge(t.text[next], next+1)
	t.edges++
}

// sprout takes in the symbol at a position that was Case 0: β and each of its
// suffixes that lacks the symbol get an edge for it, and the first that has one
// is traversed.
func (t *tree) sprout(position int) {
	symbol := t.text[position]
	t.addEdge(t.active, newEdge(symbol, position+1))
	for t.active != root {
		t.active, t.activeDepth = t.suffix(t.active), t.activeDepth-1
		edges := t.edgesOf(t.active)
		if i := find(edges, symbol); i >= 0 {
			t.traverse(edges, i)
			return
		}
		t.addEdge(t.active, newEdge(symbol, position+1))
	}
}

func (t *tree) addEdge(node uint32, edge cell) {
	size, body := t.size(node), &t.cells[node+1]
	if size&(size-1) == 0 && size > 0 { // the array is full
		first := t.allocate(2 * size)
		copy(t.cells[first:], t.edgesOf(node))
		if size > 1 {
			t.release(body.link, size)
		}
		body.link = first
	}
	t.cells[node].key++
	body.key += countUnit
	settle(t.edgesOf(node), int(size), edge)
	t.edges++
}

// allocate returns the first of n cells, where n is a power of two.
func (t *tree) allocate(n uint32) uint32 {
	list := &t.free[bits.TrailingZeros32(n)]
	if first := *list; first != 0 {
		*list = t.cells[first].link
		return first
	}
	t.used += n
	return t.used - n
}

func (t *tree) release(first, n uint32) {
	list := &t.free[bits.TrailingZeros32(n)]
	t.cells[first].link, *list = *list, first
}
