package mixed

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// A byte takes up to maxCandidates questions about candidates, and then 8
	// about bits. Each has its step number.
	maxCandidates = 8
	steps         = maxCandidates + 8

	// Direct lanes have a cell for each first candidate, each later one, and
	// each bit in the light of the bits before it.
	laterCandidateCells = 256
	bitCells            = 512
	directRowCells      = bitCells + 17*16

	// The first gates are fixed. The others each take a fact's low byte.
	fixedGates   = 3
	rankedSeen   = 4 // lanes that the first gate looks at
	seenPatterns = 81
	matchStates  = 4 * 4 * 3

	seenRows     = 0
	matchRows    = seenRows + seenPatterns*steps
	questionRows = matchRows + matchStates*steps
	factRows     = questionRows + directRowCells
	factGateRows = 256 * phases
)

// The phases of a byte's questions.
const (
	firstCandidate = iota
	laterCandidate
	bitByBit
)

// A predictor codes bytes of one kind of span by putting questions to a panel.
type predictor struct {
	panel
	recipe   *recipe
	shortcut shortcut
	rowSize  uint32

	// gateRows is each gate's row for the present byte, before the question is known.
	gateRows [maxGates]uint32
	// matchSymbol is the first matcher's expected byte, or noSymbol.
	matchSymbol uint32

	// unsaved is a byte that the slots have yet to take in, or noSymbol. Putting
	// that off gives the CPU work to do while the next slots arrive.
	unsaved uint32

	coded      int // bytes, for the decay of weightRate
	weightRate int32
	// missRate is how often the candidates have lately all been wrong, of 65536.
	missRate int32
}

const noSymbol = 256

func cellCount(r *recipe, directBits int) int {
	return (len(r.slots)+len(r.matchKeys))*laneCells + rowStep<<directBits + directRowCells
}

func weightCount(r *recipe) int {
	return (factRows + len(r.gates)*factGateRows) * 2 * r.lanes()
}

func newPredictor(arena *offheap.Arena, r *recipe, slots []slot, directBits int) *predictor {
	p := &predictor{recipe: r, rowSize: uint32(2 * r.lanes()), unsaved: noSymbol}
	p.slots = slots
	p.cells = offheap.Make[cell](arena, cellCount(r, directBits))
	p.weights = offheap.Make[int32](arena, weightCount(r))
	p.lanes, p.slotLanes, p.firstDirect = r.lanes(), len(r.slots), len(r.slots)+len(r.matchKeys)
	p.gates = fixedGates + len(r.gates)
	p.bucketShift = uint64(bits.LeadingZeros64(uint64(len(slots)/bucketSlots - 1)))
	p.directShift = uint64(64 - directBits)
	p.directCells = uint32(p.firstDirect * laneCells)
	p.baseWeight = int32(1 << 24 / p.lanes)
	p.countLimit = uint64(r.countLimit)
	for lane := range p.lanes {
		p.cellLimit[lane] = maxCellCount
		if lane < p.slotLanes {
			p.selectors[lane] = r.slots[lane].selector(lane)
		} else if lane >= p.firstDirect {
			p.selectors[lane] = r.direct[lane-p.firstDirect].selector(lane)
			p.isDirect[lane], p.cellLimit[lane] = ^uint32(0), uint32(r.directLimit)
		}
	}
	return p
}

// prepare loads the lanes and gates for the next byte.
func (p *predictor) prepare(f *factValues, matchers []matcher) {
	if hasVectors {
		locateVector(&p.panel, f)
	} else {
		p.locatePortable(f)
	}
	p.save()
	if p.coded%256 == 0 {
		// Weights learn four times as fast at first.
		rate := int64(p.recipe.weightRate)
		p.weightRate = int32(rate + rate*3<<16/(1<<16+int64(p.coded)))
	}
	p.coded++

	for i := range matchers {
		m, lane := &matchers[i], p.slotLanes+i
		p.symbols[lane], p.counts[lane] = uint64(m.expected)<<frontShift, 0
		if m.next != 0 {
			p.counts[lane] = uint64(min(m.length+1, 255)) << frontShift
		}
		p.firstCell[lane] = uint32(lane)*laneCells + uint32(min(bits.OnesCount16(m.misses), 7)*2)*historyCells
		if m.expected == matchers[len(matchers)-1-i].expected {
			p.firstCell[lane] += historyCells
		}
	}
	m := &matchers[0]
	p.matchSymbol = m.expected
	if m.next == 0 {
		p.matchSymbol = noSymbol
	}
	p.gateRows[1] = uint32(min(bits.Len(uint(m.length)>>3), 3)*4+min(bits.OnesCount16(m.misses), 3)) * 3
	for i, gate := range p.recipe.gates {
		p.gateRows[fixedGates+i] = factRows + uint32(i)*factGateRows + uint32(byte(f[gate]))*phases
	}

	if hasVectors {
		recallVector(&p.panel)
	} else {
		p.recallPortable()
	}
	seen := uint32(0)
	for _, counts := range p.counts[:rankedSeen] {
		// 0, 1 or 2 for no follower, one, or more.
		seen = seen*3 + uint32(-counts>>63+-(counts&(1<<frontShift-1))>>63)
	}
	p.gateRows[0] = seenRows + seen*steps
}

