package sample

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// Reads is FASTQ, whose reads cover a short genome many times.
func (s Source) Reads(n int) []byte {
	genome, x := s.Letters(2000, "ACGT"), 0
	return fill(n, func(data []byte) []byte {
		x += s.IntN(300)
		bases := genome[s.IntN(1900):][:60+s.IntN(40)]
		return fmt.Appendf(data, "@run7:1:%d:%d\n%s\n+\n%s\n", x, s.IntN(2000), bases, s.Letters(len(bases), "IIIIIIHHG?#"))
	})
}

// Sequences is FASTA over an alphabet, in lines of 60, with many sequences that differ little.
func (s Source) Sequences(n int, alphabet string) []byte {
	families := s.Letters(3000, alphabet)
	return fill(n, func(data []byte) []byte {
		sequence := slices.Clone(families[300*s.IntN(9):][:200+s.IntN(400)])
		sequence[s.IntN(len(sequence))] = alphabet[0]
		data = fmt.Appendf(data, ">id%d of family %d\n", len(data), s.IntN(9))
		for line := range slices.Chunk(sequence, 60) {
			data = append(append(data, line...), '\n')
		}
		return data
	})
}

// Table is rows of a counter, a time, a measure that wanders, and names, some in quotes.
func (s Source) Table(n int, delimiter byte) []byte {
	row, seconds, measure := 0, 0, 50_000
	names := []string{"ash", "birch", `"elm` + string(delimiter) + ` wych"`, `"the ""old"" oak"`, "\"two\nlines\"", "yew", "fir", "lime"}
	return fill(n, func(data []byte) []byte {
		row, seconds, measure = row+1, seconds+s.IntN(5), measure+s.IntN(21)-10
		name := names[s.IntN(4)+4*s.IntN(2)]
		if name == names[4] && s.IntN(20) > 0 {
			name = names[0]
		}
		return fmt.Appendf(data, "%[2]d%[1]c%02[3]d:%02[4]d:%02[5]d%[1]c%[6]d.%02[7]d%[1]c%[8]s\n", delimiter,
			row, seconds/3600, seconds/60%60, seconds%60, measure/100, measure%100, name)
	})
}

// ARM64 looks like ARM64 code. Its calls and page addresses have a few targets.
func (s Source) ARM64(n int) []byte {
	return fill(n, func(data []byte) []byte {
		at, register := uint32(len(data)), s.Uint32N(4)
		page := 7*s.Uint32N(3) - at>>12
		for _, instruction := range []uint32{
			0x90000000 | page&3<<29 | page&0x1FFFFC<<3 | register, 0xF9400000 | s.Uint32N(8)<<10 | register, 0xAA0003E0 | register<<16,
			0x91002000, 0x94000000 | (1000*s.Uint32N(6)-at/4-4)&0x03FFFFFF, 0x54000041,
		} {
			data = binary.LittleEndian.AppendUint32(data, instruction)
		}
		return data
	})
}
