package graph

import (
	"math/bits"
	"sync"
)

// Bit is one bit in the fixed-point unit of gains and prices. They are integers
// so that every CPU prunes alike.
const Bit = 1 << 16

const (
	logTableBits = 12
	logTableSize = 1 << logTableBits
	log2E        = 6196328019 // in units of 2^-32
)

// logTables holds base-2 logarithms.
type logTables struct {
	fractions  [logTableSize + 1]uint64 // of 1 + i/logTableSize, in units of 2^-32
	factorials [logTableSize]int64      // of i!, in units of 1/Bit
}

var logarithms = sync.OnceValue(func() *logTables {
	t := new(logTables)
	for i := range logTableSize {
		// Squaring a number doubles its logarithm, and so brings up the next digit.
		x := uint64(logTableSize+i) << (62 - logTableBits)
		for range 32 {
			high, low := bits.Mul64(x, x)
			x = high<<2 | low>>62
			digit := x >> 63
			x >>= digit
			t.fractions[i] = t.fractions[i]<<1 | digit
		}
	}
	t.fractions[logTableSize] = 1 << 32
	var sum uint64
	for i := 1; i < logTableSize; i++ {
		sum += t.log(uint32(i))
		t.factorials[i] = int64(sum >> 16)
	}
	return t
})

// log returns the logarithm of n > 0 in units of 2^-32.
func (t *logTables) log(n uint32) uint64 {
	const restBits = 32 - logTableBits
	whole := bits.Len32(n) - 1
	fraction := n << (32 - whole)
	low, high := t.fractions[fraction>>restBits], t.fractions[fraction>>restBits+1]
	return uint64(whole)<<32 + low + (high-low)*uint64(fraction&(1<<restBits-1))>>restBits
}

// factorial returns the logarithm of n! in units of 1/Bit.
func (t *logTables) factorial(n uint32) int64 {
	if n < logTableSize {
		return t.factorials[n]
	}
	return t.stirling(n)
}

func (t *logTables) stirling(n uint32) int64 {
	const halfLogTwoPi = 86884
	log := t.log(n)
	high, low := bits.Mul64(uint64(n), log-log2E)
	return int64(high<<48|low>>16) + int64(log>>17) + halfLogTwoPi
}

// Log returns the base-2 logarithm of n > 0 in units of 1/Bit.
func Log(n uint32) int64 { return int64(logarithms().log(n) >> 16) }
