package antidict

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Errors that [NewSource] wraps, for use with [errors.Is].
var (
	// ErrDeadEnd means that a state has no edge, or none that weighs more than 0.
	ErrDeadEnd = errors.New("no way out")
	// ErrNotErgodic means that the walk has more than one stationary distribution.
	ErrNotErgodic = errors.New("the source is not ergodic")
)

// A Source is an antidictionary source: a walk on G(A) from [Initial] that takes
// each edge with a fixed probability. Only [NewSource] makes a usable one. It is
// safe for concurrent use.
type Source struct {
	chain      chain
	stationary []float64
}

// A chain lists the transitions of each state whose probability is above 0.
type chain [][]transition

type transition struct {
	edge
	probability float64
	// cumulative is the sum of the probabilities up to and including this one.
	cumulative float64
}

// NewSource returns the source with the given weights. With none, the edges of a
// state are equally likely, which over two symbols is the balanced source.
//
// A state with no way out gives [ErrDeadEnd], and a walk with more than one
// stationary distribution gives [ErrNotErgodic].
func NewSource(a *Automaton, weights Weights) (*Source, error) {
	if len(a.symbols) == 0 {
		return nil, errors.New("the alphabet is empty")
	}
	for _, key := range slices.Sorted(maps.Keys(weights)) {
		if err := a.checkWeight(key, weights[key]); err != nil {
			return nil, err
		}
	}
	table, err := a.edges()
	if err != nil {
		return nil, err
	}
	s := &Source{chain: make(chain, len(table))}
	for state := range State(len(table)) {
		if a.IsSink(state) {
			continue
		}
		if len(table[state]) == 0 {
			return nil, a.deadEnd(state)
		}
		s.chain[state] = weigh(a.Word(state), table[state], weights)
		if s.chain[state] == nil {
			return nil, fmt.Errorf("state %s has %w: all its edges weigh 0", quote(a.Word(state)), ErrDeadEnd)
		}
	}
	class, stray := s.chain.closedClass()
	if stray >= 0 {
		return nil, fmt.Errorf("%w: states %s and %s never lead to each other",
			ErrNotErgodic, quote(a.Word(stray)), quote(a.Word(class[0])))
	}
	if s.stationary, err = s.chain.stationary(class); err != nil {
		return nil, err
	}
	return s, nil
}

func (a *Automaton) deadEnd(state State) error {
	var words []string
	for _, symbol := range a.symbols {
		words = append(words, quote(a.Word(a.Next(state, symbol))))
	}
	return fmt.Errorf("state %s has %w: every symbol completes a forbidden word (%s)",
		quote(a.Word(state)), ErrDeadEnd, strings.Join(words, ", "))
}

// weigh turns the edges of the state of word into transitions.
func weigh(word string, edges []edge, weights Weights) (row []transition) {
	var largest, sum float64
	key := append([]byte(word), 0)
	for _, e := range edges {
		key[len(word)] = e.symbol
		weight, given := weights[string(key)]
		if !given {
			weight = 1
		}
		if weight > 0 {
			row, largest = append(row, transition{edge: e, probability: weight}), max(largest, weight)
		}
	}
	for i := range row {
		row[i].probability /= largest // so that the sum cannot overflow
		sum += row[i].probability
		row[i].cumulative = sum
	}
	for i := range row {
		row[i].probability /= sum
		row[i].cumulative /= sum
	}
	return slices.DeleteFunc(row, func(t transition) bool { return t.probability == 0 })
}

// Probability returns the probability that the source emits symbol in the given state.
func (s *Source) Probability(state State, symbol byte) float64 {
	for _, t := range s.chain[state] {
		if t.symbol == symbol {
			return t.probability
		}
	}
	return 0
}

// Stationary returns the share of time that the source spends in each state in
// the long run, indexed by [State].
func (s *Source) Stationary() []float64 { return slices.Clone(s.stationary) }

// Entropy returns the source's entropy in bits a symbol, by equation (1) of the paper.
func (s *Source) Entropy() float64 {
	var entropy float64
	for state, row := range s.chain {
		for _, t := range row {
			entropy -= s.stationary[state] * t.probability * math.Log2(t.probability)
		}
	}
	return entropy
}

// Sample returns an endless reader of the source's symbols. A seed gives the same
// symbols on every machine.
func (s *Source) Sample(seed uint64) io.Reader {
	return &sampler{chain: s.chain, random: rand.NewPCG(seed, 0)}
}

// SampleBits is like [Source.Sample] but packs eight symbols in a byte, most
// significant bit first. It is for the alphabet [Binary]: it keeps each symbol's
// lowest bit.
func (s *Source) SampleBits(seed uint64) io.Reader {
	return &sampler{chain: s.chain, random: rand.NewPCG(seed, 0), packed: true}
}

type sampler struct {
	chain  chain
	random *rand.PCG
	state  State
	packed bool
}

func (s *sampler) Read(p []byte) (int, error) {
	for i := range p {
		if !s.packed {
			p[i] = s.step()
			continue
		}
		for range 8 {
			p[i] = p[i]<<1 | s.step()&1
		}
	}
	return len(p), nil
}

func (s *sampler) step() byte {
	row := s.chain[s.state]
	if len(row) > 1 {
		draw := float64(s.random.Uint64()>>11) / (1 << 53)
		for len(row) > 1 && row[0].cumulative <= draw {
			row = row[1:]
		}
	}
	s.state = row[0].next
	return row[0].symbol
}
