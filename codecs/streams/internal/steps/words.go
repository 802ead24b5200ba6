package steps

import (
	"math/bits"
	"slices"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	maxWordBytes = 32
	// A code's later bytes are digits from digitZero up, which models take for letters.
	digitZero  = 0x80
	digitBits  = 7
	digitCount = 1 << digitBits
)

// Words replaces frequent words by codes of one to three bytes. Its parts are the
// dictionary and the coded text.
type Words struct {
	// leads are the byte values that do not stand for themselves, highest first.
	// The first start codes of one byte, the next of two, and the rest of three,
	// but for the last, which is the escape.
	leads            []byte
	singles, doubles int

	vocabulary *vocabulary // for splitting
}

func parseWords(r *Reader) *Words {
	s := &Words{}
	for i, set := range r.Bytes(256 / 8) {
		for ; set != 0; set &= set - 1 {
			s.leads = append(s.leads, byte(8*i+bits.TrailingZeros8(set)))
		}
	}
	slices.Reverse(s.leads)
	s.singles = r.Int(len(s.leads) - 1)
	s.doubles = r.Int(len(s.leads) - 1 - s.singles)
	return s
}

// Marshal implements [Step].
func (s *Words) Marshal() (Number, []byte) {
	params := make([]byte, 256/8)
	for _, lead := range s.leads {
		params[lead/8] |= 1 << (lead % 8)
	}
	return wordsNumber, AppendInts(params, s.singles, s.doubles)
}

// A role is what a byte means at the start of a code.
type role struct {
	firstWord uint32
	digits    uint8
	escape    bool
}

// Each byte value is also a word, which stands before those of the dictionary.
const plainWords = 256

func (s *Words) roles() (roles [256]role) {
	for b := range roles {
		roles[b].firstWord = uint32(b)
	}
	word := uint32(plainWords)
	for i, lead := range s.leads {
		digits := uint8(0)
		if i >= s.singles+s.doubles {
			digits = 2
		} else if i >= s.singles {
			digits = 1
		}
		roles[lead] = role{firstWord: word, digits: digits, escape: i == len(s.leads)-1}
		word += 1 << (digitBits * digits)
	}
	return roles
}

// maxWords is the most words in a dictionary.
const maxWords = 1 << 20

// A spelling is a word, padded so that one move of a fixed size copies it.
type spelling struct {
	bytes  [maxWordBytes]byte
	length uint8
}

// mostWords returns how many words a dictionary of n bytes can make, with the plain ones.
func mostWords(n int) int { return plainWords + min(n/2, maxWords) }

// readDictionary returns nil for a dictionary that is not valid.
func readDictionary(arena *offheap.Arena, dictionary []byte) []spelling {
	words := offheap.Make[spelling](arena, mostWords(len(dictionary)))[:0]
	for b := range plainWords {
		words = append(words, spelling{[maxWordBytes]byte{byte(b)}, 1})
	}
	var word spelling
	for len(dictionary) > 0 {
		shared, added := int(dictionary[0]), slices.Index(dictionary[1:], 0)
		if shared > int(word.length) || added < 0 || shared+added == 0 || shared+added > maxWordBytes || len(words) == plainWords+maxWords {
			return nil
		}
		word.length = uint8(shared + copy(word.bytes[shared:], dictionary[1:1+added]))
		words, dictionary = append(words, word), dictionary[added+2:]
	}
	return words
}

// appendEntry adds a word to a dictionary, after the one given.
func appendEntry(dictionary, last, word []byte) []byte {
	shared := 0
	for shared < min(len(last), len(word)) && last[shared] == word[shared] {
		shared++
	}
	return append(append(append(dictionary, byte(shared)), word[shared:]...), 0)
}

// Join implements [Step].
func (s *Words) Join(dst []byte, parts [][]byte) error {
	var arena offheap.Arena
	defer arena.Free()
	words, text, roles := readDictionary(&arena, parts[0]), parts[1], s.roles()
	if words == nil {
		return mismatch("words")
	}
	filled := 0
	for at := 0; at < len(text); at++ {
		role := roles[text[at]]
		number := role.firstWord
		if role.digits > 0 {
			var ok bool
			if number, at, ok = readCode(role, text, at); !ok || int(number) >= len(words) {
				return mismatch("words")
			}
		} else if int(number) >= len(words) {
			return mismatch("words")
		}
		word := &words[number]
		if word.length <= maxTokenBytes && filled+maxTokenBytes <= len(dst) {
			*(*[maxTokenBytes]byte)(dst[filled : filled+maxTokenBytes]) = [maxTokenBytes]byte(word.bytes[:])
		} else if copy(dst[filled:], word.bytes[:word.length]) < int(word.length) {
			return mismatch("words")
		}
		filled += int(word.length)
	}
	if filled != len(dst) {
		return mismatch("words")
	}
	return nil
}

// readCode returns the word of the code that starts at a lead, and the code's last position.
func readCode(lead role, text []byte, at int) (number uint32, last int, ok bool) {
	switch {
	case at+1 >= len(text):
		return 0, 0, false
	case lead.escape:
		return uint32(text[at+1]), at + 1, true
	case lead.digits == 1:
		return lead.firstWord + uint32(text[at+1]-digitZero), at + 1, text[at+1] >= digitZero
	case at+2 >= len(text):
		return 0, 0, false
	}
	high, low := text[at+1], text[at+2]
	return lead.firstWord + uint32(high-digitZero)<<digitBits + uint32(low-digitZero), at + 2, high&low >= digitZero
}
