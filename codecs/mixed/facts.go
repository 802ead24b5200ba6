package mixed

// A fact is a number that describes the bytes before the next one. Contexts are
// made of facts. Most have their most telling part in their low bits.
type fact uint8

// The facts of spec/mixed.md. Their numbers are part of the format.
const (
	factHistory     = iota // the last 8 bytes, latest lowest
	factOlder              // the 8 bytes before those
	factWord               // a hash of the letters of the word so far, or 0
	factLastWord           // the word before it
	factEarlierWord        // and the one before that
	factShape              // the last classes of byte, with runs folded
	factBases              // the last 32 of A, C, G and T, two bits each
	factExpected           // what the matches expect
	factColumn             // the place in the line or record
	factAbove              // the bytes at this place in the last lines or records
	factAround             // the byte above, then its right and left neighbours
	factAfterOne           // what followed the last byte the last times
	factAfterTwo           // what followed the last two bytes the last times
	factMargin             // how this line and the last ones begin
	factBrackets           // the brackets that are open
	factLineShape          // a hash of the line's shape so far
	factSampleLow          // a 16-bit sample's estimate, if this is its low byte
	factSampleHigh         // the estimate of its high byte, if this is that
	factCount

	// Facts from here on are kept up only if some context uses them.
	firstCostlyFact = factAfterOne
)

type factValues [factCount]uint64

// facts keeps the values up as bytes go by.
type facts struct {
	values factValues
	costly bool

	lineStart, lastLineStart int
	inMargin                 bool
	afterOne                 [1 << 8]uint32
	afterTwo                 []uint32
}

const (
	classUpper = 'A'
	classLower = 'a'
	classDigit = '0'
	notBase    = 4
)

// byteClass folds letters and digits to one byte each. Bytes above ASCII are
// letters, so that UTF-8 text has words.
var byteClass = func() (class [256]byte) {
	for b := range class {
		switch {
		case b >= 'a' && b <= 'z' || b >= 0x80:
			class[b] = classLower
		case b >= 'A' && b <= 'Z':
			class[b] = classUpper
		case b >= '0' && b <= '9':
			class[b] = classDigit
		default:
			class[b] = byte(b)
		}
	}
	return class
}()

// baseCode numbers the bases so that 3-code is the complement.
var baseCode = func() (code [256]byte) {
	for b := range code {
		code[b] = notBase
	}
	for i, base := range []byte(baseLetters) {
		code[base], code[base|lowerCase] = byte(i), byte(i)
	}
	return code
}()

const (
	baseLetters = "ACGT"
	lowerCase   = 0x20
)

// advance takes in b, the byte before position next.
func (f *facts) advance(b byte, next int) {
	v := &f.values
	if f.costly {
		f.advanceCostly(b, next)
	}
	v[factOlder] = v[factOlder]<<8 | v[factHistory]>>56
	v[factHistory] = v[factHistory]<<8 | uint64(b)

	word := v[factWord]
	v[factWord], v[factShape] = nextWord(word, b), nextShape(v[factShape], b)
	// A selection, which compiles to conditional moves.
	last, earlier := v[factLastWord], v[factEarlierWord]
	if ended := word &^ letterMask(b); ended != 0 {
		last, earlier = ended, last
	}
	v[factLastWord], v[factEarlierWord] = last, earlier

	if b == '\n' {
		f.lastLineStart, f.lineStart = f.lineStart, next
	}
}

// letterMask is all ones for a letter, and otherwise 0.
func letterMask(b byte) uint64 {
	return -uint64(isZero(uint32(byteClass[b]|lowerCase) ^ classLower))
}

func nextWord(word uint64, b byte) uint64 {
	return (word + uint64(b|lowerCase)) * hashC & letterMask(b)
}

func nextShape(shape uint64, b byte) uint64 {
	class := uint64(byteClass[b])
	if longer := shape<<8 | class; shape&0xFF != class {
		return longer
	}
	return shape
}

func (f *facts) advanceCostly(b byte, next int) {
	v := &f.values
	one, two := &f.afterOne[byte(v[factHistory])], &f.afterTwo[uint16(v[factHistory])]
	*one, *two = *one<<8|uint32(b), *two<<8|uint32(b)

	if class := byteClass[b]; class != byte(v[factShape]) {
		v[factLineShape] = (v[factLineShape] + uint64(class)) * hashC
	}
	switch b {
	case '(', '[', '{', '<':
		v[factBrackets] = v[factBrackets]<<8 | uint64(b)
	case ')', ']', '}', '>':
		if open := byte(v[factBrackets]); open == b-2 || b == ')' && open == '(' {
			v[factBrackets] >>= 8
		}
	case '"':
		if byte(v[factBrackets]) == '"' {
			v[factBrackets] >>= 8
		} else {
			v[factBrackets] = v[factBrackets]<<8 | '"'
		}
	case '\n':
		v[factLineShape] = 0
		v[factMargin] <<= 16
		f.inMargin = true
		if open := byte(v[factBrackets]); open == '<' || open == '"' {
			v[factBrackets] >>= 8
		}
	}
	if f.inMargin && b > ' ' {
		v[factMargin] |= uint64(b) | uint64(min(next-1-f.lineStart, 255))<<8
		f.inMargin = false
	}
}

// deriveForLines sets the facts that depend on the position, in text.
func (f *facts) deriveForLines(data []byte, at int) {
	v := &f.values
	column := at - f.lineStart
	v[factColumn] = uint64(min(column, 255))
	v[factAbove], v[factAround], v[factSampleLow], v[factSampleHigh] = 0, 0, 0, 0
	if above := f.lastLineStart + column; above < f.lineStart {
		v[factAbove] = uint64(data[above])
		if above > 0 && above+1 < at {
			v[factAround] = uint64(data[above]) | uint64(data[above+1])<<8 | uint64(data[above-1])<<16
		}
	}
}

// deriveForRecords does so in records of stride bytes.
func (f *facts) deriveForRecords(data []byte, at, stride int) {
	v := &f.values
	v[factColumn] = uint64(uint32(at) % uint32(stride))
	if at < 2*stride+3 {
		v[factAbove], v[factAround], v[factSampleLow], v[factSampleHigh] = 0, 0, 0, 0
		return
	}
	above := at - stride
	v[factAbove] = uint64(data[above]) | uint64(data[above-stride])<<8
	v[factAround] = uint64(data[above]) | uint64(data[above+1])<<8 | uint64(data[above-1])<<16
	if f.costly {
		v[factSampleLow] = uint64(uint16(estimateSample(data, at, stride)) >> 2)
		v[factSampleHigh] = uint64(uint16(estimateSample(data, at-1, stride)-int(data[at-1])+128) >> 8)
	}
}

// estimateSample guesses the little-endian sample at a position from those to
// its left, above, and above to the left.
func estimateSample(data []byte, at, stride int) int {
	sample := func(i int) int { return int(data[i]) | int(data[i+1])<<8 }
	return (3*(sample(at-2)+sample(at-stride)) - 2*sample(at-stride-2)) >> 2
}

func (f *facts) deriveCostly() {
	v := &f.values
	v[factAfterOne] = uint64(f.afterOne[byte(v[factHistory])])
	v[factAfterTwo] = uint64(f.afterTwo[uint16(v[factHistory])])
}
