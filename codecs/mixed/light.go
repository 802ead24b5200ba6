package mixed

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

// A light recipe has no mixer: a logit is the plain sum of a few cells' biases,
// which takes half the time. Its lanes are fixed, so that they need no loop.
const (
	lightSlots  = 3
	lightDirect = 2

	lightMatchLane = lightSlots
	lightFirstLane = lightMatchLane + 1 // of the direct ones
)

type lightState struct {
	// totals is the sum of each slot lane's counts, kept up as they are ruled out.
	totals    [lightSlots]uint32
	matchCell uint32
}

// countClasses is countClass for each count up to a slot's largest total.
var countClasses = func() (classes [2048]uint8) {
	for count := range classes {
		classes[count] = uint8(countClass(log2(uint32(2*count + 1))))
	}
	return classes
}()

func (p *predictor) prepareLight(match *matcher) {
	p.light.matchCell = lightMatchLane*laneCells + matchState(match)*maxCandidates*matchAnswers*4
}

func (p *predictor) sumCounts() {
	p.light.totals = [lightSlots]uint32{sumBytes(p.counts[0]), sumBytes(p.counts[1]), sumBytes(p.counts[2])}
}

// take rules a candidate out of a lane. It returns the counts that did so and
// their sum, which is one count.
func (p *predictor) take(lane int, candidate uint32) (inside uint64, count byte) {
	inside = p.counts[lane] & equalBytes(p.symbols[lane], candidate)
	p.counts[lane] ^= inside
	return inside, byte(inside >> (bits.TrailingZeros64(inside) & 56))
}

// evidence is the offset of the cell that predictPortable would choose.
func (p *predictor) evidence(lane int, inside uint64, count byte) uint32 {
	p.light.totals[lane] -= uint32(count)
	return uint32(countClasses[count])<<5 + uint32(countClasses[p.light.totals[lane]%2048])<<1 +
		uint32((p.counts[lane]-inside)>>63)
}

func (p *predictor) offerLight(symbol, candidate, tried uint32) uint32 {
	cells, phase := p.cells, min(tried, laterCandidate)
	alive := uint32(-p.counts[0]>>63*2 + -p.counts[1]>>63)
	says := p.matchAnswer(0xFF, candidate)
	p.counts[lightMatchLane] &= uint64(says>>1) - 1
	match := &cells[p.light.matchCell+(tried*matchAnswers+says)*4+alive].bias
	direct := &cells[p.firstCell[lightFirstLane]+phase*laterCandidateCells+candidate].bias

	inside, count := p.take(0, candidate)
	first := &cells[p.firstCell[0]+phase*evidenceCells+p.evidence(0, inside, count)].bias
	inside, count = p.take(1, candidate)
	second := &cells[p.firstCell[1]+phase*evidenceCells+p.evidence(1, inside, count)].bias
	inside, count = p.take(2, candidate)
	third := &cells[p.firstCell[2]+phase*evidenceCells+p.evidence(2, inside, count)].bias

	probability := squash(*match + *direct + *first + *second + *third)
	answer := p.coder.Bit(probability, isZero(symbol^candidate))
	step := biasStep(int32(answer<<rangecoder.ProbabilityBits-probability), p.recipe.biasRate)
	*match += step
	*direct += step
	*first += step
	*second += step
	*third += step
	return answer
}

// codeNibbleLight codes the low four bits of nibble by the direct lanes alone.
func (p *predictor) codeNibbleLight(nibble, firstCell uint32) uint32 {
	first := (*[nibbleCells]cell)(p.cells[p.firstCell[lightFirstLane]+firstCell:])
	second := (*[nibbleCells]cell)(p.cells[p.firstCell[lightFirstLane+1]+firstCell:])
	node := uint32(1)
	for ; node < nibbleCells; nibble <<= 1 {
		probability := squash(first[node].bias + second[node].bias)
		bit := p.coder.Bit(probability, nibble>>3&1)
		step := biasStep(int32(bit<<rangecoder.ProbabilityBits-probability), p.recipe.weightRate)
		first[node].bias += step
		second[node].bias += step
		node += node + bit
	}
	return node - nibbleCells
}
