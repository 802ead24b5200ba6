package frozen

import (
	"math/bits"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

const (
	logitBits = 10 // a weight of 1<<logitBits doubles the odds
	maxLogit  = 11
	stepBits  = 5 // the logit's bits that the probability ignores

	// A row has a weight for each decision of a number, and three for flags.
	maxNumberBits = 15
	sizeNodes     = 0
	digitNodes    = maxNumberBits - 2
	flagNodes     = digitNodes + maxNumberBits + 1
	rowWeights    = 32
)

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

type row [rowWeights]int16

// A topic is one kind of thing that is said about the graph. It has three
// tables, and learns quickly at first and then settles.
type topic struct {
	tables [3][256]row
	asked  uint32
}

// A question is a topic in one set of contexts. The odds of each of its
// decisions are the product of one learned factor from each row. The same code
// encodes and decodes: a decoder ignores the value that it is given.
type question struct {
	coder   *rangecoder.Coder
	a, b, c *row
	rate    int32
}

func (t *topic) ask(coder *rangecoder.Coder, a, b, c uint8) question {
	t.asked++
	return question{coder, &t.tables[0][a], &t.tables[1][b], &t.tables[2][c], rates[bits.Len32(t.asked)]}
}

var rates = func() (r [33]int32) {
	for i := range r {
		r[i] = int32(max(tRateMin, min(tRateMax, tRateMax-(i-tRateAt)*tRateStep)))
	}
	return
}()

func (q *question) decide(node int, answer bool) bool {
	a, b, c := &q.a[node%rowWeights], &q.b[node%rowWeights], &q.c[node%rowWeights]
	logit := int(*a) + int(*b) + int(*c)
	p := uint32(probabilities[min(max(logit>>stepBits+len(probabilities)/2, 0), len(probabilities)-1)])
	var bit uint32
	if answer {
		bit = 1
	}
	bit = q.coder.Bit(p, bit)
	step := int16(((int32(bit<<rangecoder.ProbabilityBits-p))*q.rate + 1<<15) >> 16)
	*a += step
	*b += step
	*c += step
	return bit == 1
}

func (q *question) flag(which int, answer bool) bool { return q.decide(flagNodes+which, answer) }

// number codes a value from 0 to most: how many bits it has, in unary, and then
// those bits. A damaged stream can make it larger than most.
func (q *question) number(value, most int) int {
	size, mostSize := 0, bits.Len(uint(most))
	for size < mostSize && q.decide(sizeNodes+size, value>>size != 0) {
		size++
	}
	if size < 2 {
		return size
	}
	rest := size - 2
	top := 2
	if q.decide(digitNodes+size, value>>rest&1 != 0) {
		top = 3
	}
	if rest == 0 {
		return top
	}
	return top<<rest | int(q.coder.Uniform(uint32(value&(1<<rest-1)), 1<<rest))
}

var scales = func() (table [129]uint8) {
	for _, bound := range []int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128} {
		for count := bound; count < len(table); count++ {
			table[count]++
		}
	}
	return table
}()

// scale sorts a count into one of 16 classes.
func scale(count int) uint8 { return scales[min(uint(count), uint(len(scales)-1))] }

func pair(high, low uint8) uint8 { return high<<4 | low }
