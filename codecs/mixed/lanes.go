package mixed

import "math/bits"

const (
	groupLanes = 8 // lanes in one vector
	maxLanes   = 4 * groupLanes
	maxGates   = 8

	// A lane with followers owns a cell for each history, phase and evidence. The commonest
	// evidence comes first, and without the spare cache line would fall in one set of the cache.
	histories     = 16
	phases        = 3
	evidenceCells = 16*16*2 + 8
	historyCells  = phases * evidenceCells
	laneCells     = histories * historyCells

	// A direct lane's row starts at a multiple of rowStep, and rows overlap.
	rowStep = 16

	cellCountBits = 10
	maxCellCount  = 1020
	cellHalf      = 1 << 31
)

// A cell is what has been learned about one situation. The zero cell knows nothing.
type cell struct {
	// state has a 22-bit probability of "yes", with its top bit flipped, above
	// a 10-bit count of updates.
	state uint32
	// bias is added to the logit, in units of 2^-20 bit.
	bias int32
}

// A selector says which facts make up a lane's context.
type selector struct {
	historyMask, maskA, maskB, salt uint64
	factA, factB                    uint32
}

// A question asks whether byte&mask == value.
type question struct {
	mask, value uint32
	// phaseCell and directCell pick the cell in lanes with and without followers.
	phaseCell, directCell uint32
}

// An evidence is what a group's followers say to a question. Only symbol_amd64.s keeps it.
//
//nolint:unused // the assembly uses it
type evidence struct {
	outside, inside    [groupLanes]uint64
	cellIndex, counted [groupLanes]uint32
	directCell         uint32
	_                  [60]byte // fills the cache line
}

// A laneSet is the set of contexts, one to a lane, that is asked about each byte.
// Slot lanes come first, then match lanes, then direct lanes. Its five steps
// (hashContexts, loadSlots, predict, update, updateSlots) are written here and in
// slot.go in plain Go, and again in assembly for AVX2 and NEON.
type laneSet struct {
	// symbols and counts are each lane's followers, laid out as in a slot.
	// A follower that has been ruled out has count 0, and so has the tag byte.
	symbols, counts [maxLanes]uint64
	inside          [maxLanes]uint64 // the counts that the last question took in
	loaded          [maxLanes]uint64 // counts and tag as loadSlots found them

	firstCell [maxLanes]uint32
	laneStart [maxLanes]uint32 // where the cells of a lane with followers start
	isSlot    [maxLanes]uint32 // all ones or zero, as is the next
	isDirect  [maxLanes]uint32
	cellLimit [maxLanes]uint32
	cellIndex [maxLanes]uint32 // from predict to update, as are the next four
	cellState [maxLanes]uint32
	cellBias  [maxLanes]int32
	learned   [maxLanes]int32 // the logit of the cell's probability
	counted   [maxLanes]int32 // the logit of the counts themselves

	hash      [maxLanes]uint64 // from hashContexts to loadSlots
	slotIndex [maxLanes]uint32 // from loadSlots to updateSlots
	selectors [maxLanes]selector

	ahead     [2]evidence        //nolint:unused // for the next question, after no and after yes
	phaseCell [groupLanes]uint32 //nolint:unused // firstCell, moved on to the present phase

	question question
	rows     [maxGates]uint32 // where each gate's weights start

	slots   []slot
	cells   []cell
	weights []int32 // a row has 8 for learned, then 8 for counted, for each group

	lanes, slotLanes, firstDirect, gates int
	bucketShift, directShift             uint64
	directCells                          uint32 // where the direct lanes' cells start
	baseWeight                           int32
	countLimit                           uint64
}

// log2 is 256·log2(v) with the mantissa taken as linear, for v below 2^24. It is
// what the vector code reads off a conversion to floating point.
func log2(v uint32) int32 {
	exponent := bits.Len32(v) - 1
	return int32(exponent<<8) + int32(v<<8>>exponent&255)
}

// countClass maps log2(2·count+1) to 0, 1, 2, 3 for those counts, and then to
// half octaves.
func countClass(logCount int32) uint32 {
	return uint32(min(max(logCount>>7-2, 0), 15))
}

// predictPortable returns the logit of "yes" in units of 2^-20 bit.
func (p *laneSet) predictPortable() int32 {
	q := p.question
	var logit int32
	for lane := range p.lanes {
		inside := p.counts[lane] & equalBytes(p.symbols[lane]&(uint64(q.mask)*eachByte), q.value)
		outside := p.counts[lane] ^ inside
		yes, no := log2(2*sumBytes(inside)+1), log2(2*sumBytes(outside)+1)
		index := q.phaseCell + countClass(yes)<<5 + countClass(no)<<1
		if inside > outside { // the latest follower still in the running says yes
			index++
		}
		if p.isDirect[lane] != 0 {
			index = q.directCell
		}
		index += p.firstCell[lane]

		c := p.cells[index]
		probability := (c.state^cellHalf)>>15 | 1
		learned, counted := log2(probability)-log2(1<<17-probability), yes-no
		if p.isDirect[lane] != 0 {
			counted = int32(c.state) >> 22
		}
		p.inside[lane], p.cellIndex[lane], p.cellState[lane], p.cellBias[lane] = inside, index, c.state, c.bias
		p.learned[lane], p.counted[lane] = learned, counted

		learnedWeight, countedWeight := p.baseWeight, int32(0)
		for _, row := range p.rows[:p.gates] {
			at := weightIndex(row, lane)
			learnedWeight += p.weights[at]
			countedWeight += p.weights[at+groupLanes]
		}
		logit += c.bias + learnedWeight>>12*learned + countedWeight>>12*counted
	}
	return logit
}

func weightIndex(row uint32, lane int) int {
	return int(row) + lane + lane&^(groupLanes-1)
}

// updatePortable moves what predict used towards the answer, and rules out the
// followers that the answer excludes.
func (p *laneSet) updatePortable(answer uint32, weightStep, biasStep int32) {
	for lane := range p.lanes {
		learnedStep := (p.learned[lane]*weightStep + 512) >> 10
		countedStep := (p.counted[lane]*weightStep + 512) >> 10
		for _, row := range p.rows[:p.gates] {
			at := weightIndex(row, lane)
			p.weights[at] += learnedStep
			p.weights[at+groupLanes] += countedStep
		}

		p.cells[p.cellIndex[lane]] = cell{
			state: updatedState(p.cellState[lane], answer, p.cellLimit[lane]),
			bias:  p.cellBias[lane] + biasStep,
		}
		p.counts[lane] = p.inside[lane] ^ p.counts[lane]&(uint64(answer)-1)
	}
}

// updatedState moves a cell's probability towards bit by about 1/count.
func updatedState(state, bit, countLimit uint32) uint32 {
	probability, count := int32((state^cellHalf)>>cellCountBits), state&(1<<cellCountBits-1)
	probability += (int32(-bit>>cellCountBits) - probability) >> (bits.Len32((count+3)>>1) & 31)
	return (uint32(probability)<<cellCountBits | min(count+1, countLimit)) ^ cellHalf
}

// ruleOut drops symbol from every lane's followers.
func (p *laneSet) ruleOut(symbol uint32) {
	for lane := range p.firstDirect {
		p.counts[lane] &^= equalBytes(p.symbols[lane], symbol)
	}
}
