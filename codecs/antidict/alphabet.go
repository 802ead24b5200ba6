package antidict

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
	symbols := make([]byte, 256)
	for i := range symbols {
		symbols[i] = byte(i)
	}
	return Alphabet(symbols)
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

// A byteSet tells which bytes belong to it.
type byteSet [256]bool

func setOf[T ~string | ~[]byte](text T) *byteSet {
	set := new(byteSet)
	for i := range len(text) {
		set[text[i]] = true
	}
	return set
}

// symbols returns the set's bytes in ascending order.
func (s *byteSet) symbols() (symbols []byte) {
	for symbol, isMember := range s {
		if isMember {
			symbols = append(symbols, byte(symbol))
		}
	}
	return symbols
}
