package mixed

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

// A lane's weight is the sum of one from each gate's present row.
const (
	weightOne = 1 << 24

	// steps numbers a byte's questions: the candidates, then the bits.
	steps = maxCandidates + 8

	// The fixed gates are the followers seen, the match, and the question.
	fixedGates   = 3
	seenLanes    = 4
	seenPatterns = 3 * 3 * 3 * 3
	matchStates  = 4 * 4
	matchAnswers = 3 // nothing, no, yes

	// A spare row spreads the rows of the first step over the sets of the cache.
	patternRows = steps + 1
	stateRows   = matchAnswers*steps + 1

	seenRows     = 0
	matchRows    = seenRows + seenPatterns*patternRows
	questionRows = matchRows + matchStates*stateRows
	factRows     = questionRows + directRowCells
	factGateRows = 256 * phases
)

type mixerState struct {
	// gateRows is each gate's first row for the present byte.
	gateRows   [maxGates]uint32
	coded      int64 // bytes so far
	weightRate int32
}

func weightCount(r *recipe) int {
	if r.light {
		return 0
	}
	return (factRows + len(r.gates)*factGateRows) * 2 * r.lanes()
}

// matchState sums up a match's length and recent misses.
func matchState(m *matcher) uint32 {
	return uint32(min(bits.Len(uint(m.length)>>3), 3)*4 + min(m.missCount, 3))
}

// matchAnswer is what the first matcher says to a question.
func (p *predictor) matchAnswer(mask, value uint32) uint32 {
	alive := uint32(-p.counts[uint(p.slotLanes)%maxLanes] >> 63)
	return alive + alive&isZero(p.expected&mask^value)
}

// fewFollowers is 0, 1 or 2 for the counts of a slot with no follower, one, or more.
func fewFollowers(counts uint64) uint32 {
	return uint32(-counts>>63 + -(counts&(1<<frontShift-1))>>63)
}

func (p *predictor) prepareMixer(f *factValues, match *matcher) {
	s := &p.mixer
	if s.coded%256 == 0 {
		// Weights learn four times as fast at first.
		rate := int64(p.recipe.weightRate)
		s.weightRate = int32(rate + 3*rate<<16/(1<<16+s.coded))
	}
	s.coded++

	seen := fewFollowers(p.counts[0])*27 + fewFollowers(p.counts[1])*9 + fewFollowers(p.counts[2])*3 + fewFollowers(p.counts[3])
	s.gateRows[0] = seenRows + seen*patternRows
	s.gateRows[1] = matchRows + matchState(match)*stateRows
	for i, gate := range p.recipe.gates {
		s.gateRows[fixedGates+i] = factRows + uint32(i)*factGateRows + uint32(byte(f[gate]))*phases
	}
}

// ask codes whether symbol&mask == value, and learns from the answer.
func (p *predictor) ask(symbol, mask, value, step, phase, directCell uint32) uint32 {
	p.question = question{mask: mask, value: value, phaseCell: phase * evidenceCells, directCell: directCell}
	s, rowSize := &p.mixer, uint32(2*p.lanes)
	p.rows[0] = (s.gateRows[0] + step) * rowSize
	p.rows[1] = (s.gateRows[1] + p.matchAnswer(mask, value)*steps + step) * rowSize
	p.rows[2] = (questionRows + directCell) * rowSize
	for gate := uint(fixedGates); gate < uint(p.gates); gate++ {
		p.rows[gate%maxGates] = (s.gateRows[gate%maxGates] + phase) * rowSize
	}

	var logit int32
	if hasVectors {
		logit = predictVector(&p.laneSet)
	} else {
		logit = p.predictPortable()
	}
	probability := squash(logit)
	answer := p.coder.Bit(probability, isZero(symbol&mask^value))

	surprise := int32(answer<<rangecoder.ProbabilityBits - probability)
	weightStep, biasStep := (surprise*s.weightRate+512)>>10, biasStep(surprise, p.recipe.biasRate)
	if hasVectors {
		updateVector(&p.laneSet, answer, weightStep, biasStep)
	} else {
		p.updatePortable(answer, weightStep, biasStep)
	}
	return answer
}

func biasStep(surprise int32, rate uint16) int32 { return (surprise*int32(rate) + 128) >> 8 }
