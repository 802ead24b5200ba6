package dynamic

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// adaptive sends I as a flag for each symbol and R as a flag for each candidate
// (spec/dynamic.md, "The adaptive coder").
type adaptive struct {
	coder   *rangecoder.Coder
	history uint32 // the last two answers of isNew, the later one in bit 0

	isNewFlags [sizeClasses][countClasses][moreClasses][4]flag
	pickFlags  [shareClasses + 1][leftClasses][countClasses]flag
}

// A value's class is the number of these bounds that it exceeds.
var (
	sizeClass  = classes(1, 2, 3, 4, 6, 10, 20, 48)
	countClass = classes(1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 255)
	moreClass  = classes(0, 1, 3, 8)
	leftClass  = classes(1, 2, 3, 5, 9, 20, 64)
)

const (
	sizeClasses  = 9
	countClasses = 12
	moreClasses  = 5
	leftClasses  = 8
	shareClasses = 16
)

func classes(bounds ...int) (table [symbols + 1]uint8) {
	for _, bound := range bounds {
		for value := bound + 1; value < len(table); value++ {
			table[value]++
		}
	}
	return table
}

func (a *adaptive) isNew(t *tree, isNew bool) bool {
	size, total := t.size(t.active), t.total(t.active)
	if size == 0 || size == symbols {
		return size == 0
	}
	more := t.size(t.suffix(t.active)) - size
	f := &a.isNewFlags[sizeClass[size]][countClass[min(total, symbols)]][moreClass[more]][a.history]
	if *f == 0 {
		*f = newFlag(size, total+size+1)
	}
	bit := f.code(a.coder, isNew)
	a.history = (a.history<<1 | bit) & 3
	return bit == 1
}

func (a *adaptive) pick(candidates []cell, total uint32, symbol byte) int {
	for i, candidate := range candidates {
		count, left := candidate.count(), uint32(len(candidates)-i)
		f := &a.pickFlags[count*shareClasses/total][leftClass[left]][countClass[min(count, symbols)]]
		if *f == 0 {
			*f = newFlag(count, total+left)
		}
		if f.code(a.coder, candidate.symbol() == symbol) == 1 {
			return i
		}
		total -= count
	}
	return -1
}

func (a *adaptive) pickUnseen(index, n int) int {
	if n == 0 {
		return -1
	}
	return int(a.coder.Uniform(uint32(index), uint32(n)))
}

// A flag is an adaptive probability of yes, in its high 22 bits, and in its low
// 10 the inverse of the rate at which that moves. It is 0 until first used.
type flag uint32

const (
	flagBits     = 22
	divisorBits  = 10
	firstDivisor = 6
	lastDivisor  = 512
)

// reciprocals replaces a division in flag.code.
var reciprocals = func() (table [1 << divisorBits]int32) {
	for divisor := firstDivisor; divisor <= lastDivisor; divisor++ {
		table[divisor] = int32(1 << 16 / divisor)
	}
	return table
}()

// newFlag returns a flag that starts at the probability part/whole, below 1.
func newFlag(part, whole uint32) flag {
	return flag(uint64(part)<<flagBits/uint64(whole))<<divisorBits | firstDivisor
}

func (f *flag) code(coder *rangecoder.Coder, yes bool) uint32 {
	var bit uint32
	if yes {
		bit = 1
	}
	p, divisor := int64(*f>>divisorBits), *f%(1<<divisorBits)
	bit = coder.Bit(max(uint32(p>>(flagBits-rangecoder.ProbabilityBits)), 1), bit)
	p += (int64(bit)*(1<<flagBits-1) - p) * int64(reciprocals[divisor]) >> 16
	*f = flag(p)<<divisorBits | min(divisor+1, lastDivisor)
	return bit
}
