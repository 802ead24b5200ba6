package main

import "slices"

// This file is frozen.md, section 2.

const (
	maxLevel = 32767
	slots    = 32768
)

type frozenState struct {
	link, depth, fanout, inflow int
	edges                       []frozenEdge
}

type frozenEdge struct {
	symbol, next, level int
	start, size         int
}

type frozenGraph struct {
	frozenModel
	sizes  frozenSizes
	states []frozenState
	edges  int // the sum of the fanouts so far
}

func readFrozenGraph(stream []byte, sizes frozenSizes) ([]frozenState, error) {
	g := &frozenGraph{sizes: sizes, states: []frozenState{{fanout: symbolCount}}}
	g.coder = newRangeDecoder(stream)
	for symbol := range symbolCount {
		g.states[0].edges = append(g.states[0].edges, frozenEdge{symbol: symbol, next: 1})
	}
	g.makeState(frozenState{}, 0)
	for at := 1; at < len(g.states) && g.err == nil; at++ {
		g.fillState(at)
		g.require(!g.coder.overrun(), "frozen: the graph's stream ends early")
	}
	g.require(len(g.states)-1 == sizes.states && g.edges == sizes.edges, "frozen: the graph has too few states or edges")
	g.fail(g.coder.checkEnd())
	return g.states, g.err
}

// makeState follows "Making a state", and returns the state's number.
func (g *frozenGraph) makeState(s frozenState, parent int) int {
	k := g.states[s.link]
	g.open(&g.fanouts,
		pair{scale(k.fanout), scale(s.inflow)},
		pair{scale(parent), scale(s.inflow)},
		pair{scale(s.depth), scale(k.depth)})
	s.fanout = 1 + g.number(k.fanout-1)
	g.states = append(g.states, s)
	g.edges += s.fanout
	g.require(len(g.states)-1 <= g.sizes.states && g.edges <= g.sizes.edges, "frozen: the graph has too many states or edges")
	return len(g.states) - 1
}

// A filler has the variables of "Filling a state".
type filler struct {
	*frozenGraph
	s                              frozenState
	offered                        []frozenEdge // O
	rank, skip, miss, lastChildren int
	own, inherited                 int64
}

func (g *frozenGraph) fillState(at int) {
	s := g.states[at]
	f := filler{frozenGraph: g, s: s, offered: g.states[s.link].edges, miss: 1}
	edges := make([]frozenEdge, s.fanout)
	for i := range edges {
		o := f.nextSymbol(i)
		gap := clamp(s.depth-g.states[o.next].depth, 0, 3)
		level := f.level(i, o, gap)
		edges[i] = frozenEdge{symbol: o.symbol, next: o.next, level: level}
		if f.child(level, o, gap) {
			edges[i].next = g.makeState(frozenState{link: o.next, depth: min(s.depth+1, 255), inflow: level}, s.fanout)
		}
	}
	slices.SortStableFunc(edges, func(a, b frozenEdge) int { return b.level - a.level })
	share(edges)
	g.states[at].edges = edges
}

// nextSymbol is step 1. It returns o.
func (f *filler) nextSymbol(i int) frozenEdge {
	left := f.s.fanout - i
	if spare := len(f.offered) - f.rank - left; spare > 0 {
		f.open(&f.skips,
			pair{scale(spare), scale(left)},
			pair{scale(f.rank), scale(f.skip)},
			pair{scale(f.offered[f.rank].level), scale(f.s.fanout)})
		f.skip = f.number(spare)
		f.rank += f.skip
	}
	f.rank++
	return f.offered[f.rank-1]
}

// level is step 2.
func (f *filler) level(i int, o frozenEdge, gap int) int {
	s := f.s
	if s.fanout == 1 {
		return s.inflow
	}
	part := int64(2*o.level + 1)
	var level int
	if i == 0 {
		f.open(&f.firstLevels,
			pair{scale(s.inflow), scale(s.fanout)},
			pair{scale(o.level), scale(s.depth)},
			pair{scale(s.inflow), gap})
		level = f.number(maxLevel)
	} else {
		quarters := int(min(4*f.own*part/f.inherited, 131068))
		guess := (quarters + 2) / 4
		f.open(&f.levels,
			pair{scale(quarters), scale(i)},
			pair{scale(s.fanout), 4*f.miss + gap},
			pair{scale(o.level), scale(s.inflow)})
		level = f.levelNear(guess)
		f.miss = clamp(level-guess+1, 0, 3)
	}
	f.own = f.own - f.own/4 + 16*int64(level)
	f.inherited = f.inherited - f.inherited/4 + 16*part
	return level
}

func (f *filler) levelNear(guess int) int {
	switch {
	case f.flag(0) == 0:
		return guess
	case guess == 0 || f.flag(1) == 1:
		level := guess + 1 + f.number(maxLevel)
		f.require(level <= maxLevel, "frozen: a level is too high")
		return min(level, maxLevel)
	}
	return guess - 1 - f.number(guess-1)
}

// child is step 3.
func (f *filler) child(level int, o frozenEdge, gap int) bool {
	f.open(&f.children,
		pair{scale(level), scale(f.s.fanout)},
		pair{gap, scale(f.s.depth)},
		pair{scale(o.level), 4*gap + f.lastChildren})
	child := f.flag(0)
	f.lastChildren = (2*f.lastChildren + child) % 4
	return child == 1
}

// share follows "Shares".
func share(edges []frozenEdge) {
	var total int64 // W
	for _, e := range edges {
		total += e.weight()
	}
	edges[0].size = slots
	for i := 1; i < len(edges) && edges[i].level > 0; i++ {
		u := int64(slots-len(edges)) << 48 / total
		edges[i].size = 1 + int(edges[i].weight()*u>>48)
		edges[0].size -= edges[i].size
	}
	for i := 1; i < len(edges); i++ {
		edges[i].start = edges[i-1].start + edges[i-1].size
	}
}

func (e frozenEdge) weight() int64 {
	if e.level == 0 {
		return 0
	}
	return 2*int64(e.level)*int64(e.level-1) + 1
}
