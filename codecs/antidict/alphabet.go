package antidict

import "math/bits"

// An Alphabet is a set of symbols, each one byte of the string. Their order and
// repeats do not matter.
type Alphabet string

// The alphabets of [Bits] and [ReadFASTA].
const (
	Binary Alphabet = "01"
	DNA    Alphabet = "ACGT"
)

// Bytes returns the alphabet of all 256 bytes.
func Bytes() Alphabet {
	const all = ^uint64(0)
	return Alphabet(symbolSet{all, all, all, all}.symbols())
}

// Used returns the alphabet of the bytes that occur in text, in ascending order.
func Used(text []byte) Alphabet {
	return Alphabet(setOf(text).symbols())
}

// Bits spells out data over the alphabet [Binary], most significant bit first.
func Bits(data []byte) []byte {
	text := make([]byte, 8*len(data))
	for i := range text {
		text[i] = '0' + data[i/8]>>(7-i%8)&1
	}
	return text
}

// symbols returns the alphabet in ascending order, each symbol once.
func (a Alphabet) symbols() []byte { return setOf([]byte(a)).symbols() }

func (a Alphabet) members() (members [256]bool) {
	for _, symbol := range []byte(a) {
		members[symbol] = true
	}
	return members
}

// A symbolSet holds numbers from 0 to 255. It is a struct and not an array so
// that it stays in registers.
type symbolSet struct{ w0, w1, w2, w3 uint64 }

func setOf(text []byte) symbolSet {
	var w [4]uint64
	for _, symbol := range text {
		w[symbol>>6] |= 1 << (symbol & 63)
	}
	return symbolSet{w[0], w[1], w[2], w[3]}
}

func (s symbolSet) union(t symbolSet) symbolSet {
	return symbolSet{s.w0 | t.w0, s.w1 | t.w1, s.w2 | t.w2, s.w3 | t.w3}
}

func (s symbolSet) without(t symbolSet) symbolSet {
	return symbolSet{s.w0 &^ t.w0, s.w1 &^ t.w1, s.w2 &^ t.w2, s.w3 &^ t.w3}
}

func (s symbolSet) empty() bool { return s.w0|s.w1|s.w2|s.w3 == 0 }

func (s symbolSet) words() [4]uint64 { return [4]uint64{s.w0, s.w1, s.w2, s.w3} }

func (s symbolSet) len() int {
	return bits.OnesCount64(s.w0) + bits.OnesCount64(s.w1) + bits.OnesCount64(s.w2) + bits.OnesCount64(s.w3)
}

func (s symbolSet) symbols() []byte {
	var symbols []byte
	for i, word := range s.words() {
		for ; word != 0; word &= word - 1 {
			symbols = append(symbols, byte(i<<6|bits.TrailingZeros64(word)))
		}
	}
	return symbols
}
