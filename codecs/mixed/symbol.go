package mixed

import "math/bits"

// A binarization says how one byte becomes yes-or-no questions: whether it is one
// candidate after another, and after an escape from those, what its bits are.
type binarization struct {
	// symbol is the byte, which a decoder ignores.
	symbol uint32
	// tried counts the candidates that have been ruled out, up to limit.
	tried, limit uint32
	// forced holds candidates to offer before those of the contexts, the first
	// lowest, each in forcedBits bits as its byte plus isForced.
	forced uint64
}

const (
	forcedBits = 12
	isForced   = 0x100
	// escaped is added to the result of codeSymbol if every candidate was wrong.
	escaped = 0x100
	// maxSymbolBytes is more than the range coder moves for one symbol.
	maxSymbolBytes = 48
)

// rankedQuestions offers candidates in rank order, after the match's byte if that leads.
func (p *predictor) rankedQuestions(matchLeads bool) binarization {
	v := binarization{limit: uint32(p.recipe.candidates)}
	if p.missRate>>8 > uint32(p.recipe.missLimit) {
		v.limit = min(v.limit, 1)
	}
	if matchLeads {
		v.forced = uint64(p.expected + isForced)
	}
	return v
}

// baseQuestions offers the bases in a fixed order, so that direct lanes know which
// are already ruled out. A line end is offered first if the line above ended here.
func baseQuestions(letterCase, above byte) binarization {
	const (
		each  = 1 | 1<<forcedBits | 1<<(2*forcedBits) | 1<<(3*forcedBits)
		bases = 'A' | 'C'<<forcedBits | 'G'<<(2*forcedBits) | 'T'<<(3*forcedBits)
	)
	v := binarization{limit: 4, forced: bases + each*(isForced+uint64(letterCase))}
	if isLineEnd(above) {
		v.limit, v.forced = v.limit+1, v.forced<<forcedBits+isForced+uint64(above)
	}
	return v
}

// codeSymbol codes the byte, and returns it. Afterwards the lanes' counts mean nothing.
func (p *predictor) codeSymbol(v *binarization) uint32 {
	switch {
	case !hasVectors || !p.compact || !p.coder.HasRoom(maxSymbolBytes):
		return p.codeSymbolPortable(v)
	case p.recipe.light:
		return codeSymbolLightVector(p, v)
	default:
		return codeSymbolVector(p, v)
	}
}

// noteResult takes in what codeSymbol returned, and returns the byte.
func (p *predictor) noteResult(result uint32) uint32 {
	p.missRate += result/escaped*(1<<11-1) - p.missRate>>5
	p.unsaved = result % escaped
	return p.unsaved
}

func (p *predictor) codeSymbolPortable(v *binarization) uint32 {
	if p.recipe.light {
		p.sumCounts()
	}
	for tried, forced := v.tried, v.forced; tried < v.limit; tried, forced = tried+1, forced>>forcedBits {
		candidate := uint32(byte(forced))
		if forced == 0 {
			candidate = p.nextCandidate()
			if candidate == noSymbol {
				break
			}
		}
		if p.offer(v.symbol, candidate, tried) {
			return candidate
		}
	}
	return p.codeBits(v.symbol) + escaped
}

// nextCandidate returns the latest follower still in the running of the deepest
// ranked context that has one, or noSymbol.
func (p *predictor) nextCandidate() uint32 {
	for lane := range uint(p.recipe.ranked) {
		if counts := p.counts[lane%maxLanes]; counts != 0 {
			return uint32(byte(p.symbols[lane%maxLanes] >> ((bits.Len64(counts) - 1) & 56)))
		}
	}
	return noSymbol
}

// offer asks whether symbol is candidate, after tried others.
func (p *predictor) offer(symbol, candidate, tried uint32) bool {
	if p.recipe.light {
		return p.offerLight(symbol, candidate, tried) != 0
	}
	phase := min(tried, laterCandidate)
	return p.ask(symbol, 0xFF, candidate, tried, phase, phase*laterCandidateCells+candidate) != 0
}

func (p *predictor) codeBits(symbol uint32) uint32 {
	high := p.codeNibble(symbol, 4, bitCells)
	return high<<4 | p.codeNibble(symbol, 0, bitCells+(1+high)*nibbleCells)
}

// codeNibble codes the four bits of symbol from bit lowest+3 down.
func (p *predictor) codeNibble(symbol, lowest, firstCell uint32) uint32 {
	if p.recipe.light {
		return p.codeNibbleLight(symbol>>lowest, firstCell)
	}
	node := uint32(1)
	for bit := lowest + 3; node < nibbleCells; bit-- {
		node += node + p.ask(symbol, 1<<bit, 1<<bit, maxCandidates+bit, bitByBit, firstCell+node)
	}
	return node - nibbleCells
}
