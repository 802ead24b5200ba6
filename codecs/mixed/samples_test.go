package mixed

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 4)) }

func noise(rng *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

// prose is indented lines of made-up words, with numbers, brackets and quotes.
func prose(rng *rand.Rand, n int) []byte {
	words := make([]string, 300)
	for i := range words {
		for range 2 + rng.IntN(7) {
			words[i] += string([]rune("eetaoinsrhldcuTWé")[rng.IntN(17)])
		}
	}
	word := func() string { return words[rng.IntN(1+rng.IntN(len(words)))] }
	var data []byte
	for len(data) < n {
		switch rng.IntN(4) {
		case 0:
			data = fmt.Appendf(data, "2026-01-05 worker[%d]: finished a job in the usual way after %d ms\n", rng.IntN(4), rng.IntN(300))
		case 1:
			data = fmt.Appendf(data, "\t%s(%q, {<%s>})\r\n", word(), word(), word())
		default:
			data = fmt.Appendf(data, "  %s %s, %s %s.\n", word(), word(), word(), word())
		}
	}
	return data[:n]
}

// table is binary rows whose columns each drift from the row above.
func table(rng *rand.Rand, n, stride int) []byte {
	data := noise(rng, n)
	for i := range data {
		switch {
		case i < stride:
			data[i] &= 0x3F
		case rng.IntN(6) == 0:
			data[i] = byte(rng.IntN(64))
		default:
			data[i] = data[i-stride]
		}
	}
	return data
}

// program is made-up x86 code that calls a few functions over and over.
func program(rng *rand.Rand, n int) []byte {
	var data []byte
	for len(data) < n {
		data = append(data, 0x48, 0x89, byte(rng.IntN(4)), 0, 0xE8+byte(rng.IntN(2)))
		data = binary.LittleEndian.AppendUint32(data, uint32(rng.IntN(8)*777-len(data)-4))
	}
	return data[:n]
}

func randomBases(rng *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = baseLetters[rng.IntN(4)]
	}
	return data
}

func oppositeStrand(strand []byte) []byte {
	opposite := make([]byte, len(strand))
	for i, base := range strand {
		opposite[len(strand)-1-i] = "TGCA"[strings.IndexByte("ACGT", base)]
	}
	return opposite
}

func fasta(sequence []byte, width int, lineEnd string) []byte {
	data := []byte(">sample" + lineEnd)
	for line := range slices.Chunk(sequence, width) {
		data = append(append(data, line...), lineEnd...)
	}
	return data
}

// genome has repeats on both strands, in both cases and at another line width.
func genome(rng *rand.Rand, n int) []byte {
	strand := randomBases(rng, n/3)
	mutated := slices.Clone(strand)
	for range n / 300 {
		mutated[rng.IntN(len(mutated))] = "ACGTN"[rng.IntN(5)]
	}
	return slices.Concat(fasta(strand, 60, "\n"), fasta(bytes.ToLower(mutated), 70, "\r\n"), fasta(oppositeStrand(strand), 61, "\n"))[:n]
}

// medley has every kind of span, each about size bytes long.
func medley(rng *rand.Rand, size int) []byte {
	code := program(rng, size)
	return slices.Concat(prose(rng, size), table(rng, size, 24), noise(rng, size/2), genome(rng, size), code,
		prose(rng, size), code[size/4:size/2], make([]byte, size/4), prose(rng, size/8))
}
