//go:build !purego

package reflate

import "golang.org/x/sys/cpu"

// indexPair is indexPairGo, 32 bytes at a time.
func indexPair(b []byte) int {
	at := 0
	if cpu.X86.HasAVX2 {
		at = skipToPair(b)
	}
	return at + indexPairGo(b[at:])
}

// skipToPair returns where the first pair lies, or else where fewer than 33 bytes are left.
//
//go:noescape
func skipToPair(b []byte) int
