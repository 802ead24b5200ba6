package antidict

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// maxTableEdges bounds the automata that are spelled out edge by edge.
const maxTableEdges = 1 << 26

// An edge belongs to G(A).
type edge struct {
	next   State
	symbol byte
}

// edges returns the edges of G(A) from each state in order of symbol. A sink
// state has none.
func (a *Automaton) edges() ([][]edge, error) {
	table := make([][]edge, len(a.nodes))
	var offered, row []edge
	for _, symbol := range a.symbols {
		offered = append(offered, edge{next: Initial, symbol: symbol})
	}
	total := 0
	for s := range State(len(table)) {
		if a.IsSink(s) {
			continue
		}
		if s != Initial {
			offered = table[a.nodes[s].link]
		}
		row = row[:0]
		for _, e := range offered {
			if child, ok := a.Child(s, e.symbol); ok {
				e.next = child
			}
			if !a.IsSink(e.next) {
				row = append(row, e)
			}
		}
		total += len(row)
		if total > maxTableEdges {
			return nil, fmt.Errorf("G(A) has more than %d edges", maxTableEdges)
		}
		table[s] = append([]edge(nil), row...)
	}
	return table, nil
}

// WriteDOT draws G(A) in the language of Graphviz. Each state is labelled with its word.
func (a *Automaton) WriteDOT(w io.Writer) error {
	table, err := a.edges()
	if err != nil {
		return err
	}
	// A bufio.Writer keeps its first error for Flush.
	out := bufio.NewWriter(w)
	_, _ = out.WriteString("digraph G {\n\trankdir=LR\n\tnode [shape=ellipse]\n")
	for s, row := range table {
		switch state := State(s); {
		case state == Initial:
			_, _ = fmt.Fprintf(out, "\ts%d [label=\"λ\", style=bold]\n", s)
		case !a.IsSink(state):
			_, _ = fmt.Fprintf(out, "\ts%d [label=\"%s\"]\n", s, dotLabel(a.Word(state)))
		}
		for _, e := range row {
			_, _ = fmt.Fprintf(out, "\ts%d -> s%d [label=\"%s\"]\n", s, e.next, dotLabel(string([]byte{e.symbol})))
		}
	}
	_, _ = out.WriteString("}\n")
	return out.Flush()
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", " ", "␣")

func dotLabel(word string) string {
	return dotEscaper.Replace(string(AppendEscaped(nil, []byte(word))))
}
