package mixed

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// maxLogit bounds a logit in units of 1/128 bit.
const maxLogit = 2047

// squashTable holds One/(1+2^(-logit/128)) at logit+maxLogit.
var squashTable = func() (table [2*maxLogit + 1]uint16) {
	const ratio = 4271771996 // 2^32 · 2^(-1/128)
	odds := uint64(1 << 32)
	for logit := range maxLogit + 1 {
		against := max(odds*rangecoder.One/(odds+1<<32), 1)
		table[maxLogit+logit] = uint16(rangecoder.One - against)
		table[maxLogit-logit] = uint16(against)
		odds = odds * ratio >> 32
	}
	return table
}()

// squash turns a logit in units of 2^-20 bit into a probability for the range coder.
func squash(logit int32) uint32 {
	return uint32(squashTable[min(max(logit>>13, -maxLogit), maxLogit)+maxLogit])
}
