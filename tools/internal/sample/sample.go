// Package sample makes up file contents of the kinds that the codecs tell apart.
package sample

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A Source gives the same contents for the same seed. Its methods that take n
// return n bytes.
type Source struct{ *rand.Rand }

// New returns the source for a seed.
func New(seed uint64) Source { return Source{rand.New(rand.NewPCG(seed, 1))} }

// Noise cannot be compressed.
func (s Source) Noise(n int) []byte {
	return fill(n, func(data []byte) []byte { return binary.LittleEndian.AppendUint64(data, s.Uint64()) })
}

// Letters draws each byte from those of a string, so one that is repeated there is likelier.
func (s Source) Letters(n int, letters string) []byte {
	return fill(n, func(data []byte) []byte { return append(data, letters[s.IntN(len(letters))]) })
}

func fill(n int, grow func([]byte) []byte) (data []byte) {
	for len(data) < n {
		data = grow(data)
	}
	return data[:n]
}

// Text is sentences, log lines and code, in a language of a few syllables.
func (s Source) Text(n int) []byte {
	syllables := strings.Fields("ka lo mi ren tu sha vel or in é Zu Qo")
	word := func() string {
		number := s.IntN(1 + s.IntN(400))
		return syllables[number%12] + syllables[number/12%12] + strings.Repeat("n", number/144)
	}
	return fill(n, func(data []byte) []byte {
		switch s.IntN(12) {
		case 0, 1, 2:
			return fmt.Appendf(data, "[%06d] gate %d let a parcel through and found nothing wrong with it\n", len(data), s.IntN(3))
		case 3, 4:
			return fmt.Appendf(data, "%*s%s{%s[%d], (\"%s\")} <%s>\r\n", 2*s.IntN(4), "", word(), word(), s.IntN(99), word(), word())
		case 5:
			return fmt.Appendf(data, "\t%s %c %s\n\n", word(), `<">)`[s.IntN(4)], word())
		case 6:
			return fmt.Appendf(data, "%*s", s.IntN(2)*s.IntN(300), word())
		}
		return fmt.Appendf(data, "%s %s %s; %s %s.\n", word(), word(), word(), word(), word())
	})
}

// Records is rows of 16-bit numbers, each of which wanders from the one above.
func (s Source) Records(n, columns int) []byte {
	row := make([]uint16, columns)
	for i := range row {
		row[i] = uint16(s.IntN(8000))
	}
	return fill(n, func(data []byte) []byte {
		for i := range row {
			if s.IntN(4) == 0 {
				row[i] += uint16(s.IntN(9) - 4)
			}
			data = binary.LittleEndian.AppendUint16(data, row[i])
		}
		return data
	})
}

// Calls looks like x86 code. Most of its calls and jumps go to a few addresses,
// forwards and backwards; some operands are too far to be rewritten, or hold an opcode.
func (s Source) Calls(n int) []byte {
	return fill(n, func(data []byte) []byte {
		data = append(data, 0x8B, 0x45, byte(4*s.IntN(5)), 0x01, "\xE8\xE8\xE9"[s.IntN(3)])
		operand := uint32(s.IntN(6)*n/5 - len(data) - 4)
		if s.IntN(20) == 0 {
			operand = []uint32{0x12E80034, 0x00FFFFF0, 0xFF000010, 0x00E9E8E8}[s.IntN(4)]
		}
		return binary.LittleEndian.AppendUint32(data, operand)
	})
}

// DNA is FASTA: a sequence, a mutated copy in lower case, and its reverse complement.
func (s Source) DNA(n int) []byte {
	forward := s.Letters(n/3+1, "AACGTT")
	mutant, reverse := bytes.ToLower(forward), slices.Clone(forward)
	slices.Reverse(reverse)
	for i, base := range reverse {
		reverse[i] = "TGCA"[strings.IndexByte("ACGT", base)]
		if s.IntN(150) == 0 {
			mutant[i] = "acgtn"[s.IntN(5)]
		}
	}
	copy(mutant[len(mutant)/2:], "nnnnnnnnnn")
	var data []byte
	for i, sequence := range [][]byte{forward, mutant, reverse} {
		data = fmt.Appendf(data, ">strand %d\n", i)
		for line := range slices.Chunk(sequence, 60+7*i) {
			data = append(append(data, line...), []string{"\n", "\r\n"}[i%2]...)
		}
	}
	return data[:n]
}

// Medley has a part of each kind, of about the given size, and long repeats of some.
func (s Source) Medley(part int) []byte {
	text, calls, dna := s.Text(part), s.Calls(part), s.DNA(part)
	return slices.Concat(text, s.Records(part, 7), s.Noise(part/2), dna, dna[:part/2], calls,
		s.Text(part), calls[:part/2], text[:part/2], s.Text(part/4))
}
