package main

import "math/bits"

// This file is mixed.md, section 1.

const (
	none = 256

	ha uint64 = 0x9E3779B97F4A7C15
	hb uint64 = 0xC2B2AE3D27D4EB4F
	hc uint64 = 0xD6E8FEB86659FD93
	hs uint64 = 0xA0761D6478BD642F
)

func bitLen(v int) int { return bits.Len(uint(v)) }

// lowBits is v & (2^n - 1), for n up to 64.
func lowBits(v uint64, n int) uint64 { return v & (1<<n - 1) }

func finish(h uint64) uint64 { return (h ^ h>>32) * ha }

func log(v int) int {
	e := bitLen(v) - 1
	return 256*e + ((v<<8)>>e)&255
}

func class(v int) int { return clamp(log(2*v+1)>>7-2, 0, 15) }

var against = tabulateAgainst()

func tabulateAgainst() (table [2048]int) {
	odds := uint64(1 << 32)
	for k := range table {
		table[k] = int(max(odds*65536/(odds+1<<32), 1))
		odds = (odds * 4271771996) >> 32
	}
	return table
}

func squash(logit int32) int {
	k := clamp(int(logit>>13), -2047, 2047)
	if k > 0 {
		return 65536 - against[k]
	}
	return against[-k]
}

// An estimate keeps prob less 2^21, so that its zero value is the one it starts with.
type estimate struct {
	lean int32
	age  int32
}

func (e *estimate) prob() int { return int(e.lean) + 1<<21 }

func (e *estimate) update(answer, maxAge int) {
	e.lean += int32((answer*(1<<22-1) - e.prob()) >> (bitLen(int(e.age)+3) - 1))
	e.age = min(e.age+1, int32(maxAge))
}

func (e *estimate) chance() int { return max(e.prob()>>6, 1) }
