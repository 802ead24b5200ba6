package main

import "slices"

// This file is "The antidictionary" of extended.md, which the static codec shares.

type state struct {
	link               int32
	depth, fork, steps uint8
	edges              []edge
	total              int // of the edges' counts, for the payload
}

type edge struct {
	symbol               byte
	next                 int32
	allowBias, childBias weight
	count                uint16 // for the payload
}

type graphDecoder struct {
	coder        *rangeDecoder
	states       []state
	allow, child question
}

// decodeGraph returns the states of an antidictionary over j symbols.
func decodeGraph(antidictionary []byte, j int) ([]state, error) {
	c := newCursor(antidictionary, "an antidictionary")
	s, e := readLEB128(c), readLEB128(c)
	c.require(1 <= s && s <= 1<<24, "the number of states is out of range")
	c.require(s <= e && e <= min(s*uint64(j), 1<<26, 16384*uint64(len(c.rest))), "the number of edges is out of range")
	c.fail(checkMemory(96*s + 24*e))
	if c.err != nil {
		return nil, c.err
	}
	g := &graphDecoder{coder: newRangeDecoder(c.rest), states: make([]state, 2)}
	for symbol := range j {
		g.states[0].edges = append(g.states[0].edges, edge{symbol: byte(symbol), next: 1, count: 1})
	}
	var states, edges uint64 = 1, 0
	for at := 1; at < len(g.states) && states <= s && edges <= e && !g.coder.overrun(); at++ {
		g.decodeState(at)
		states = uint64(len(g.states) - 1)
		edges += uint64(len(g.states[at].edges))
	}
	if states != s || edges != e || g.states[s].edges == nil {
		return nil, errInvalid.because("an antidictionary does not have the states and edges that it claims")
	}
	return g.states, g.coder.checkEnd()
}

// readLEB128 reads a varint that may not end in a 0 byte.
func readLEB128(c *cursor) uint64 {
	before := c.rest
	v := c.varint()
	if c.err == nil {
		c.require(before[len(before)-len(c.rest)-1] != 0, "a size in an antidictionary ends in a 0 byte")
	}
	return v
}

// decodeState follows "Decoding the graph" for one state.
func (g *graphDecoder) decodeState(at int) {
	s := g.states[at]
	offered := g.states[s.link].edges
	kept := g.allowedEdges(s, offered)
	firstChild := len(g.states)
	s.edges = g.childEdges(s, kept, len(offered))
	s.total = len(s.edges)
	g.states[at] = s

	// Step 3.
	children := g.states[firstChild:]
	m, k, c := len(offered), len(kept), len(children)
	for i := range children {
		if m == 1 {
			children[i].fork, children[i].steps = s.fork, min(s.steps+1, 15)
		} else {
			children[i].fork = uint8(4*min(c-1, 3) + 2*oneIf(k < m) + oneIf(k == 1))
		}
	}
}

// allowedEdges is step 1. It turns O into K.
func (g *graphDecoder) allowedEdges(s state, offered []edge) []*edge {
	var own weight
	var kept []*edge
	m := len(offered)
	for i := range offered {
		e, a := &offered[i], len(kept)
		contexts := contextPairs{
			{g.gap(s, e), g.gap(s, &offered[(i+1)%m])},
			{scale(m), scale(int(s.depth))},
			{scale(a), scale(m - i)},
			{scale(a), scale(i - a)},
			{scale(m), g.gap(s, e)},
			{int(s.fork), scale(m)},
		}
		if (i == m-1 && a == 0) || g.allow.ask(g.coder, contexts, &e.allowBias, &own) {
			kept = append(kept, e)
		}
	}
	return kept
}

// childEdges is step 2. It makes the new states, and returns the edges of s.
func (g *graphDecoder) childEdges(s state, kept []*edge, m int) []edge {
	var own weight
	k, c := len(kept), 0
	edges := make([]edge, k)
	for i, e := range kept {
		summary := oneIf(c > 0) + 2*oneIf(i == k-1) + 4*oneIf(k < m) + 8*oneIf(k == 1) // g
		contexts := contextPairs{
			{summary, scale(int(s.depth))},
			{summary, g.gap(s, e)},
			{scale(k), clamp(int(e.allowBias)>>10+8, 0, 15)},
			{scale(c), scale(i - c)},
			{int(s.fork), summary},
			{int(s.steps), summary},
		}
		longer := g.child.ask(g.coder, contexts, &e.childBias, &own)
		edges[i] = *e
		if longer {
			edges[i].next = int32(len(g.states))
			g.states = append(g.states, state{link: e.next, depth: min(s.depth, 254) + 1})
			c++
		}
	}
	return edges
}

var scaleBounds = []int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128}

func scale(x int) int {
	atMost, _ := slices.BinarySearch(scaleBounds, x+1)
	return atMost
}

func (g *graphDecoder) gap(s state, e *edge) int {
	return scale(max(int(s.depth)-int(g.states[e.next].depth), 0))
}

// The rest is "Asking a question". A shift stands for each division of a
// signed number, because Go's / rounds towards 0.

type weight int16

type contextPairs [6][2]int

type question [6][16][16]struct {
	value weight
	uses  int
}

func (q *question) ask(coder *rangeDecoder, contexts contextPairs, bias, own *weight) bool {
	t := int(*bias) + int(*own)
	for table, pair := range contexts {
		t += int(q[table][pair[0]][pair[1]].value)
	}
	x := clamp(t+11264, 0, 22527)
	j := x / 1024
	p := logistic(j) + (logistic(j+1)-logistic(j))*(x%1024)/1024
	y := coder.bit(p)

	surprise := 65536*y - p
	for table, pair := range contexts {
		entry := &q[table][pair[0]][pair[1]]
		entry.value.move(surprise, 40+256>>(entry.uses/64))
		entry.uses = min(entry.uses+1, 512)
	}
	bias.move(surprise, 192)
	own.move(surprise, 256)
	return y == 1
}

// logistic is L.
func logistic(j int) int {
	power := int64(1) << j
	return int(65536 * power / (power + 2048))
}

func (w *weight) move(surprise, rate int) {
	*w = weight(clamp(int(*w)+(surprise*rate+32768)>>16, -32767, 32767))
}
