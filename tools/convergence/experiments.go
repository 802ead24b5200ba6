package main

import (
	"context"
	"io"
	"log"
	"strings"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/antidict"
	_ "github.com/antidictionary/dcar/codecs/dynamic"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/frozen"
	_ "github.com/antidictionary/dcar/codecs/static"
)

type source struct {
	name string
	*antidict.Source
}

var (
	balanced    = newSource("balanced", antidict.Binary, "11 000 10101", 1)
	unbalanced  = newSource("unbalanced", antidict.Binary, "111 0000 01010 110011", 4)
	fourSymbols = newSource("4 symbols", antidict.DNA, "CG TTT AGA GATC ACCA", 2)
	twenty      = newSource("20 symbols", "ACDEFGHIKLMNPQRSTVWY", "AA CW DE KK LP MY WC ACD AEF GHA LAL PAP STV YCA", 1.15)
)

// newSource returns a source in which, at every state, each symbol is skew times as
// likely as the next in the alphabet. At states of odd length it is the other way round.
func newSource(name string, alphabet antidict.Alphabet, words string, skew float64) source {
	automaton, err := antidict.NewAutomaton(alphabet, strings.Fields(words))
	if err != nil {
		log.Fatal(err)
	}
	weights := antidict.Weights{}
	for state := range antidict.State(automaton.Len()) {
		word, weight := automaton.Word(state), 1.0
		for _, symbol := range []byte(alphabet) {
			if !automaton.IsSink(automaton.Next(state, symbol)) {
				weights[word+string(symbol)] = weight
			}
			if len(word)%2 == 0 {
				weight /= skew
			} else {
				weight *= skew
			}
		}
	}
	s, err := antidict.NewSource(automaton, weights)
	if err != nil {
		log.Fatal(err)
	}
	return source{name, s}
}

// An experiment codes a source with a codec, which is not told the antidictionary.
type experiment struct {
	source
	spec string
}

// optimal lists the experiments that a theorem covers. The depths are m-1.
var optimal = []experiment{
	{balanced, "static:coder=erase"},
	{balanced, "frozen"},
	{unbalanced, "static"},
	{unbalanced, "extended"},
	{unbalanced, "frozen"},
	{unbalanced, "dynamic:depth=5"},
	{unbalanced, "dynamic:coder=paper,depth=5"},
	{fourSymbols, "extended"},
	{fourSymbols, "frozen"},
	{fourSymbols, "dynamic:depth=3"},
	{fourSymbols, "dynamic:coder=paper,depth=3"},
	{twenty, "extended"},
	{twenty, "frozen"},
	{twenty, "dynamic:depth=2"},
	{twenty, "dynamic:coder=paper,depth=2"},
}

var erasingUnbalanced = experiment{unbalanced, "static:coder=erase"}

// bitsPerSymbol codes the first n symbols of one sample, and counts the whole
// block: parameters, antidictionary and payload. n is a multiple of 8.
func (e experiment) bitsPerSymbol(ctx context.Context, n int) (float64, error) {
	const seed = 1
	codec, encoder, err := codecs.Parse(e.spec)
	if err != nil {
		return 0, err
	}
	sample, data := e.Sample(seed), make([]byte, n)
	if codec.Info().Name == "static" {
		sample, data = e.SampleBits(seed), data[:n/8]
	}
	if _, err := io.ReadFull(sample, data); err != nil {
		return 0, err
	}
	block, err := encoder.Encode(ctx, data, nil)
	return 8 * float64(block.Size()) / float64(n), err
}
