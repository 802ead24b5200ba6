// Package prefix measures matches, for the encoders that look for repeats.
package prefix

import (
	"encoding/binary"
	"math/bits"
)

// Common counts the equal bytes at the start of a and b, which is no longer than a.
// It replaces a loop over bytes by one over 8 at a time.
func Common(a, b []byte) int {
	a = a[:len(b)]
	n := 0
	for ; n+8 <= len(b); n += 8 {
		if differ := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); differ != 0 {
			return n + bits.TrailingZeros64(differ)/8
		}
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
