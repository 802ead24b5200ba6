package antidict

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A State is a state of an [Automaton]. States are numbered from [Initial] in
// order of their words, shortest first.
type State int32

// Initial is the state of the empty word.
const Initial State = 0

// An Automaton is F(A), which accepts the texts that hold no word of A. It has a
// state for each proper prefix of a word, and a sink state for each word. G(A)
// is what is left without the sink states and the edges into them.
//
// It takes memory in proportion to its states, whatever the alphabet, and is
// safe for concurrent use. Only [NewAutomaton] and [ReadWords] make a usable one.
type Automaton struct {
	symbols []byte
	words   []string
	// The states form a trie, in which a state's children are adjacent.
	nodes  []node
	labels []byte // the last symbol of each state's word
}

type node struct {
	word       int32 // one of those that the state's word begins
	length     int32
	link       State // of the longest proper suffix that is a state
	firstChild State
	children   int32
}

// A WordError says why a word cannot be in an antidictionary.
type WordError struct {
	// Index is the word's place in the list, from 0.
	Index int
	Word  string
	// Problem completes a sentence that starts with the word.
	Problem string
}

// Error names the word and its problem.
func (e *WordError) Error() string { return "word " + quote(e.Word) + " " + e.Problem }

// NewAutomaton returns F(A) for the given words, over alphabet or, if that is
// empty, over the symbols in the words. A word that is empty, has a symbol from
// outside the alphabet, or holds another gives a [*WordError].
func NewAutomaton(alphabet Alphabet, words []string) (*Automaton, error) {
	if alphabet == "" {
		alphabet = Alphabet(strings.Join(words, ""))
	}
	a := &Automaton{symbols: setOf(alphabet).symbols(), words: slices.Clone(words)}
	if err := a.checkSymbols(); err != nil {
		return nil, err
	}
	if err := a.buildTrie(); err != nil {
		return nil, err
	}
	if err := a.linkSuffixes(); err != nil {
		return nil, err
	}
	return a, nil
}

func (a *Automaton) wordError(index int32, problem string) error {
	return &WordError{Index: int(index), Word: a.words[index], Problem: problem}
}

func (a *Automaton) notMinimal(index, held int32) error {
	if a.words[index] == a.words[held] {
		return a.wordError(max(index, held), "is listed twice")
	}
	return a.wordError(index, "is not minimal: it holds the word "+quote(a.words[held]))
}

func (a *Automaton) checkSymbols() error {
	var total int64
	for _, word := range a.words {
		total += int64(len(word))
	}
	if total >= math.MaxInt32 {
		return fmt.Errorf("the words have more than %d symbols in all", math.MaxInt32-1)
	}
	member := setOf(a.symbols)
	for i, word := range a.words {
		if word == "" {
			return a.wordError(int32(i), "is empty")
		}
		for _, symbol := range []byte(word) {
			if !member[symbol] {
				return a.wordError(int32(i), fmt.Sprintf("has %s, which is not in the alphabet %s",
					quote(string([]byte{symbol})), quote(string(a.symbols))))
			}
		}
	}
	return nil
}

// buildTrie splits the sorted words into the runs that share a prefix.
func (a *Automaton) buildTrie() error {
	sorted := make([]int32, len(a.words))
	for i := range sorted {
		sorted[i] = int32(i)
	}
	slices.SortFunc(sorted, func(i, j int32) int { return cmp.Or(strings.Compare(a.words[i], a.words[j]), cmp.Compare(i, j)) })
	a.nodes, a.labels = []node{{}}, []byte{0}
	for state, runs := 0, [][]int32{sorted}; len(runs) > 0; state, runs = state+1, runs[1:] {
		run, length := runs[0], a.nodes[state].length
		if a.IsSink(State(state)) {
			if len(run) > 1 {
				return a.notMinimal(run[1], run[0])
			}
			continue
		}
		a.nodes[state].firstChild = State(len(a.nodes))
		for len(run) > 0 {
			symbol, end := a.words[run[0]][length], 1
			for end < len(run) && a.words[run[end]][length] == symbol {
				end++
			}
			a.nodes, a.labels = append(a.nodes, node{word: run[0], length: length + 1}), append(a.labels, symbol)
			a.nodes[state].children++
			runs, run = append(runs, run[:end]), run[end:]
		}
	}
	return nil
}

func (a *Automaton) linkSuffixes() error {
	for parent := 1; parent < len(a.nodes); parent++ {
		n := a.nodes[parent]
		for child := n.firstChild; child < n.firstChild+State(n.children); child++ {
			link := a.Next(n.link, a.labels[child])
			if a.IsSink(link) {
				return a.notMinimal(a.nodes[child].word, a.nodes[link].word)
			}
			a.nodes[child].link = link
		}
	}
	return nil
}

// Alphabet returns the automaton's symbols in ascending order.
func (a *Automaton) Alphabet() Alphabet { return Alphabet(a.symbols) }

// Len returns the number of states of F(A), the sink states among them.
func (a *Automaton) Len() int { return len(a.nodes) }

// Word returns the word that a state stands for, which the paper calls its locus string.
func (a *Automaton) Word(s State) string {
	if s == Initial {
		return ""
	}
	return a.words[a.nodes[s].word][:a.nodes[s].length]
}

// IsSink reports whether the state's word is in A.
func (a *Automaton) IsSink(s State) bool {
	return s != Initial && int(a.nodes[s].length) == len(a.words[a.nodes[s].word])
}

// Child returns the state whose word is that of s with symbol added, if there is one.
func (a *Automaton) Child(s State, symbol byte) (State, bool) {
	n := &a.nodes[s]
	i := bytes.IndexByte(a.labels[n.firstChild:n.firstChild+State(n.children)], symbol)
	if i < 0 {
		return Initial, false
	}
	return n.firstChild + State(i), true
}

// Next follows an edge of F(A). A sink state leads to itself, and from any other
// a byte outside the alphabet leads to [Initial]. Over a walk from Initial a
// step takes constant time on average.
func (a *Automaton) Next(s State, symbol byte) State {
	if a.IsSink(s) {
		return s
	}
	for {
		if child, ok := a.Child(s, symbol); ok || s == Initial {
			return child
		}
		s = a.nodes[s].link
	}
}

// A ForbiddenError says where a text holds a word of the antidictionary.
type ForbiddenError struct {
	Word string
	// Offset is the number of symbols before the word.
	Offset int64
}

// Error names the word and its offset.
func (e *ForbiddenError) Error() string {
	return fmt.Sprintf("the forbidden word %s occurs at offset %d", quote(e.Word), e.Offset)
}

// Check returns a [*ForbiddenError] for the first word of A in text, or nil.
func (a *Automaton) Check(text []byte) error {
	s := Initial
	for i, symbol := range text {
		s = a.Next(s, symbol)
		if a.IsSink(s) {
			return &ForbiddenError{Word: a.Word(s), Offset: int64(i + 1 - len(a.Word(s)))}
		}
	}
	return nil
}
