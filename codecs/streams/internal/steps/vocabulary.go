package steps

import (
	"math/bits"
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

// A sighting is the index of a term, above the number of bytes since the last one ended.
type sighting uint32

const (
	gapBits = 32 - (maxPlaceBits - 1)
	maxGap  = 1<<gapBits - 1
)

// A vocabulary counts the tokens of a text. Once it is full it takes no new ones:
// a frequent word has turned up by then.
type vocabulary struct {
	terms []term
	// sightings lists the terms as they occur, so that the text is cut only once.
	sightings []sighting
	places    []uint32 // a hash table of indexes into terms
	// chosen are the dictionary's terms, in its order.
	chosen    []*term
	codedSize int
}

const maxPlaceBits = 20

func placeBits(n int) int { return min(max(bits.Len(uint(n))-4, 8), maxPlaceBits) }

// VocabularyMemory returns the most that ChooseWords allocates for n bytes.
func VocabularyMemory(n int) int64 {
	return 4*int64(mostSightings(n)) + (4+int64(unsafe.Sizeof(term{}))+32)<<placeBits(n)
}

func mostSightings(n int) int { return n/2 + 1 }

// maxProbes keeps tokens that were made to collide from taking quadratic time.
const maxProbes = 32

func countTokens(arena *offheap.Arena, text []byte, tokens *Tokens) *vocabulary {
	size := 1 << placeBits(len(text))
	v := &vocabulary{places: offheap.Make[uint32](arena, size), sightings: offheap.Make[sighting](arena, mostSightings(len(text)))[:0]}
	// Term 0 has no bytes, and bridges long gaps.
	v.terms = offheap.Make[term](arena, size/2)[:1]
	var cuts [chunkBytes]cut
	covered := 0
	for first := 0; first < len(text); {
		chunk := tokens.chunk(text[first:])
		for _, c := range tokens.cutChunk(chunk, &cuts) {
			for at, end := first+int(c.start), first+int(c.end); at+1 < end; at += maxTokenBytes {
				length := min(end-at, maxTokenBytes)
				index := v.count(tokenOf(text[at:], length), length)
				if index == 0 {
					continue
				}
				for ; at-covered > maxGap; covered += maxGap {
					v.sightings = append(v.sightings, maxGap)
				}
				v.sightings, covered = append(v.sightings, sighting(index<<gapBits|uint32(at-covered))), at+length
			}
		}
		first += len(chunk)
	}
	return v
}

// count takes note of a token, and returns its term's index, or 0 if there is no room for it.
func (v *vocabulary) count(t token, length int) uint32 {
	hash := (t[0] + t[1]*0xC2B2AE3D27D4EB4F) * 0x9E3779B97F4A7C15
	first := uint32((hash ^ hash>>29) * 0xD6E8FEB86659FD93 >> 40)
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
