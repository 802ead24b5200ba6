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
)

// isCostly reports whether a fact is among those that are kept up only if a block uses one of them.
func (f fact) isCostly() bool {
	const cheap = 1<<factHistory | 1<<factWord | 1<<factShape | 1<<factBases | 1<<factColumn | 1<<factAbove
	return cheap>>f&1 == 0
}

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
	v[factHistory] = v[factHistory]<<8 | uint64(b)
	v[factWord] = (v[factWord] + uint64(b|lowerCase)) * hashC & letterMask(b)
	shape, class := v[factShape], byteClass[b]
	if longer := shape<<8 | uint64(class); byte(shape) != class {
		shape = longer
	}
	v[factShape] = shape
	if b == '\n' {
		f.lastLineStart, f.lineStart = f.lineStart, next
	}
}

func (f *facts) advanceBases(b byte) {
	if code := baseCode[b]; code != notBase {
		f.values[factBases] = f.values[factBases]<<2 | uint64(code)
	}
}

// letterMask is all ones for a letter, and otherwise 0.
func letterMask(b byte) uint64 {
	return -uint64(isZero(uint32(byteClass[b]|lowerCase) ^ classLower))
}

func (f *facts) advanceCostly(b byte, next int) {
	v := &f.values
	v[factOlder] = v[factOlder]<<8 | v[factHistory]>>56
	if ended := v[factWord] &^ letterMask(b); ended != 0 {
		v[factLastWord], v[factEarlierWord] = ended, v[factLastWord]
	}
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
	column := at - f.lineStart
	f.values[factColumn], f.values[factAbove] = uint64(min(column, 255)), 0
	if above := f.lastLineStart + column; above < f.lineStart {
		f.values[factAbove] = uint64(data[above])
	}
}

// deriveForRecords does so in records of stride bytes.
func (f *facts) deriveForRecords(data []byte, at, stride int) {
	f.values[factColumn], f.values[factAbove] = uint64(uint32(at)%uint32(stride)), 0
	if at >= 2*stride+3 {
		f.values[factAbove] = uint64(data[at-stride]) | uint64(data[at-2*stride])<<8
	}
}

// deriveCostly sets the costly facts that depend on the position. In text the stride is 0.
func (f *facts) deriveCostly(data []byte, at, stride int, matchers []matcher) {
	v := &f.values
	v[factAfterOne] = uint64(f.afterOne[byte(v[factHistory])])
	v[factAfterTwo] = uint64(f.afterTwo[uint16(v[factHistory])])
	v[factExpected] = uint64(matchers[0].expected | matchers[len(matchers)-1].expected<<9)
	v[factAround], v[factSampleLow], v[factSampleHigh] = 0, 0, 0
	if stride == 0 {
		if above := f.lastLineStart + at - f.lineStart; above < f.lineStart && above > 0 && above+1 < at {
			v[factAround] = around(data, above)
		}
	} else if at >= 2*stride+3 {
		v[factAround] = around(data, at-stride)
		v[factSampleLow] = uint64(uint16(estimateSample(data, at, stride)) >> 2)
		v[factSampleHigh] = uint64(uint16(estimateSample(data, at-1, stride)-int(data[at-1])+128) >> 8)
	}
}

func around(data []byte, at int) uint64 {
	return uint64(data[at]) | uint64(data[at+1])<<8 | uint64(data[at-1])<<16
}

// estimateSample guesses the little-endian sample at a position from those to
// its left, above, and above to the left.
func estimateSample(data []byte, at, stride int) int {
	sample := func(i int) int { return int(data[i]) | int(data[i+1])<<8 }
	return (3*(sample(at-2)+sample(at-stride)) - 2*sample(at-stride-2)) >> 2
}
