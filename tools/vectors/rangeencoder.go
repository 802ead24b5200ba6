package main

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// A rangeEncoder follows spec/rangecoder.md. The codecs' own is internal to them.
type rangeEncoder struct {
	out        []byte
	low, width uint64
}

func newRangeEncoder() *rangeEncoder { return &rangeEncoder{width: math.MaxUint64} }

// carry adds 1 to a big-endian number.
func carry(number []byte) {
	for i := len(number) - 1; i >= 0; i-- {
		number[i]++
		if number[i] != 0 {
			return
		}
	}
}

func (e *rangeEncoder) narrow(skip, width uint64) {
	e.low += skip
	if e.low < skip {
		carry(e.out)
	}
	e.width = width
	if width < 1<<32 {
		e.out = binary.BigEndian.AppendUint32(e.out, uint32(e.low>>32))
		e.low, e.width = e.low<<32, width<<32
	}
}

// decide writes what Bit(p) reads, and returns by how much p missed it.
func (e *rangeEncoder) decide(p int, yes bool) (miss int) {
	bound := e.width >> 16 * uint64(p)
	if yes {
		e.narrow(0, bound)
		return 65536 - p
	}
	e.narrow(bound, e.width-bound)
	return -p
}

func (e *rangeEncoder) finish() []byte {
	e.narrow(1<<32-1, 0)
	return e.out
}

// A tree is the estimates for a value of a few bits (spec/mixed.md, sections 1 and 3).
type tree [32]struct {
	// lean is the estimate's p less 2²¹, so that it starts at 0.
	lean  int64
	count uint
}

func (t *tree) write(e *rangeEncoder, depth int, value uint64) {
	for node := uint64(1); depth > 0; depth-- {
		bit, estimate := value>>(depth-1)&1, &t[node]
		p := estimate.lean + 1<<21
		e.decide(int(max(p>>6, 1)), bit == 1)
		estimate.lean += (int64(bit)*(1<<22-1) - p) >> (bits.Len(estimate.count+3) - 1)
		estimate.count = min(estimate.count+1, 1020)
		node += node + bit
	}
}

func (t *tree) writeNumber(e *rangeEncoder, n uint64) {
	width := bits.Len64(n) - 1
	t.write(e, 5, uint64(width))
	unit := e.width >> width
	e.narrow(unit*(n-1<<width), unit)
}
