package dynamic

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

// A model codes a text by Table II, in the direction of its range coder. When
// it decodes, the symbols that it passes to its methods mean nothing.
type model struct {
	tree
	coder   *rangecoder.Coder
	novelty noveltyCoder
	cases   codecs.Cases

	// ruledOut[c] is 1 + the last position at which c was found not to be the symbol.
	ruledOut   [symbols]uint32
	candidates [symbols + 1]cell
}

// A noveltyCoder sends the pair (I, R) of Case 0, a little at a time.
type noveltyCoder interface {
	// isNew codes whether the next symbol is Case 0.
	isNew(t *tree, isNew bool) bool
	// pick codes which of the next ranks the symbol has, if any: they belong to
	// the candidates, whose counts sum to total. It returns an index, or -1.
	pick(candidates []cell, total uint32, symbol byte) int
	// pickUnseen does the same for the last n ranks, those of the symbols that
	// have not occurred. It returns -1 only for a damaged stream.
	pickUnseen(index, n int) int
}

// reportEvery is how many symbols are coded between reports of progress.
const reportEvery = 1 << 14

func (m *model) run(ctx context.Context, progress codecs.Progress) error {
	for done := 0; ; {
		if err := progress.Report(ctx, done); err != nil || done == len(m.text) {
			return err
		}
		for end := done + min(reportEvery, len(m.text)-done); done < end; done++ {
			if !m.code(done) {
				return fmt.Errorf("%w: no symbol fits the code at byte %d", codecs.ErrCorrupt, done)
			}
		}
		if m.coder.Overrun() {
			return fmt.Errorf("%w: the coded stream ends before byte %d", codecs.ErrCorrupt, done)
		}
	}
}

// code codes the symbol at a position, and reports whether there is one.
func (m *model) code(position int) bool {
	if m.edges >= m.maxEdges {
		m.restart()
	}
	decoding := m.coder.Decoding()
	edges, i := m.edgesOf(m.active), 0
	if !decoding {
		i = find(edges, m.text[position])
	}
	switch {
	case m.novelty.isNew(&m.tree, i < 0):
		m.cases[0]++
		return m.codeNew(position)
	case len(edges) == 0:
		return false
	case len(edges) == 1:
		m.cases[1]++
	default:
		m.cases[2]++
		i = m.codeByCounts(edges, i)
	}
	if decoding {
		m.text[position] = edges[i].symbol()
	}
	m.traverse(edges, i)
	return true
}

// codeByCounts codes which of β's edges is taken.
func (m *model) codeByCounts(edges []cell, i int) int {
	var start uint32
	if !m.coder.Decoding() {
		for _, edge := range edges[:i] {
			start += edge.count()
		}
		m.coder.Encode(start, edges[i].count(), m.total(m.active))
		return i
	}
	target := m.coder.Target(m.total(m.active))
	for i = 0; start+edges[i].count() <= target; i++ {
		start += edges[i].count()
	}
	m.coder.Decode(start, edges[i].count())
	return i
}

func (m *model) codeNew(position int) bool {
	symbol, ok := m.codeRank(m.text[position], uint32(position+1))
	if !ok {
		return false
	}
	if m.coder.Decoding() {
		m.text[position] = symbol
	}
	m.sprout(position)
	return true
}

// codeRank offers the symbols that β lacks in the order of (4) to (6).
func (m *model) codeRank(symbol byte, stamp uint32) (byte, bool) {
	for _, edge := range m.edgesOf(m.active) {
		m.ruledOut[edge.symbol()] = stamp
	}
	for node := m.active; node != root; {
		longer := node
		node = m.suffix(node)
		if m.size(node) == m.size(longer) {
			continue
		}
		candidates, total := m.gather(node, stamp)
		if i := m.novelty.pick(candidates, total, symbol); i >= 0 {
			return candidates[i].symbol(), true
		}
	}
	unseen, index := make([]byte, 0, symbols), 0
	for c := range symbols {
		if m.ruledOut[c] != stamp {
			if byte(c) == symbol {
				index = len(unseen)
			}
			unseen = append(unseen, byte(c))
		}
	}
	index = m.novelty.pickUnseen(index, len(unseen))
	if index < 0 {
		return 0, false
	}
	return unseen[index], true
}

// gather returns the edges of node that are not yet ruled out, with their total
// count, and rules them out for the shorter suffixes.
func (m *model) gather(node, stamp uint32) (candidates []cell, total uint32) {
	var n uint32
	for _, edge := range m.edgesOf(node) {
		// Adding 0 or 1 replaces a branch that the CPU could not predict.
		var open uint32
		if m.ruledOut[edge.symbol()] != stamp {
			open = 1
		}
		m.ruledOut[edge.symbol()] = stamp
		m.candidates[n] = edge
		n += open
		total += open * edge.count()
	}
	return m.candidates[:n], total
}
