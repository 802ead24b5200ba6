package frozen

import (
	"context"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	maxLevel        = 1<<maxNumberBits - 1
	statesPerReport = 1 << 14
)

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
	depth  uint8  // the length of its word, up to 255
	// parentFanout is the scale of the fanout of the state that made it.
	parentFanout uint8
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

// A choice is what an encoder says of one edge.
type choice struct {
	rank        uint16 // among the edges of the state's link
	level       uint16
	childFanout uint16 // 0 unless the edge leads to a new, longer state
}

// A builder makes a graph state by state, shortest first, for the encoder and
// the decoder alike. A state allows some of what its link allows; the symbols
// that it skips end its forbidden words.
type builder struct {
	storedGraph // the capacities of its slices are the most that may be built
	coder       rangecoder.Coder
	// choose, which only an encoder has, lists the edges of a state by rank.
	choose  func(state uint32, offered []storedEdge) []choice
	nothing [alphabet]choice

	fanouts, skips, levels, children topic
}

func builderMemory(size graph.Size) int64 {
	return int64(size.States+graph.Start)*int64(unsafe.Sizeof(storedState{})) +
		int64(size.Edges+alphabet)*int64(unsafe.Sizeof(storedEdge{})) + int64(unsafe.Sizeof(builder{}))
}

func newBuilder(arena *offheap.Arena, size graph.Size, coder rangecoder.Coder) *builder {
	b := &builder{coder: coder}
	b.edges = offheap.Make[storedEdge](arena, size.Edges+alphabet)[:alphabet]
	b.states = offheap.Make[storedState](arena, size.States+graph.Start)[:graph.Start]
	b.states[0].fanout = alphabet
	for symbol := range b.edges {
		b.edges[symbol].target = newTarget(graph.Start, uint16(symbol))
	}
	return b
}

var errGraph = corrupt("the antidictionary is damaged, or does not hold the states and edges that it claims")

// build codes every state. The first has the given number of edges.
func (b *builder) build(ctx context.Context, startFanout int) error {
	if !b.addState(storedState{}, startFanout) {
		return errGraph
	}
	for state := uint32(graph.Start); int(state) < len(b.states); state++ {
		if state%statesPerReport == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if !b.codeEdges(state) || b.coder.Overrun() {
			return errGraph
		}
	}
	if len(b.states) < cap(b.states) || len(b.edges) < cap(b.edges) {
		return errGraph
	}
	return nil
}

// addState codes how many edges a new state has, and makes room for them.
func (b *builder) addState(s storedState, fanout int) (ok bool) {
	link := &b.states[s.link]
	offered, inflow := int(link.fanout), scale(int(s.inflow))
	q := b.fanouts.ask(&b.coder, pair(scale(offered), inflow), pair(s.parentFanout, inflow), pair(scale(int(s.depth)), scale(int(link.depth))))
	fanout = 1 + q.number(fanout-1, offered-1)
	if fanout > offered || len(b.states) == cap(b.states) || len(b.edges)+fanout > cap(b.edges) {
		return false
	}
	s.first, s.fanout = uint32(len(b.edges)), uint16(fanout)
	b.states, b.edges = append(b.states, s), b.edges[:len(b.edges)+fanout]
	return true
}

// codeEdges codes which of its link's edges a state keeps, their levels, and
// which of them lead to new states.
func (b *builder) codeEdges(state uint32) (ok bool) {
	s := b.states[state]
	offered, edges, choices := b.from(s.link), b.from(state), b.nothing[:]
	if b.choose != nil {
		choices = b.choose(state, offered)
	}
	fanout, depth, inflow := scale(len(edges)), scale(int(s.depth)), scale(int(s.inflow))
	var rank, lastSkip, lastMiss, children int
	var ownSum, linkSum uint32
	for i := range edges {
		choice, left := choices[i], len(edges)-i
		if spare := len(offered) - rank - left; spare > 0 {
			q := b.skips.ask(&b.coder, pair(scale(spare), scale(left)), pair(scale(rank), scale(lastSkip)), pair(scale(int(offered[rank].level)), fanout))
			if lastSkip = q.number(int(choice.rank)-rank, spare); lastSkip > spare {
				return false
			}
			rank += lastSkip
		}
		edge := offered[rank]
		rank++
		linkLevel, level := int(edge.level), int(s.inflow)
		gap := scale(int(s.depth) - int(edge.depth))
		if len(edges) > 1 {
			if i == 0 {
				q := b.levels.ask(&b.coder, pair(15, inflow), pair(15, fanout), pair(15, scale(linkLevel)))
				level = q.number(int(choice.level), maxLevel)
			} else {
				expected := int(min(uint64(ownSum)*uint64(4*(2*linkLevel+1))/uint64(linkSum), 4*maxLevel))
				q := b.levels.ask(&b.coder, pair(min(scale(expected), 14), scale(i)), pair(min(fanout, 14), uint8(min(max(lastMiss, -1), 2)+1)*4+min(gap, 3)), pair(min(scale(linkLevel), 14), inflow))
				expected = (expected + 2) / 4
				level = expected
				if q.flag(0, int(choice.level) != expected) {
					if expected == 0 || q.flag(1, int(choice.level) > expected) {
						level += 1 + q.number(int(choice.level)-expected-1, maxLevel)
					} else {
						level -= 1 + q.number(expected-1-int(choice.level), expected-1)
					}
				}
				if level < 0 || level > maxLevel {
					return false
				}
				lastMiss = level - expected
			}
			ownSum, linkSum = ownSum-ownSum/4+16*uint32(level), linkSum-linkSum/4+16*uint32(2*linkLevel+1)
		}
		edge.level = uint16(level)
		q := b.children.ask(&b.coder, pair(scale(level), fanout), pair(gap, depth), pair(scale(linkLevel), min(gap, 3)*4+uint8(min(children, 3))))
		children = children << 1 & 3
		if q.flag(0, choice.childFanout > 0) {
			children |= 1
			child := storedState{link: edge.next(), inflow: edge.level, depth: min(s.depth, 254) + 1, parentFanout: fanout}
			edge.target, edge.depth = newTarget(uint32(len(b.states)), edge.symbol()), child.depth
			if !b.addState(child, int(choice.childFanout)) {
				return false
			}
		}
		at := i
		for ; at > 0 && edges[at-1].level < edge.level; at-- {
			edges[at] = edges[at-1]
		}
		edges[at] = edge
	}
	return true
}
