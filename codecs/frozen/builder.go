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

	fanouts, skips, firstLevels, levels, children topic
}

func builderMemory(size graph.Size) int64 {
	return int64(size.States+graph.Start)*int64(unsafe.Sizeof(storedState{})) +
		int64(size.Edges+alphabet)*int64(unsafe.Sizeof(storedEdge{})) + int64(unsafe.Sizeof(builder{}))
}

func newBuilder(arena *offheap.Arena, size graph.Size, coder rangecoder.Coder) *builder {
	b := &builder{coder: coder}
	for _, t := range []*topic{&b.fanouts, &b.skips, &b.firstLevels, &b.levels, &b.children} {
		t.coder = &b.coder
	}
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
	if !b.addState(storedState{}, startFanout, 0) {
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
func (b *builder) addState(s storedState, fanout int, parentFanout uint8) (ok bool) {
	link := &b.states[s.link]
	offered, inflow := int(link.fanout), scale(int(s.inflow))
	b.fanouts.open(pair(scale(offered), inflow), pair(parentFanout, inflow), pair(scale(int(s.depth)), scale(int(link.depth))))
	fanout = 1 + b.fanouts.number(fanout-1, offered-1)
	if fanout > offered || len(b.states) == cap(b.states) || len(b.edges)+fanout > cap(b.edges) {
		return false
	}
	s.first, s.fanout = uint32(len(b.edges)), uint16(fanout)
	b.states, b.edges = append(b.states, s), b.edges[:len(b.edges)+fanout]
	return true
}

// A stateInHand is what the model knows of the state whose edges are being coded.
type stateInHand struct {
	storedState
	fanoutScale, depthScale, inflowScale uint8

	rank     int // of the link's next edge
	lastSkip int
	// ownSum and linkSum are fading sums of the levels so far and of the link's for the
	// same symbols. Their ratio turns the link's next level into a guess.
	ownSum, linkSum uint32
	lastMiss        uint8 // how the last guess fared
	children        uint8 // a bit for each of the last two edges
}

// codeEdges codes which of its link's edges a state keeps, their levels, and
// which of them lead to new states.
func (b *builder) codeEdges(state uint32) (ok bool) {
	s := stateInHand{storedState: b.states[state], lastMiss: 1}
	s.fanoutScale, s.depthScale, s.inflowScale = scale(int(s.fanout)), scale(int(s.depth)), scale(int(s.inflow))
	offered, edges, choices := b.from(s.link), b.from(state), b.nothing[:]
	if b.choose != nil {
		choices = b.choose(state, offered)
	}
	for i := range edges {
		choice := &choices[i]
		if !b.codeRank(&s, offered, len(edges)-i, int(choice.rank)) {
			return false
		}
		inherited := &offered[s.rank]
		s.rank++
		level := b.codeLevel(&s, inherited, i, int(choice.level))
		if level < 0 || level > maxLevel {
			return false
		}
		edge := storedEdge{inherited.target, uint16(level), inherited.depth}
		if b.codeIsChild(&s, inherited, level, choice.childFanout > 0) {
			edge.target, edge.depth = newTarget(uint32(len(b.states)), edge.symbol()), min(s.depth, maxDepth-1)+1
			child := storedState{link: inherited.next(), inflow: edge.level, depth: edge.depth}
			if !b.addState(child, int(choice.childFanout), s.fanoutScale) {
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

// codeRank moves s.rank past the link's edges that are forbidden before the next
// of the edges left.
func (b *builder) codeRank(s *stateInHand, offered []storedEdge, left, rank int) (ok bool) {
	spare := len(offered) - s.rank - left
	if spare == 0 {
		return true
	}
	b.skips.open(pair(scale(spare), scale(left)), pair(scale(s.rank), scale(s.lastSkip)), pair(scale(int(offered[s.rank].level)), s.fanoutScale))
	s.lastSkip = b.skips.number(rank-s.rank, spare)
	s.rank += s.lastSkip
	return s.lastSkip <= spare
}

// codeLevel codes the level of a state's edge, which has i others before it.
func (b *builder) codeLevel(s *stateInHand, inherited *storedEdge, i, level int) int {
	if s.fanout == 1 {
		return int(s.inflow)
	}
	linkScale, linkPart := scale(int(inherited.level)), 2*uint32(inherited.level)+1
	if i == 0 {
		b.firstLevels.open(pair(s.inflowScale, s.fanoutScale), pair(linkScale, s.depthScale), pair(s.inflowScale, s.gap(inherited)))
		level = b.firstLevels.number(level, maxLevel)
	} else {
		quarters := int(min(4*uint64(s.ownSum)*uint64(linkPart)/uint64(s.linkSum), 4*maxLevel))
		b.levels.open(pair(scale(quarters), scale(i)), pair(s.fanoutScale, 4*s.lastMiss+s.gap(inherited)), pair(linkScale, s.inflowScale))
		guess := (quarters + 2) / 4
		switch {
		case !b.levels.flag(0, level != guess):
			level = guess
		case guess == 0 || b.levels.flag(1, level > guess):
			level = guess + 1 + b.levels.number(level-guess-1, maxLevel)
		default:
			level = guess - 1 - b.levels.number(guess-1-level, guess-1)
		}
		s.lastMiss = uint8(min(max(level-guess+1, 0), 3))
	}
	s.ownSum += 16*uint32(level) - s.ownSum/4
	s.linkSum += 16*linkPart - s.linkSum/4
	return level
}

func (b *builder) codeIsChild(s *stateInHand, inherited *storedEdge, level int, isChild bool) bool {
	gap := s.gap(inherited)
	b.children.open(pair(scale(level), s.fanoutScale), pair(gap, s.depthScale), pair(scale(int(inherited.level)), 4*gap+s.children))
	isChild = b.children.flag(0, isChild)
	s.children = s.children << 1 & 3
	if isChild {
		s.children++
	}
	return isChild
}

// gap tells, from 0 to 3, how much shorter than the state in hand the one is that an
// edge of its link leads to.
func (s *stateInHand) gap(inherited *storedEdge) uint8 {
	return uint8(min(max(int(s.depth)-int(inherited.depth), 0), 3))
}
