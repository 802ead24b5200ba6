package steps

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/internal/offheap"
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
	wideLead // starts a character of three or four bytes, which is a token by itself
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

// length returns that of the token that starts text, whose class is not alone.
func (t *Tokens) length(text []byte) int {
	text = text[:min(len(text), maxTokenBytes)]
	class, n := t[text[0]], 1
	switch {
	case class == wideLead && len(text) > 2 && text[1]&text[2]&0xC0 == 0x80:
		return 3
	case class == wideLead || class == capital && len(text) > 1 && t[text[1]] == small:
		class = small
	}
	for n < len(text) && t[text[n]] == class {
		n++
	}
	if class == capital && n < len(text) && t[text[n]] == small {
		n-- // the last capital heads the next word
	}
	return n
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

// A term is a token that occurs in the text.
type term struct {
	token      token
	count      uint32
	code       [3]byte
	codeLength uint8 // 0 unless it is in the dictionary
}

// A vocabulary counts the tokens of a text. Once it is full it takes no new ones:
// a frequent word has turned up by then.
type vocabulary struct {
	tokens *Tokens
	terms  []term
	places []uint32 // a hash table of indexes into terms, plus 1
	// chosen are the dictionary's terms, in its order.
	chosen    []*term
	codedSize int
}

const maxPlaceBits = 20

func placeBits(n int) int { return min(max(bits.Len(uint(n))-4, 8), maxPlaceBits) }

// VocabularyMemory returns the most that ChooseWords allocates for n bytes.
func VocabularyMemory(n int) int64 {
	return (4 + int64(unsafe.Sizeof(term{})) + 32) << placeBits(n)
}

// maxProbes keeps tokens that were made to collide from taking quadratic time.
const maxProbes = 32

// find returns the place that holds a token, or that would. If there is none, it returns nil.
func (v *vocabulary) find(t token) *uint32 {
	hash := (t[0] + t[1]*0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15
	first := uint32((hash ^ hash>>29) * 0xD6E8FEB86659FD93 >> 40)
	for i := range uint32(maxProbes) {
		if place := &v.places[(first+i)&uint32(len(v.places)-1)]; *place == 0 || v.terms[*place-1].token == t {
			return place
		}
	}
	return nil
}

func countTokens(arena *offheap.Arena, text []byte, tokens *Tokens) *vocabulary {
	size := 1 << placeBits(len(text))
	v := &vocabulary{tokens: tokens, places: offheap.Make[uint32](arena, size), terms: offheap.Make[term](arena, size/2)[:0]}
	for at, n := 0, 0; at < len(text); at += n {
		if n = 1; tokens[text[at]] == alone {
			continue
		}
		if n = tokens.length(text[at:]); n == 1 {
			continue
		}
		t := tokenOf(text[at:], n)
		switch place := v.find(t); {
		case place == nil:
		case *place != 0:
			v.terms[*place-1].count++
		case len(v.terms) < cap(v.terms):
			v.terms = append(v.terms, term{token: t, count: 1})
			*place = uint32(len(v.terms))
		}
	}
	return v
}
