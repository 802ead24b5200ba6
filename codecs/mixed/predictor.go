package mixed

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	maxCandidates = 8
	noSymbol      = 256

	// A direct lane's row has a cell for each first candidate, each later one,
	// and each bit in the light of the bits before it.
	laterCandidateCells = 256
	bitCells            = 512
	nibbleCells         = 16
	directRowCells      = bitCells + (1+16)*nibbleCells
)

// The phases of a byte's questions.
const (
	firstCandidate = iota
	laterCandidate
	bitByBit
)

// A predictor codes bytes of one kind of span by putting questions to its lanes.
// symbol.go chooses the questions; mixer.go and light.go weigh the answers.
type predictor struct {
	laneSet
	recipe *recipe
	coder  *rangecoder.Coder

	// expected is the first matcher's byte, or noSymbol.
	expected uint32
	// unsaved is a byte that the slots have yet to take in, or noSymbol. Putting
	// that off gives the CPU work to do while the next slots arrive.
	unsaved uint32
	// missRate is how often every candidate has lately been wrong, of 65536.
	missRate uint32

	// compact is set if the lanes fit in the vector registers.
	compact bool
	// usesExpected is set if a context or gate depends on the matchers.
	usesExpected bool

	mixer    mixerState
	light    lightState
	shortcut *shortcut
}

func cellCount(r *recipe, directBits int) int {
	return (len(r.slots)+len(r.matchKeys))*laneCells + rowStep<<directBits + directRowCells
}

func newPredictor(arena *offheap.Arena, r *recipe, coder *rangecoder.Coder, slots []slot, directBits int) *predictor {
	p := &predictor{recipe: r, coder: coder, unsaved: noSymbol}
	p.slots = slots
	p.cells = offheap.Make[cell](arena, cellCount(r, directBits))
	p.weights = offheap.Make[int32](arena, weightCount(r))
	p.shortcut = &offheap.Make[shortcut](arena, 1)[0]
	p.lanes, p.slotLanes, p.firstDirect = r.lanes(), len(r.slots), len(r.slots)+len(r.matchKeys)
	p.gates = fixedGates + len(r.gates)
	p.bucketShift = uint64(bits.LeadingZeros64(uint64(len(slots)/bucketSlots - 1)))
	p.directShift = uint64(64 - directBits)
	p.directCells = uint32(p.firstDirect * laneCells)
	p.baseWeight = int32(weightOne / p.lanes)
	p.countLimit = uint64(r.countLimit)
	p.compact = p.lanes <= groupLanes && p.gates <= fixedGates+1 && r.ranked <= groupLanes/2
	p.usesExpected = r.uses(func(f fact) bool { return f == factExpected })
	for lane := range p.lanes {
		p.laneStart[lane], p.cellLimit[lane] = uint32(lane)*laneCells, maxCellCount
		if lane < p.slotLanes {
			p.selectors[lane], p.isSlot[lane] = r.slots[lane].selector(lane), ^uint32(0)
		} else if lane >= p.firstDirect {
			p.selectors[lane] = r.direct[lane-p.firstDirect].selector(lane)
			p.isDirect[lane], p.cellLimit[lane] = ^uint32(0), uint32(r.directLimit)
		}
	}
	return p
}

// prepare loads the lanes for the next byte, whose contexts have been hashed.
func (p *predictor) prepare(f *factValues, matchers []matcher) {
	p.expected = matchers[0].expected
	for i := range matchers {
		m, lane := &matchers[i], uint(p.slotLanes+i)%maxLanes
		history := uint32(min(m.missCount, 7))*2 + isZero(m.expected^matchers[len(matchers)-1-i].expected)
		p.firstCell[lane] = p.laneStart[lane] + history*historyCells
		p.symbols[lane] = uint64(byte(m.expected)) << frontShift
		p.counts[lane] = uint64(min(m.length+1, 255)) & uint64(m.expected/noSymbol-1) << frontShift
	}
	p.save()
	if hasVectors {
		loadSlotsVector(&p.laneSet)
	} else {
		p.loadSlotsPortable()
	}
	if p.recipe.light {
		p.prepareLight(&matchers[0])
	} else {
		p.prepareMixer(f, &matchers[0])
	}
}

// save lets the slots take in the last byte, if they have not.
func (p *predictor) save() {
	switch {
	case p.unsaved == noSymbol:
	case hasVectors:
		updateSlotsVector(&p.laneSet, p.unsaved)
	default:
		p.updateSlotsPortable(p.unsaved)
	}
	p.unsaved = noSymbol
}

// isZero is 1 if v is 0, and otherwise 0, with no branch.
func isZero(v uint32) uint32 { return uint32((uint64(v) - 1) >> 63) }
