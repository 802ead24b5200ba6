package steps

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/antidictionary/dcar/internal/offheap"
)

// A term is a token that occurs in the text.
type term struct {
	token      token
	count      uint32
	length     uint8
	codeLength uint8 // 0 unless it is in the dictionary
	code       [3]byte
}

// An occurrence is a term's index<<gapBits, plus the number of bytes since the last occurrence ended.
type occurrence uint32

const (
	gapBits = 32 - (maxPlaceBits - 1)
	maxGap  = 1<<gapBits - 1
)

// A vocabulary counts the tokens of a text. Once it is full it takes no new ones:
// a frequent word has turned up by then.
type vocabulary struct {
	terms []term
	// occurrences lists the terms as they occur, so that the text is cut only once.
	occurrences []occurrence
	covered     int      // where the last of them ends
	places      []uint32 // a hash table of indexes into terms
	// chosen are the dictionary's terms, in its order.
	chosen    []*term
	codedSize int
}

const maxPlaceBits = 20

func placeBits(n int) int { return min(max(bits.Len(uint(n))-4, 8), maxPlaceBits) }

// VocabularyMemory returns the most that ChooseWords allocates for n bytes.
func VocabularyMemory(n int) int64 {
	return int64(unsafe.Sizeof(cutter{})) + 4*int64(mostOccurrences(n)) + (4+int64(unsafe.Sizeof(term{}))+32)<<placeBits(n)
}

func mostOccurrences(n int) int { return n/2 + 1 }

// maxProbes keeps tokens that were made to collide from taking quadratic time.
const maxProbes = 32

func countTokens(arena *offheap.Arena, text []byte, tokens *Tokens) *vocabulary {
	size := 1 << placeBits(len(text))
	v := &vocabulary{places: offheap.Make[uint32](arena, size), occurrences: offheap.Make[occurrence](arena, mostOccurrences(len(text)))[:0]}
	// Term 0 has no bytes, and bridges long gaps.
	v.terms = offheap.Make[term](arena, size/2)[:1]
	c := new(cutter)
	for first := 0; first < len(text); {
		chunk := tokens.chunk(text[first:])
		for cuts := range slices.Chunk(c.cutChunk(tokens, chunk), tokensAtOnce) {
			v.countAll(c, cuts, first)
		}
		first += len(chunk)
	}
	return v
}

const tokensAtOnce = 128

// countAll takes note of some tokens of the chunk that starts at first. It looks all of
// them up before it counts any, so that their cache misses overlap.
func (v *vocabulary) countAll(c *cutter, cuts []cut, first int) {
	var tokens [tokensAtOnce]token
	var indexes [tokensAtOnce]uint32
	places, terms := v.places, v.terms[:cap(v.terms)]
	for i, cut := range cuts {
		t := c.token(cut)
		tokens[i%tokensAtOnce], indexes[i%tokensAtOnce] = t, places[t.hash()&uint32(len(places)-1)]
	}
	occurrences, covered := v.occurrences, v.covered-first
	for i, cut := range cuts {
		t, index := &tokens[i%tokensAtOnce], indexes[i%tokensAtOnce]
		if found := &terms[index]; found.token == *t {
			found.count++
		} else {
			index = v.count(*t, int(cut.end-cut.start))
			if index == 0 {
				continue
			}
		}
		for ; int(cut.start)-covered > maxGap; covered += maxGap {
			occurrences = append(occurrences, maxGap)
		}
		occurrences, covered = append(occurrences, occurrence(index<<gapBits|uint32(int(cut.start)-covered))), int(cut.end)
	}
	v.occurrences, v.covered = occurrences, first+covered
}

// count takes note of a token, and returns its term's index, or 0 if there is no room for it.
func (v *vocabulary) count(t token, length int) uint32 {
	first := t.hash()
	for i := range uint32(maxProbes) {
		place := &v.places[(first+i)&uint32(len(v.places)-1)]
		if *place == 0 && len(v.terms) < cap(v.terms) {
			*place, v.terms = uint32(len(v.terms)), append(v.terms, term{token: t, length: uint8(length)})
		}
		if found := &v.terms[*place]; found.token == t {
			found.count++
			return *place
		} else if *place == 0 {
			break
		}
	}
	return 0
}
