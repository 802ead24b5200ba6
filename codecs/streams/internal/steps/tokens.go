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

// A cutter holds a chunk while it is cut.
type cutter struct {
	// text has a 0 before the chunk, and zeros after it.
	text [1 + chunkBytes + 2*stretch]byte
	// starts has a bit set for each byte that starts a token, as the zeros after the chunk do.
	starts [chunkBytes/stretch + 2]uint64
	cuts   [chunkBytes / 2]cut
}

// stretch is how many bytes a word of starts stands for.
const stretch = 64

// cutChunk returns the runs of two bytes or more, in pieces of up to maxTokenBytes. Its loops
// replace branches on each byte's class, which the CPU could not predict.
func (c *cutter) cutChunk(tokens *Tokens, chunk []byte) []cut {
	clear(c.text[1+copy(c.text[1:], chunk):])
	words := len(chunk)/stretch + 1
	tokens.markStarts(c.starts[:words], c.text[:])
	c.starts[words] = 1
	count := 0
	for word, starts := range c.starts[:words] {
		following := starts>>1 | c.starts[word+1]<<(stretch-1)
		for long := starts &^ following; long != 0; long &= long - 1 {
			offset := bits.TrailingZeros64(long)
			start, length := word*stretch+offset, 1+bits.TrailingZeros64(following>>(offset%stretch))
			if length > maxTokenBytes {
				count = c.cutLongRun(count, start)
				continue
			}
			c.cuts[uint(count)%uint(len(c.cuts))] = cut{uint16(start), uint16(start + length)}
			count++
		}
	}
	return c.cuts[:count]
}

// cutLongRun adds to so many cuts those of a run that may reach into later words of starts.
func (c *cutter) cutLongRun(count, start int) int {
	end := start + 1
	for c.starts[end/stretch]>>(end%stretch) == 0 {
		end += stretch - end%stretch
	}
	end += bits.TrailingZeros64(c.starts[end/stretch] >> (end % stretch))
	for ; start+1 < end; start += maxTokenBytes {
		c.cuts[count] = cut{uint16(start), uint16(min(start+maxTokenBytes, end))}
		count++
	}
	return count
}

// markStartsPortable fills starts for the bytes of text but the first. It reads one byte after them.
func (t *Tokens) markStartsPortable(starts []uint64, text []byte) {
	classes := uint(t[text[0]])<<classBits | uint(t[text[1]])
	for word := range starts {
		var set uint64
		for _, next := range (*[stretch]byte)(text[2+word*stretch:]) {
			classes = classes<<classBits | uint(t[next])
			set = bits.RotateLeft64(set|uint64(startsToken[classes%uint(len(startsToken))]), -1)
		}
		starts[word] = set
	}
}

// A token is up to maxTokenBytes bytes, padded with zeros.
type token struct{ low, high uint64 }

// tokenMasks has, for each length, the bits that a token of that length keeps.
var tokenMasks = func() (masks [2 * maxTokenBytes]token) {
	for length := range masks {
		masks[length] = token{1<<(8*length) - 1, 1<<(8*max(length-8, 0)) - 1}
	}
	return masks
}()

func (c *cutter) token(at cut) token {
	text, mask := c.text[1+uint(at.start)%chunkBytes:][:maxTokenBytes], &tokenMasks[(at.end-at.start)%(2*maxTokenBytes)]
	return token{binary.LittleEndian.Uint64(text) & mask.low, binary.LittleEndian.Uint64(text[8:]) & mask.high}
}

func (t token) hash() uint32 {
	return uint32((t.low + t.high*0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15 >> (64 - maxPlaceBits))
}

func (t token) length() int {
	return (bits.Len64(t.low)+7)/8 + (bits.Len64(t.high)+7)/8
}

func (t token) spell(buffer *[maxTokenBytes]byte) []byte {
	binary.LittleEndian.PutUint64(buffer[:], t.low)
	binary.LittleEndian.PutUint64(buffer[8:], t.high)
	return buffer[:t.length()]
}

func (t token) compare(other token) int {
	var a, b [maxTokenBytes]byte
	return bytes.Compare(t.spell(&a), other.spell(&b))
}
