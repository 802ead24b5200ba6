package main

import (
	"errors"
	"slices"
)

// A frozenState is a state of section 2 of spec/frozen.md. Its maker gives it edges, in the
// order of its link's, and writing fills in the rest.
type frozenState struct {
	edges         []frozenEdge
	link          *frozenState
	depth, inflow int
}

// A frozenEdge leads to a longer word if it is given a next state.
type frozenEdge struct {
	symbol, level int
	next          *frozenState
}

// A graphWriter follows section 2 of spec/frozen.md.
type graphWriter struct {
	frozenModel
	frozenFaults
	states []*frozenState
	edges  int
}

// frozenFaults are added, as they are written, to the first fanout, the first skip and the second level.
type frozenFaults struct{ moreFanout, moreSkip, moreLevel int }

// spend returns a fault and clears it.
func spend(fault *int) int {
	amount := *fault
	*fault = 0
	return amount
}

func writeGraph(root *frozenState, faults frozenFaults) *graphWriter {
	w := &graphWriter{frozenModel: newFrozenModel(), frozenFaults: faults}
	root.link = &frozenState{}
	for symbol := range frozenAlphabet {
		root.link.edges = append(root.link.edges, frozenEdge{symbol: symbol, next: root})
	}
	w.make(root, 0)
	for i := 0; i < len(w.states); i++ { //nolint:intrange // the list grows
		w.fill(w.states[i])
	}
	return w
}

func (w *graphWriter) make(s *frozenState, parent int) {
	offered, inflow := len(s.link.edges), scale(s.inflow)
	w.open("fanouts", scale(offered), inflow, scale(parent), inflow, scale(s.depth), scale(s.link.depth))
	w.number(len(s.edges)-1+spend(&w.moreFanout), offered-1)
	w.states, w.edges = append(w.states, s), w.edges+len(s.edges)
}

func (w *graphWriter) fill(s *frozenState) {
	offered, fanout := s.link.edges, len(s.edges)
	levels := levelGuesser{miss: 1}
	var rank, skip, lastChildren int
	for i := range s.edges {
		e, left := &s.edges[i], fanout-i
		at := slices.IndexFunc(offered, func(o frozenEdge) bool { return o.symbol == e.symbol })
		if spare := len(offered) - rank - left; spare > 0 {
			w.open("skips", scale(spare), scale(left), scale(rank), scale(skip), scale(offered[rank].level), scale(fanout))
			skip = at - rank + spend(&w.moreSkip)
			w.number(skip, spare)
		}
		o := offered[at]
		gap := min(s.depth-o.next.depth, 3)
		rank = at + 1
		w.writeLevel(&levels, s, i, o.level, gap)

		w.open("children", scale(e.level), scale(fanout), gap, scale(s.depth), scale(o.level), 4*gap+lastChildren)
		lastChildren = 2 * lastChildren % 4
		if w.decide(frozenFlag, e.next != nil) {
			lastChildren++
			e.next.link, e.next.depth, e.next.inflow = o.next, min(s.depth+1, 255), e.level
			w.make(e.next, fanout)
		} else {
			e.next = o.next
		}
	}
	slices.SortStableFunc(s.edges, func(a, b frozenEdge) int { return b.level - a.level })
}

// A levelGuesser has the variables of step 2.
type levelGuesser struct {
	own, inherited int64
	miss           int
}

func (w *graphWriter) writeLevel(g *levelGuesser, s *frozenState, i, linkLevel, gap int) {
	e, fanout, inflow, part := &s.edges[i], scale(len(s.edges)), scale(s.inflow), int64(2*linkLevel+1)
	switch {
	case len(s.edges) == 1:
		e.level = s.inflow
	case i == 0:
		w.open("firstLevels", inflow, fanout, scale(linkLevel), scale(s.depth), inflow, gap)
		w.number(e.level, frozenMaxLevel)
	default:
		quarters := int(min(4*g.own*part/g.inherited, 4*frozenMaxLevel))
		w.open("levels", scale(quarters), scale(i), fanout, 4*g.miss+gap, scale(linkLevel), inflow)
		e.level += spend(&w.moreLevel)
		g.miss = w.level(e.level, (quarters+2)/4)
	}
	g.own, g.inherited = g.own-g.own/4+16*int64(e.level), g.inherited-g.inherited/4+16*part
}

// frozenLongChain drives a weight past its range. Each state of the chain has state 1 as its link. For
// the decision whether its first level is 0, it picks one row by the edge that it inherits, and two by its inflow.
// Edge j answers yes with inflow j, and edge j + 1 answers no, so each edge's weight must be well above the next's.
func frozenLongChain(d *draft) {
	classes := []int{0, 1, 2, 3, 4, 5, 6, 8, 11}
	const states, last = 76_000, 'z'
	chain := &frozenState{}
	root := &frozenState{edges: []frozenEdge{{symbol: 'A', level: frozenMaxLevel, next: chain}}}
	for j := range classes {
		root.edges = append(root.edges, frozenEdge{symbol: 'a' + j, level: classes[len(classes)-1-j]})
	}
	root.edges = append(root.edges, frozenEdge{symbol: last})
	turns := 2 * (len(classes) - 1)
	for i := range states {
		turn, next := i%turns, &frozenState{edges: []frozenEdge{{symbol: last}}}
		chain.edges = []frozenEdge{{symbol: 'a' + (turn+1)/2, level: 1 - turn%2}, {symbol: last, level: classes[(i+1)%turns/2], next: next}}
		chain = next
	}
	content := string(d.Letters(200, "abcdefgh"))
	if w := frozenText(content).on(root).add(d, content); !w.wrapped {
		d.check(errors.New("no weight wraps"))
	}
}

// frozenDeepGaps has a state for each run of up to 300 a's. From some of them, b leads to a longer word, which the longer runs inherit.
func frozenDeepGaps(d *draft) {
	run := func() *frozenState {
		return &frozenState{edges: []frozenEdge{{symbol: 'a', level: 9}, {symbol: 'b', level: 1 + d.IntN(8)}, {symbol: 'c', level: 1}}}
	}
	root := run()
	for s, length := root, 0; length < 300; length++ {
		if length > 0 && length%7 == 0 {
			s.edges[1].next = &frozenState{edges: []frozenEdge{{symbol: 'c'}}}
		}
		s.edges[0].next = run()
		s = s.edges[0].next
	}
	frozenText("bccb").on(root).as("bccb")(d)
}
