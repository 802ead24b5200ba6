//go:build !purego

package steps

import "golang.org/x/sys/cpu"

// markStarts is the twin of [Tokens.markStartsPortable]. It relies on the bytes from 0x80 up being
// small letters until the wide leads start at 0xE0.
func (t *Tokens) markStarts(starts []uint64, text []byte) {
	if !cpu.X86.HasAVX2 {
		t.markStartsPortable(starts, text)
		return
	}
	const vector = 32
	var classes [chunkBytes + stretch + vector]byte
	n := len(starts)*stretch + vector
	classifyVector(classes[:n], &text[:n][0], t)
	markVector(starts, &classes[0])
}

//go:noescape
func classifyVector(classes []byte, text *byte, tokens *Tokens)

//go:noescape
func markVector(starts []uint64, classes *byte)