// save lets the slots take in the last byte, if they have not.
func (p *predictor) save() {
	switch {
	case p.unsaved == noSymbol:
	case hasVectors:
		rememberVector(&p.panel, p.unsaved)
	default:
		p.rememberPortable(p.unsaved)
	}
	p.unsaved = noSymbol
}

// decide codes the answer to one question and learns from it.
func (p *predictor) decide(coder *rangecoder.Coder, symbol, mask, value, step, phase, directCell uint32) uint32 {
	p.question = question{mask: mask, value: value, phaseCell: phase * evidenceCells, directCell: directCell}
	matchSays := uint32(0)
	if p.counts[p.slotLanes] != 0 {
		matchSays = 1 + isZero(p.matchSymbol&mask^value)
	}
	p.rows[0] = (p.gateRows[0] + step) * p.rowSize
	p.rows[1] = (matchRows + (p.gateRows[1]+matchSays)*steps + step) * p.rowSize
	p.rows[2] = (questionRows + directCell) * p.rowSize
	for gate := fixedGates; gate < p.gates; gate++ {
		p.rows[gate%maxGates] = (p.gateRows[gate%maxGates] + phase) * p.rowSize
	}

	var logit int32
	if hasVectors {
		logit = askVector(&p.panel)
	} else {
		logit = p.askPortable()
	}
	probability := squash(logit)
	answer := coder.Bit(probability, isZero(symbol&mask^value))

	surprise := int32(answer<<rangecoder.ProbabilityBits - probability)
	weightStep, biasStep := (surprise*p.weightRate+512)>>10, (surprise*int32(p.recipe.biasRate)+128)>>8
	if hasVectors {
		learnVector(&p.panel, answer, weightStep, biasStep)
	} else {
		p.learnPortable(answer, weightStep, biasStep)
	}
	return answer
}

func isZero(v uint32) uint32 { return uint32((uint64(v) - 1) >> 63) }

// offer asks whether symbol is candidate, after tried others.
func (p *predictor) offer(coder *rangecoder.Coder, symbol, candidate, tried uint32) bool {
	phase := min(tried, laterCandidate)
	return p.decide(coder, symbol, 0xFF, candidate, tried, phase, phase*laterCandidateCells+candidate) != 0
}

// nextCandidate returns the latest follower still in the running of the deepest
// ranked context that has one, or noSymbol.
func (p *predictor) nextCandidate() uint32 {
	var symbols, counts uint64
	for lane := int(p.recipe.ranked) - 1; lane >= 0; lane-- {
		if s, c := p.symbols[lane%maxLanes], p.counts[lane%maxLanes]; c != 0 {
			symbols, counts = s, c
		}
	}
	if counts == 0 {
		return noSymbol
	}
	return uint32(byte(symbols >> ((bits.Len64(counts) - 1) & 56)))
}

// codeRanked codes symbol by offering candidates in rank order, and then by its
// bits. Candidates that were ruled out before the call count as tried.
func (p *predictor) codeRanked(coder *rangecoder.Coder, symbol, tried uint32, matchLeads bool) uint32 {
	limit := uint32(p.recipe.candidates)
	if p.missRate>>8 > int32(p.recipe.missLimit) {
		limit = min(limit, 1)
	}
	p.missRate -= p.missRate >> 5
	for ; tried < limit; tried++ {
		candidate := p.matchSymbol
		if tried > 0 || !matchLeads {
			if candidate = p.nextCandidate(); candidate == noSymbol {
				break
			}
		}
		if p.offer(coder, symbol, candidate, tried) {
			return candidate
		}
	}
	p.missRate += 1 << 11
	return p.codeBits(coder, symbol)
}

// codeBase codes symbol by offering the bases in a fixed order, so that direct
// lanes know which are already ruled out. A line end is offered first if the
// line above ended here.
func (p *predictor) codeBase(coder *rangecoder.Coder, symbol, tried uint32, letterCase, above byte) uint32 {
	if isLineEnd(above) {
		if p.offer(coder, symbol, uint32(above), tried) {
			return uint32(above)
		}
		tried++
	}
	for _, base := range []byte(baseLetters) {
		if candidate := uint32(base | letterCase); p.offer(coder, symbol, candidate, tried) {
			return candidate
		}
		tried++
	}
	return p.codeBits(coder, symbol)
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func (p *predictor) codeBits(coder *rangecoder.Coder, symbol uint32) uint32 {
	high := p.codeNibble(coder, symbol, 0, bitCells)
	return high<<4 | p.codeNibble(coder, symbol, 4, bitCells+16+16*high)
}

func (p *predictor) codeNibble(coder *rangecoder.Coder, symbol, firstBit, firstCell uint32) uint32 {
	node := uint32(1)
	for bit := firstBit; bit < firstBit+4; bit++ {
		mask := uint32(0x80) >> bit
		node += node + p.decide(coder, symbol, mask, mask, maxCandidates+bit, bitByBit, firstCell+node)
	}
	return node - 16
}
