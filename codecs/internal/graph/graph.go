// Package graph is what the static and extended codecs share: the automaton
// G(A), how its states are chosen, and how a block stores it.
//
// An encoder gathers [Candidates] from the block and prunes them, or takes a
// [Given] antidictionary. Either is an [Outline], which [Write] serializes.
// Write and [Read] run the same code and build the same [Graph], so the two
// sides cannot drift apart. Section "The antidictionary" of spec/extended.md
// defines the stream.
package graph

import (
	"context"
	"encoding/binary"
	"fmt"
	"unsafe"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// The limits of the format.
const (
	MaxStates = 1 << 24
	MaxEdges  = 1 << 26
	// Each edge costs a decision, and the likeliest decision costs 1/1420 bit.
	maxEdgesPerByte = 1 << 14
)

// Start is the initial state, that of the empty word. State 0 is its link: it
// allows every symbol, and no walk reaches it.
const Start = 1

// A Graph is G(A). Its states are in order of length and then of their words.
type Graph struct {
	States []State
	Edges  []Edge
}

// A State stands for a word.
type State struct {
	first uint32 // of its edges
	link  uint32 // the state of its longest proper suffix
	// Fanout is the number of symbols that the state allows, at least 1.
	Fanout  uint16
	depth   uint8 // the word's length, or maxDepth if that is less
	lineage lineage
}

// An Edge is a symbol that a state allows.
type Edge struct {
	Next   uint32
	bias   [2]int16 // the model's weights for this symbol, by question
	Symbol byte
	depth  uint8 // of Next
}

// From returns the edges of a state in order of symbol.
func (g *Graph) From(state uint32) []Edge {
	s := &g.States[state]
	return g.Edges[s.first : s.first+uint32(s.Fanout)]
}

// A Size counts the states and edges of a graph, less those of state 0.
type Size struct {
	States, Edges int
}

// ReadMemory returns the bytes that Read allocates for a graph of this size.
func (s Size) ReadMemory() int64 {
	return int64(s.States+Start)*int64(unsafe.Sizeof(State{})) +
		int64(s.Edges+256)*int64(unsafe.Sizeof(Edge{})) + int64(unsafe.Sizeof(builder{}))
}

// WriteMemory returns the bytes that Write allocates for an outline of this size.
func (s Size) WriteMemory() int64 {
	return s.ReadMemory() + 4*int64(s.States+Start) + 2*s.streamBytes()
}

// streamBytes is room for a stream several times as long as real ones are.
func (s Size) streamBytes() int64 { return 2*int64(s.Edges) + 1024 }

// An Outline is a trie of states for Write to serialize. Its root is node [Start].
type Outline interface {
	// Size returns no less than the size of the graph.
	Size() Size
	// Edge tells whether node allows symbol, and the node that is longer by that
	// symbol, or 0. It is asked only of symbols that the node's link allows.
	Edge(node uint32, symbol byte) (allowed bool, child uint32)
}

// Write serializes an outline over the symbols below alphabet, and returns with
// it the graph that Read will build. The graph lives in arena.
func Write(ctx context.Context, arena *offheap.Arena, outline Outline, alphabet int) (*Graph, []byte, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	size := outline.Size()
	b := newBuilder(arena, size, alphabet)
	b.coder = rangecoder.NewEncoder(offheap.Make[byte](&scratch, int(size.streamBytes())))
	b.outline = outline
	b.nodes = offheap.Make[uint32](&scratch, size.States+Start)
	b.nodes[Start] = Start
	switch fits, err := b.build(ctx); {
	case err != nil:
		return nil, nil, err
	case !fits:
		return nil, nil, fmt.Errorf("the antidictionary's automaton is over the limit of %d states and %d edges", MaxStates, MaxEdges)
	}
	data := binary.AppendUvarint(nil, uint64(b.size().States))
	data = binary.AppendUvarint(data, uint64(b.size().Edges))
	return b.graph, append(data, b.coder.Finish()...), nil
}

// Read builds in arena the graph that data holds.
func Read(ctx context.Context, arena *offheap.Arena, data []byte, alphabet int) (*Graph, error) {
	size, stream, err := ReadSize(data, alphabet)
	if err != nil {
		return nil, err
	}
	b := newBuilder(arena, size, alphabet)
	b.coder = rangecoder.NewDecoder(stream)
	switch fits, err := b.build(ctx); {
	case err != nil:
		return nil, err
	case !fits || b.size() != size:
		return nil, fmt.Errorf("%w: the antidictionary does not hold the %d states and %d edges that it claims", codecs.ErrCorrupt, size.States, size.Edges)
	}
	if err := b.coder.Close(); err != nil {
		return nil, fmt.Errorf("antidictionary: %w", err)
	}
	return b.graph, nil
}

// ReadSize returns the size that data claims and the stream that follows the
// claim. It refuses a size over the limits, and allocates nothing.
func ReadSize(data []byte, alphabet int) (Size, []byte, error) {
	var counts [2]uint64
	for i := range counts {
		count, length := binary.Uvarint(data)
		if length <= 0 || data[length-1] == 0 {
			return Size{}, nil, fmt.Errorf("%w: the antidictionary does not start with its size", codecs.ErrCorrupt)
		}
		counts[i], data = count, data[length:]
	}
	states, edges := counts[0], counts[1]
	switch {
	case states > MaxStates || edges > MaxEdges:
		return Size{}, nil, fmt.Errorf("%w: the antidictionary claims %d states and %d edges; the limits are %d and %d",
			codecs.ErrCorrupt, states, edges, MaxStates, MaxEdges)
	case edges < states || edges > states*uint64(alphabet) || edges > maxEdgesPerByte*uint64(len(data)):
		return Size{}, nil, fmt.Errorf("%w: an antidictionary of %d bytes cannot hold %d states and %d edges",
			codecs.ErrCorrupt, len(data), states, edges)
	}
	return Size{States: int(states), Edges: int(edges)}, data, nil
}
