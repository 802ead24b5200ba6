package streams

import (
	"cmp"
	"slices"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

// minHalved is the shortest block that is worth a second thread.
const minHalved = 7_000_000

// balance cuts a leaf in two if it is most of the work of a block that is alone, so that
// two threads share it. The halves cannot learn from each other, and make up for that with
// a more thorough code. Nothing makes up for it if one half repeats much of the other.
func (p *planner) balance() {
	if !p.halves(p.blockLength) || !sparethreads.IsAlone(p.ctx) || len(p.drafts)+2 >= maxStreams {
		return
	}
	total := 0
	for _, leaf := range p.leaves {
		total += leaf.effort()
	}
	longest := slices.MaxFunc(p.leaves, func(a, b *draft) int { return cmp.Compare(a.effort(), b.effort()) })
	if longest.effort() > total-total/3 && longest.canBeHalved() {
		longest.code = longest.code.thorough()
		p.cutLeaf(longest, 2)
	}
}

// halves reports whether a leaf of a block of n bytes may be cut in two.
func (e *encoder) halves(n int) bool {
	return !e.frozenOnly && e.level != bestLevel && n >= minHalved
}

func (d *draft) canBeHalved() bool {
	const phraseBytes, phraseBases, littleOverlap = 13, 32, 0.08
	switch d.kind {
	case content.Noise:
		return false
	case content.Protein: // related sequences are alike, but share few whole phrases
		return false
	case content.Bases, content.Reads:
		return survey.Overlap(d.data, phraseBases) < littleOverlap/8
	}
	return survey.Overlap(d.data, phraseBytes) < littleOverlap
}

func (c code) thorough() code {
	if s, ok := c.Encoder.(content.Specializer); ok {
		c.Encoder = s.Thorough()
	}
	return c
}
