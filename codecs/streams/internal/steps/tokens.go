package steps

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// maxTokenBytes is the longest word that the encoder looks for. Two integers hold it.
const maxTokenBytes = 16

// The classes of byte. A token is a run of one class, which a capital may head.
const (
	alone = iota
	small
	capital
	digit
	mark
	space
	tab
	wideLead // starts a character of three or four bytes, and a token, since such scripts have no spaces

	classBits = 3
)

// Tokens says which runs of bytes may become words.
type Tokens [256]uint8

// The two ways to cut text. Models predict punctuation between words better
// byte by byte, but between numbers there is little else to go by.
var (
	Letters           = newTokens(alone, alone, space, tab)
	LettersAndNumbers = newTokens(digit, mark, mark, mark)
)

func newTokens(digits, marks, spaces, tabs uint8) *Tokens {
	var t Tokens
	for b := 1; b < len(t); b++ { // a word holds no 0
		switch {
		case b >= 0xE0:
			t[b] = wideLead
		case b >= 'a' && b <= 'z' || b >= 0x80:
			t[b] = small
		case b >= 'A' && b <= 'Z':
			t[b] = capital
		case b >= '0' && b <= '9':
			t[b] = digits
		default:
			t[b] = marks
		}
	}
	t[' '], t['\t'] = spaces, tabs
	return &t
}

// startsToken is 1 where the middle one of three classes starts a token.
var startsToken = func() (starts [1 << (3 * classBits)]uint8) {
	for i := range starts {
		before, class, after := i>>(2*classBits), i>>classBits%(1<<classBits), i%(1<<classBits)
		goesOn := class == before && class != alone && class != wideLead || class == small && (before == capital || before == wideLead)
		if !goesOn || class == capital && after == small { // the last capital heads the next word
			starts[i] = 1
		}
	}
	return starts
}()

// chunkBytes is how much text is cut at a time. No token crosses a chunk's end.
const chunkBytes = 8 << 10

// chunk returns the next chunk of text, which ends before a word and not inside it.
func (t *Tokens) chunk(text []byte) []byte {
	end := min(chunkBytes, len(text))
	for end < len(text) && end > chunkBytes-maxTokenBytes && t[text[end]] == small {
		end--
	}
	return text[:end]
}

// A cut is where a token starts and ends in its chunk.
type cut struct{ start, end uint16 }

// cutChunk returns the runs of two bytes or more, in buffer. Its two loops replace
// branches on each byte's class, which the CPU could not predict.
func (t *Tokens) cutChunk(chunk []byte, buffer *[chunkBytes]cut) []cut {
	var starts [chunkBytes + 1]uint16
	count, classes := uint(0), uint(t[chunk[0]])
	for at, next := range chunk[1:] {
		classes = classes<<classBits | uint(t[next])
		starts[count%chunkBytes] = uint16(at)
		count += uint(startsToken[classes%uint(len(startsToken))])
	}
	starts[count] = uint16(len(chunk) - 1)
	count += uint(startsToken[classes<<classBits%uint(len(startsToken))])
	starts[count] = uint16(len(chunk))

	long := uint(0)
	for i := range count {
		buffer[long%chunkBytes] = cut{starts[i], starts[i+1]}
		long += uint(1-int32(starts[i+1]-starts[i])) >> (bits.UintSize - 1)
	}
	return buffer[:long]
}

// A token is up to maxTokenBytes bytes, padded with zeros.
type token [2]uint64

func tokenOf(text []byte, length int) token {
	if len(text) < maxTokenBytes {
		var padded [maxTokenBytes]byte
		copy(padded[:], text)
		text = padded[:]
	}
	low, high := binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[8:])
	return token{low & (1<<(8*uint(length)) - 1), high & (1<<(8*uint(max(length-8, 0))) - 1)}
}

func (t token) length() int {
	return (bits.Len64(t[0])+7)/8 + (bits.Len64(t[1])+7)/8
}

func (t token) spell(buffer *[maxTokenBytes]byte) []byte {
	binary.LittleEndian.PutUint64(buffer[:], t[0])
	binary.LittleEndian.PutUint64(buffer[8:], t[1])
	return buffer[:t.length()]
}

func (t token) compare(other token) int {
	var a, b [maxTokenBytes]byte
	return bytes.Compare(t.spell(&a), other.spell(&b))
}
