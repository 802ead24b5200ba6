package codectest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
)

type sample struct {
	name string
	data []byte
}

func (s sample) String() string { return fmt.Sprintf("%s, %d bytes", s.name, len(s.data)) }

// thresholdSamples has every small size, and the sizes around each power of two.
func thresholdSamples() []sample {
	var samples []sample
	for n := range 70 {
		samples = append(samples, sample{"text", text(n)}, sample{"noise", noise(n, 256)}, sample{"zeros", make([]byte, n)})
	}
	for n := 128; n <= 1<<16; n *= 2 {
		samples = append(samples, sample{"text", text(n - 1)}, sample{"text", text(n)}, sample{"text", text(n + 1)})
	}
	return samples
}

// variedSamples has data of many kinds, about n bytes of each.
func variedSamples(n int) []sample {
	part := noise(n/4, 256)
	return []sample{
		{"text", text(n)},
		{"noise", noise(n, 256)},
		{"noise of two symbols", noise(n, 2)},
		{"noise of four symbols", noise(n, 4)},
		{"zeros", make([]byte, n)},
		{"a run with a late surprise", append(bytes.Repeat([]byte{0xff}, n), 0, 0xff)},
		{"a Fibonacci word", fibonacci(n)},
		{"counting records", records(n)},
		{"noise repeated among text", slices.Concat(part, text(n/4), part, make([]byte, n/4))},
	}
}

func newRandom(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func noise(n, symbols int) []byte {
	random := newRandom(n)
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.Uint64() % uint64(symbols))
	}
	return data
}

// text returns lines of made-up words, some far more common than others.
func text(n int) []byte {
	const letters = "eeetttaaooiinnsshrdlcumwfgypbvk"
	random := newRandom(n)
	words := make([][]byte, 500)
	for i := range words {
		for range 1 + random.IntN(9) {
			words[i] = append(words[i], letters[random.IntN(len(letters))])
		}
	}
	var data []byte
	for len(data) < n {
		data = append(data, words[random.IntN(1+random.IntN(len(words)))]...)
		data = append(data, "        ,\n"[random.IntN(10)])
	}
	return data[:n]
}

func fibonacci(n int) []byte {
	word, previous := []byte("ab"), 1
	for len(word) < n {
		word, previous = append(word, word[:previous]...), len(word)
	}
	return word[:n]
}

func records(n int) []byte {
	var data []byte
	for i := uint32(0); len(data) < n; i++ {
		data = binary.LittleEndian.AppendUint32(data, i)
		data = binary.BigEndian.AppendUint16(data, uint16(i*i))
	}
	return data[:n]
}
