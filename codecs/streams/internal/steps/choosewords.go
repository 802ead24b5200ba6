package steps

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// minOccurrences is how often a word must occur to repay its place in the dictionary.
	minOccurrences = 8
	// Leads are high bytes if enough are free, since models take those for letters.
	enoughLeads = 96
	minLeads    = 16
	// A byte may be a lead if it would need escaping less than once in this many.
	leadRarity = 8192
)

// ChooseWords returns the step for text, which is valid until arena is freed, and
// the size of the text once it is coded. If too few byte values are free to serve
// as codes, the step is nil.
func ChooseWords(arena *offheap.Arena, text []byte, tokens *Tokens) (step *Words, codedSize int) {
	v := countTokens(arena, text, tokens)
	var frequent []*term
	for i := range v.terms {
		if v.terms[i].count >= minOccurrences {
			frequent = append(frequent, &v.terms[i])
		}
	}
	slices.SortFunc(frequent, func(a, b *term) int {
		if a.count != b.count {
			return cmp.Compare(b.count, a.count)
		}
		return a.token.compare(b.token)
	})
	histogram := histogramOf(text)
	s := &Words{vocabulary: v, leads: rareBytes(outsideWords(histogram, frequent), len(text)/leadRarity)}
	if len(s.leads) < minLeads {
		return nil, 0
	}
	s.assignCodes(frequent)
	plain := outsideWords(histogram, v.chosen)
	for _, count := range plain {
		v.codedSize += count
	}
	for _, lead := range s.leads {
		v.codedSize += plain[lead]
	}
	for _, word := range v.chosen {
		v.codedSize += int(word.count) * int(word.codeLength)
	}
	return s, v.codedSize
}

// histogramOf counts in four tables by turns, so that equal bytes do not wait for each other.
func histogramOf(text []byte) (histogram [256]int) {
	var tables [4][256]uint32
	for ; len(text) > 8; text = text[8:] {
		tables[0][text[0]]++
		tables[1][text[1]]++
		tables[2][text[2]]++
		tables[3][text[3]]++
		tables[0][text[4]]++
		tables[1][text[5]]++
		tables[2][text[6]]++
		tables[3][text[7]]++
	}
	for _, b := range text {
		tables[0][b]++
	}
	for b := range histogram {
		histogram[b] = int(tables[0][b] + tables[1][b] + tables[2][b] + tables[3][b])
	}
	return histogram
}

// outsideWords takes the bytes of the given words out of a text's histogram.
func outsideWords(histogram [256]int, words []*term) [256]int {
	var buffer [maxTokenBytes]byte
	for _, word := range words {
		for _, b := range word.token.spell(&buffer) {
			histogram[b] -= int(word.count)
		}
	}
	return histogram
}

// rareBytes returns the highest byte values that occur no more than most times.
func rareBytes(histogram [256]int, most int) (rare []byte) {
	for b := 255; b >= 0x80 || b >= 0 && len(rare) < enoughLeads; b-- {
		if histogram[b] <= most && b != '\n' {
			rare = append(rare, byte(b))
		}
	}
	return rare
}

// assignCodes gives the shortest codes to the first words. Among codes of one length
// the words are in alphabetical order, so that a code's first byte tells of its
// word's first letters and the dictionary shrinks well.
func (s *Words) assignCodes(frequent []*term) {
	leads := len(s.leads) - 1
	triples := min(len(frequent)/(digitCount*digitCount)+1, leads/8)
	// Half of the leads are whole codes, or more if the other words need fewer.
	s.singles = min(max(leads/2, leads-triples-len(frequent)/digitCount-1), len(frequent))
	s.doubles = leads - triples - s.singles
	room := [...]int{s.singles, s.doubles * digitCount, triples * digitCount * digitCount}

	lead := 0
	for digits, codes := range room {
		var words []*term
		for ; len(frequent) > 0 && len(words) < codes; frequent = frequent[1:] {
			if int(frequent[0].length) > digits+1 {
				words = append(words, frequent[0])
			}
		}
		slices.SortFunc(words, func(a, b *term) int { return a.token.compare(b.token) })
		for i, word := range words {
			word.code[0], word.codeLength = s.leads[lead+i>>(digitBits*digits)], uint8(digits+1)
			for place := 1; place <= digits; place++ {
				word.code[place] = digitZero | byte(i>>(digitBits*(digits-place)))
			}
		}
		lead += codes >> (digitBits * digits)
		s.vocabulary.chosen = append(s.vocabulary.chosen, words...)
	}
}

// Split implements [Step]. It takes only the text for which the words were chosen.
func (s *Words) Split(src []byte, room Room) [][]byte {
	v, roles, escape := s.vocabulary, s.roles(), s.leads[len(s.leads)-1]
	parts := emptyParts([]int{len(v.chosen) * (maxTokenBytes + 2), v.codedSize + maxTokenBytes}, room)
	var last token
	for _, word := range v.chosen {
		var a, b [maxTokenBytes]byte
		parts[0], last = appendEntry(parts[0], last.spell(&a), word.token.spell(&b)), word.token
	}
	text, filled := parts[1][:cap(parts[1])], 0
	leadsAreHigh := escape >= 0x80
	spell := func(plain []byte) {
		for _, b := range plain {
			if roles[b].firstWord >= plainWords {
				text[filled], filled = escape, filled+1
			}
			text[filled], filled = b, filled+1
		}
	}
	at, spelled := 0, 0
	for _, seen := range v.occurrences {
		word := &v.terms[seen>>gapBits]
		start := at + int(seen&maxGap)
		at = start + int(word.length)
		if word.codeLength == 0 {
			continue
		}
		// Most gaps are a few bytes of ASCII, which one move copies with no loop.
		if gap := start - spelled; leadsAreHigh && gap <= 8 && spelled+8 <= len(src) && binary.LittleEndian.Uint64(src[spelled:])&highBits == 0 {
			*(*[8]byte)(text[filled:]), filled = [8]byte(src[spelled:]), filled+gap
		} else {
			spell(src[spelled:start])
		}
		*(*[3]byte)(text[filled:]), filled, spelled = word.code, filled+int(word.codeLength), at
	}
	spell(src[spelled:])
	return [][]byte{parts[0], text[:filled]}
}

const highBits = 0x8080808080808080
