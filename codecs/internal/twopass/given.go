package twopass

import (
	"context"
	"fmt"
	"os"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/antidict"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/violation"
)

// A Given is the [Source] of the paper's Assumption 1: A is known beforehand.
type Given struct {
	path      string
	automaton *antidict.Automaton
	overBits  bool
	states    int // of G(A)
}

// ReadGiven reads the word list that setting names. If overBits is set its words
// are spelled with 0 and 1, and forbid bits and not bytes.
func ReadGiven(setting codecs.Setting, overBits bool) (*Given, error) {
	file, err := os.Open(setting.Value)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", codecs.ErrOption, setting.Key, err)
	}
	defer func() { _ = file.Close() }() // only read
	g := &Given{path: setting.Value, overBits: overBits}
	alphabet := antidict.Bytes()
	if overBits {
		alphabet = antidict.Binary
	}
	if g.automaton, err = antidict.ReadWords(file, alphabet); err != nil {
		return nil, fmt.Errorf("%w: %s=%s: %w", codecs.ErrOption, setting.Key, g.path, err)
	}
	for state := range antidict.State(g.automaton.Len()) {
		if !g.automaton.IsSink(state) {
			g.states++
		}
	}
	if g.states > graph.MaxStates {
		return nil, fmt.Errorf("%w: %s=%s: G(A) has %d states; the limit is %d", codecs.ErrOption, setting.Key, g.path, g.states, graph.MaxStates)
	}
	return g, nil
}

func (g *Given) size(alphabet int) graph.Size {
	return graph.Size{States: g.states, Edges: int(min(int64(g.states)*int64(alphabet), graph.MaxEdges))}
}

// Cost implements [Source].
func (g *Given) Cost(int) Cost { return Cost{Size: g.size(len(g.automaton.Alphabet()))} }

// Outline implements [Source]. Over bytes, it leaves out those that src lacks.
func (g *Given) Outline(_ context.Context, _ *offheap.Arena, src []byte, report Reporter) (graph.Outline, error) {
	if err := g.check(src, report); err != nil {
		return nil, err
	}
	o := &givenOutline{automaton: g.automaton}
	alphabet := antidict.Alphabet("\x00\x01")
	if g.overBits {
		o.zero = '0'
	} else {
		alphabet = antidict.Used(src)
	}
	for _, symbol := range []byte(alphabet) {
		o.inAlphabet[symbol] = true
	}
	o.size = g.size(len(alphabet))
	return o, nil
}

// check returns an error for the first forbidden word in src.
func (g *Given) check(src []byte, report Reporter) error {
	state := antidict.Initial
	var done int64
	for start := 0; start < len(src); start += bytesPerReport {
		if err := report(start, len(src)); err != nil {
			return err
		}
		for _, b := range src[start:min(start+bytesPerReport, len(src))] {
			symbols := []byte{b}
			if g.overBits {
				symbols = spellings[8*int(b):][:8]
			}
			for _, symbol := range symbols {
				done++
				state = g.automaton.Next(state, symbol)
				if g.automaton.IsSink(state) {
					word := g.automaton.Word(state)
					return violation.New(g.path, antidict.ForbiddenError{Word: word, Offset: done - int64(len(word))}, g.overBits)
				}
			}
		}
	}
	return nil
}

// spellings holds the bits of every byte in turn.
var spellings = antidict.Bits([]byte(antidict.Bytes()))

// A givenOutline numbers the automaton's states from graph.Start.
type givenOutline struct {
	automaton  *antidict.Automaton
	inAlphabet [256]bool
	zero       byte // how the word list spells symbol 0
	size       graph.Size
}

func (o *givenOutline) Size() graph.Size { return o.size }

func (o *givenOutline) Edge(node uint32, symbol byte) (allowed bool, child uint32) {
	next, isChild := o.automaton.Child(antidict.State(node-graph.Start), o.zero+symbol)
	switch {
	case !o.inAlphabet[symbol] || o.automaton.IsSink(next):
		return false, 0
	case !isChild:
		return true, 0
	}
	return true, uint32(next) + graph.Start
}
