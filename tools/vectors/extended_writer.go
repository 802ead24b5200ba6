package main

import (
	"strings"

	"github.com/antidictionary/dcar/codecs/extended"
)

// An extendedState is a state of spec/extended.md. Its role tells a graph's maker which kind of word it is.
type extendedState struct {
	role               int
	link               *extendedState
	depth, fork, steps int
	edges              []extendedEdge
}

type extendedEdge struct {
	symbol               byte
	next                 *extendedState
	allowBias, childBias int
}

// An extendedWriter follows "Decoding the graph" in spec/extended.md, with the answers that its two functions give.
type extendedWriter struct {
	allows func(s *extendedState, symbol byte) bool
	// child returns the role of the longer word that an edge leads to, or 0 if there is none.
	child func(s *extendedState, symbol byte) int

	coder                        *rangeEncoder
	states                       []*extendedState
	allowQuestion, childQuestion extendedQuestion
}

// write returns the antidictionary field of a graph whose state 1 has the role 0.
func (w *extendedWriter) write() []byte {
	root := &extendedState{link: &extendedState{}}
	for symbol := range 256 {
		root.link.edges = append(root.link.edges, extendedEdge{symbol: byte(symbol), next: root})
	}
	w.coder, w.states = newRangeEncoder(), []*extendedState{root}
	edges := 0
	for i := 0; i < len(w.states); i++ { //nolint:intrange // the list grows
		s, firstChild := w.states[i], len(w.states)
		w.writeChildren(s, w.writeAllowed(s))
		m, k, c := len(s.link.edges), len(s.edges), len(w.states)-firstChild
		for _, child := range w.states[firstChild:] {
			if m == 1 {
				child.fork, child.steps = s.fork, min(s.steps+1, 15)
			} else {
				child.fork = 4*min(c-1, 3) + 2*oneIf(k < m) + oneIf(k == 1)
			}
		}
		edges += k
	}
	return append([]byte(varints(uint64(len(w.states)), uint64(edges))), w.coder.finish()...)
}

func (s *extendedState) gap(e *extendedEdge) int { return scale(s.depth - e.next.depth) }

func (w *extendedWriter) writeAllowed(s *extendedState) (kept []*extendedEdge) {
	own, offered := 0, s.link.edges
	for i := range offered {
		e, a, m := &offered[i], len(kept), len(offered)
		contexts := [6][2]int{
			{s.gap(e), s.gap(&offered[(i+1)%m])}, {scale(m), scale(s.depth)}, {scale(a), scale(m - i)},
			{scale(a), scale(i - a)}, {scale(m), s.gap(e)}, {s.fork, scale(m)},
		}
		if i == m-1 && a == 0 || w.allowQuestion.answer(w.coder, contexts, &e.allowBias, &own, w.allows(s, e.symbol)) {
			kept = append(kept, e)
		}
	}
	return kept
}

func (w *extendedWriter) writeChildren(s *extendedState, kept []*extendedEdge) {
	own, c, k := 0, 0, len(kept)
	for i, e := range kept {
		g := oneIf(c > 0) + 2*oneIf(i == k-1) + 4*oneIf(k < len(s.link.edges)) + 8*oneIf(k == 1)
		contexts := [6][2]int{
			{g, scale(s.depth)}, {g, s.gap(e)}, {scale(k), clamp(e.allowBias>>10+8, 0, 15)},
			{scale(c), scale(i - c)}, {s.fork, g}, {s.steps, g},
		}
		role := w.child(s, e.symbol)
		w.childQuestion.answer(w.coder, contexts, &e.childBias, &own, role != 0)
		edge := *e
		if role != 0 {
			edge.next = &extendedState{role: role, link: e.next, depth: min(s.depth+1, 255)}
			w.states = append(w.states, edge.next)
			c++
		}
		s.edges = append(s.edges, edge)
	}
}

type extendedQuestion [6][16][16]struct{ value, uses int }

func (q *extendedQuestion) answer(coder *rangeEncoder, contexts [6][2]int, bias, own *int, yes bool) bool {
	sum := *bias + *own
	for table, pair := range contexts {
		sum += q[table][pair[0]][pair[1]].value
	}
	miss := coder.decide(logistic(clamp(sum+11264, 0, 22527), 1024), yes)
	move := func(weight *int, rate int) { *weight = clamp(*weight+(miss*rate+32768)>>16, -32767, 32767) }
	for table, pair := range contexts {
		entry := &q[table][pair[0]][pair[1]]
		move(&entry.value, 40+256>>(entry.uses/64))
		entry.uses = min(entry.uses+1, 512)
	}
	move(bias, 192)
	move(own, 256)
	return yes
}

// extendedRunaway drives biases to both ends of their range. The runs of a's inherit them from one another and
// always answer alike. The words that have an x before such a run answer at random in the same contexts,
// so the tables never learn what the runs will say.
func extendedRunaway(d *draft) {
	const root, run, afterX, leaf = 0, 1, 2, 3
	const alphabet, states = "abcdrx", 20_000
	var w extendedWriter
	w.allows = func(s *extendedState, symbol byte) bool {
		switch {
		case s.role == root:
			return strings.IndexByte(alphabet, symbol) >= 0
		case s.role == leaf && s.link.role == root && s.depth > 2 && symbol == 'r':
			return len(w.states) > states // so its bias in state 1 has sunk by the time that it is allowed
		}
		return s.role != afterX || symbol == 'a' || d.IntN(8) > 0
	}
	w.child = func(s *extendedState, symbol byte) int {
		switch {
		case s.role == leaf || len(w.states) > states:
			return 0
		case s.role == root:
			return map[byte]int{'a': run, 'x': afterX}[symbol]
		case symbol == 'a':
			return s.role
		case s.role == run:
			return leaf * oneIf(symbol == 'b' || symbol == 'd')
		}
		return leaf * d.IntN(2)
	}
	payload := newRangeEncoder()
	payload.narrow(0, payload.width/uint64(len(alphabet))) // the first edge of state 1
	block := stored([]byte("a"))
	block.Mode, block.Antidictionary, block.Payload = uint16(extended.Number), w.write(), payload.finish()
	d.addBlock(block, []byte("a"))
}
