package frozen

// A storedGraph is G(A) with its counts, as a block holds it. State 0 allows every
// symbol and is the link of [graph.Start]; no walk reaches it.
type storedGraph struct {
	states []storedState
	edges  []storedEdge
}

type storedState struct {
	first  uint32 // of its edges, which are in order of falling level
	link   uint32 // the state of its longest proper suffix
	fanout uint16
	inflow uint16 // the level of the edge that made it
	depth  uint8  // the length of its word, up to maxDepth
}

type storedEdge struct {
	target
	level uint16 // stands for how often the walk takes it
	depth uint8  // of the state that it leads to
}

// A target is a symbol and where it leads: a state's number, or its place in a table.
type target uint32

func newTarget(next uint32, symbol uint16) target { return target(next<<symbolBits | uint32(symbol)) }
func (t target) next() uint32                     { return uint32(t >> symbolBits) }
func (t target) symbol() uint16                   { return uint16(t % (1 << symbolBits)) }

func (g *storedGraph) from(state uint32) []storedEdge {
	s := &g.states[state]
	return g.edges[s.first : s.first+uint32(s.fanout)]
}
