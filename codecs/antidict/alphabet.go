package antidict

// An Alphabet is a set of symbols, each one byte of the string. Their order and
// repeats do not matter.
type Alphabet string

// The alphabets of [Bits] and [SequenceReader].
const (
	Binary  Alphabet = "01"
	DNA     Alphabet = "ACGT"
	RNA     Alphabet = "ACGU"
	Protein Alphabet = "ACDEFGHIKLMNPQRSTVWY"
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

// isBases reports whether a is DNA or RNA. In ascending order, the bases of rank
// r and 3-r pair with each other.
func (a Alphabet) isBases() bool {
	sorted := Used([]byte(a))
	return sorted == DNA || sorted == RNA
}

// withOppositeStrand returns text, a break, and the reverse complement of text.
func withOppositeStrand(text, bases []byte) []byte {
	var complement [256]byte // 0 is a break
	for rank, base := range bases {
		complement[base] = bases[len(bases)-1-rank]
	}
	both := make([]byte, 2*len(text)+1)
	for i, symbol := range text {
		both[i], both[len(both)-1-i] = symbol, complement[symbol]
	}
	return both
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
