package frozen

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

const (
	logitBits = 10 // a weight of 1<<logitBits doubles the odds
	maxLogit  = 11
	stepBits  = 5 // the logit's low bits, which the probability ignores
)

// A row has a weight for each kind of decision.
const (
	maxNumberBits = 15
	sizeWeights   = 0                           // has the number more bits than 0 to 14?
	digitWeights  = sizeWeights + maxNumberBits // the second bit of a number of 2 to 15
	flagWeights   = digitWeights + maxNumberBits - 1
	rowWeights    = 32
)

type row [rowWeights]int16

// probabilities holds 1/(1+2^-logit) in the range coder's units, with straight
// lines between whole logits.
var probabilities = func() (table [2 * maxLogit << (logitBits - stepBits)]uint16) {
	const steps = 1 << (logitBits - stepBits)
	whole := func(i int) int64 { return int64(rangecoder.One) << i / (1<<i + 1<<maxLogit) }
	for i := range table {
		low, high := whole(i/steps), whole(i/steps+1)
		table[i] = uint16(low + (high-low)*int64(i%steps)/steps)
	}
	return table
}()

// A topic codes one kind of fact about the graph as yes-or-no decisions. The odds
// of each are the product of three learned factors, one for each context. The same
// code encodes and decodes: a decoder ignores the value that it is given.
type topic struct {
	coder   *rangecoder.Coder
	a, b, c *row  // those of the contexts in hand
	rate    int32 // how far a weight moves for a miss of 1
	opened  uint32
	tables  [3][256]row
}

// open sets the contexts for the next fact. A topic learns quickly at first and then settles.
func (t *topic) open(a, b, c uint8) {
	t.a, t.b, t.c = &t.tables[0][a], &t.tables[1][b], &t.tables[2][c]
	t.opened++
	if t.opened&(t.opened-1) == 0 {
		t.rate = int32(min(max(768-44*bits.Len32(t.opened), 64), 504))
	}
}

func (t *topic) decide(weight int, answer bool) bool {
	weight &= rowWeights - 1
	a, b, c := &t.a[weight], &t.b[weight], &t.c[weight]
	index := (int(*a)+int(*b)+int(*c))>>stepBits + len(probabilities)/2
	if uint(index) >= uint(len(probabilities)) {
		index = min(max(index, 0), len(probabilities)-1)
	}
	p := uint32(probabilities[index])
	var bit uint32
	if answer {
		bit = 1
	}
	bit = t.coder.Bit(p, bit)
	step := int16((int32(bit<<rangecoder.ProbabilityBits-p)*t.rate + 1<<15) >> 16)
	*a += step
	*b += step
	*c += step
	return bit == 1
}

func (t *topic) flag(which int, answer bool) bool { return t.decide(flagWeights+which, answer) }

// number codes a value from 0 to most: how many bits it has, in unary, and then
// those bits. A damaged stream can make it larger than most.
func (t *topic) number(value, most int) int {
	size := 0
	for ; most > 0 && t.decide(sizeWeights+size, value>>(size&15) != 0); most >>= 1 {
		size++
	}
	if size < 2 {
		return size
	}
	rest, top := (size-2)&15, 2
	if t.decide(digitWeights+rest, value>>rest&1 != 0) {
		top = 3
	}
	if rest == 0 {
		return top
	}
	return top<<rest | int(t.coder.Uniform(uint32(value&(1<<rest-1)), 1<<rest))
}

// scales holds, for each count up to the last of these bounds, how many it reaches.
var scales = func() (table [129]uint8) {
	for _, bound := range []int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128} {
		for count := bound; count < len(table); count++ {
			table[count]++
		}
	}
	return table
}()

// scale sorts a count, which is not negative, into one of 16 classes.
func scale(count int) uint8 { return scales[min(uint(count), uint(len(scales)-1))] }

func pair(high, low uint8) uint8 { return high<<4 | low }
