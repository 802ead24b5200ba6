package graph

import (
	"context"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	maxDepth = 255
	// statesPerReport is how many states pass between two chances to stop.
	statesPerReport = 1 << 15
)

// A builder makes a graph state by state, shortest first. A state allows a
// subset of what its link allows, so only that difference is coded: it is the
// state's forbidden words. What a shorter word forbids costs nothing again.
type builder struct {
	graph    *Graph // the capacities of its slices are the most that may be built
	alphabet int
	coder    rangecoder.Coder
	model    model
	kept     [256]uint8 // indexes of the link's edges that the state in hand allows

	// Only for encoding.
	outline  Outline
	nodes    []uint32    // each state's node in the outline
	children [256]uint32 // the node behind each kept edge
}

func newBuilder(arena *offheap.Arena, size Size, alphabet int) *builder {
	g := &Graph{
		States: offheap.Make[State](arena, size.States+Start)[:Start+1],
		Edges:  offheap.Make[Edge](arena, size.Edges+alphabet)[:alphabet],
	}
	g.States[0].Fanout = uint16(alphabet)
	for symbol := range g.Edges {
		g.Edges[symbol] = Edge{Next: Start, Symbol: byte(symbol)}
	}
	return &builder{graph: g, alphabet: alphabet}
}

func (b *builder) size() Size {
	return Size{States: len(b.graph.States) - Start, Edges: len(b.graph.Edges) - b.alphabet}
}

// build codes every state, and reports whether they fit their tables and stream.
func (b *builder) build(ctx context.Context) (fits bool, err error) {
	g := b.graph
	for state := Start; state < len(g.States); state++ {
		if state%statesPerReport == 0 && ctx.Err() != nil {
			return false, ctx.Err()
		}
		s := &g.States[state]
		offered := g.From(s.link)
		fanout := b.codeAllowed(state, offered)
		if len(g.Edges)+fanout > cap(g.Edges) {
			return false, nil
		}
		s.first, s.Fanout = uint32(len(g.Edges)), uint16(fanout)
		if !b.codeChildren(s, offered) || b.coder.Overrun() {
			return false, nil
		}
	}
	return true, nil
}

// codeAllowed codes which of the offered edges a state allows, puts them in
// b.kept and returns their number.
func (b *builder) codeAllowed(state int, offered []Edge) int {
	s := &b.graph.States[state]
	kept := 0
	b.model.own = 0
	for i := range offered {
		edge := &offered[i]
		allowed := false
		if b.outline != nil {
			allowed, b.children[kept] = b.outline.Edge(b.nodes[state], edge.Symbol)
		}
		// Every state keeps a way out. Where a given antidictionary leaves none,
		// the block ends in that state and never takes it.
		if kept == 0 && i == len(offered)-1 {
			allowed = true
		} else {
			allowed = b.model.code(&b.coder, askAllowed, edge, allowedContexts(s, offered, i, kept), allowed)
		}
		if allowed {
			b.kept[kept] = uint8(i)
			kept++
		}
	}
	return kept
}

// codeChildren adds a state's edges, codes which of them lead to a longer
// state, and reports whether there is room for those.
func (b *builder) codeChildren(s *State, offered []Edge) bool {
	g := b.graph
	firstChild := len(g.States)
	b.model.own = 0
	for i, index := range b.kept[:s.Fanout] {
		inherited := &offered[index]
		contexts := childContexts(s, inherited, len(offered), i, len(g.States)-firstChild)
		isChild := b.model.code(&b.coder, askChild, inherited, contexts, b.children[i] != 0)
		edge := *inherited
		if isChild {
			if len(g.States) == cap(g.States) {
				return false
			}
			edge.Next, edge.depth = uint32(len(g.States)), min(s.depth, maxDepth-1)+1
			g.States = append(g.States, State{link: inherited.Next, depth: edge.depth})
			if b.outline != nil {
				b.nodes[edge.Next] = b.children[i]
			}
		}
		g.Edges = append(g.Edges, edge)
	}
	children := g.States[firstChild:]
	for i := range children {
		children[i].lineage = handDown(s, len(offered), len(children))
	}
	return true
}
