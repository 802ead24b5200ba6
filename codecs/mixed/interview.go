package mixed

import "math/bits"

// An interview is all the questions about one byte: whether it is one candidate
// after another, and failing that, what its bits are.
type interview struct {
	// symbol is the byte, which a decoder ignores.
	symbol uint32
	// tried counts the candidates that have been ruled out, up to limit.
	tried, limit uint32
	// script holds candidates to offer before those of the contexts, the first
	// lowest, each in scriptBits bits as its byte plus scripted.
	script uint64
}

const (
	scriptBits = 12
	scripted   = 0x100
	// spelled is added to an interview's result if every candidate was wrong.
	spelled = 0x100
	// interviewBytes is more than the range coder moves in one interview.
	interviewBytes = 48
)

// codeRanked codes symbol by offering candidates in rank order, and then by its
// bits. Candidates that were ruled out before the call count as tried.
func (p *predictor) codeRanked(symbol, tried uint32, matchLeads bool) uint32 {
	v := interview{symbol: symbol, tried: tried, limit: uint32(p.recipe.candidates)}
	if p.missRate>>8 > uint32(p.recipe.missLimit) {
		v.limit = min(v.limit, 1)
	}
	if matchLeads && tried == 0 {
		v.script = uint64(p.expected + scripted)
	}
	result := p.conduct(&v)
	p.missRate += result/spelled*(1<<11-1) - p.missRate>>5
	return result % spelled
}

// codeBase codes symbol by offering the bases in a fixed order, so that direct
// lanes know which are already ruled out. A line end is offered first if the
// line above ended here.
func (p *predictor) codeBase(symbol, tried uint32, letterCase, above byte) uint32 {
	const (
		each  = 1 | 1<<scriptBits | 1<<(2*scriptBits) | 1<<(3*scriptBits)
		bases = 'A' | 'C'<<scriptBits | 'G'<<(2*scriptBits) | 'T'<<(3*scriptBits)
	)
	v := interview{symbol: symbol, tried: tried, limit: tried + 4, script: bases + each*(scripted+uint64(letterCase))}
	if isLineEnd(above) {
		v.limit, v.script = v.limit+1, v.script<<scriptBits+scripted+uint64(above)
	}
	return p.conduct(&v) % spelled
}

// conduct codes the byte, and returns it. Afterwards the lanes' counts mean nothing.
func (p *predictor) conduct(v *interview) uint32 {
	switch {
	case !hasVectors || !p.compact || !p.coder.HasRoom(interviewBytes):
		return p.conductPortable(v)
	case p.recipe.light:
		return conductLightVector(p, v)
	default:
		return conductVector(p, v)
	}
}

func (p *predictor) conductPortable(v *interview) uint32 {
	if p.recipe.light {
		p.sumCounts()
	}
	for tried, script := v.tried, v.script; tried < v.limit; tried, script = tried+1, script>>scriptBits {
		candidate := uint32(byte(script))
		if script == 0 {
			if candidate = p.nextCandidate(); candidate == noSymbol {
				break
			}
		}
		if p.offer(v.symbol, candidate, tried) {
			return candidate
		}
	}
	return p.codeBits(v.symbol) + spelled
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
		return p.offerLightly(symbol, candidate, tried) != 0
	}
	phase := min(tried, laterCandidate)
	return p.decide(symbol, 0xFF, candidate, tried, phase, phase*laterCandidateCells+candidate) != 0
}

func (p *predictor) codeBits(symbol uint32) uint32 {
	high := p.codeNibble(symbol, 4, bitCells)
	return high<<4 | p.codeNibble(symbol, 0, bitCells+(1+high)*nibbleCells)
}

// codeNibble codes the four bits of symbol from bit lowest+3 down.
func (p *predictor) codeNibble(symbol, lowest, firstCell uint32) uint32 {
	if p.recipe.light {
		return p.codeNibbleLightly(symbol>>lowest, firstCell)
	}
	node := uint32(1)
	for bit := lowest + 3; node < nibbleCells; bit-- {
		node += node + p.decide(symbol, 1<<bit, 1<<bit, maxCandidates+bit, bitByBit, firstCell+node)
	}
	return node - nibbleCells
}
