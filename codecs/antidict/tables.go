package antidict

import (
	"math/bits"
	"slices"
)

// maxTableLength is the longest word of bases whose code fits in 32 bits.
const maxTableLength = 16

const notBase = 4

// wordTables has a bit for each word of bases up to some length, set if the word
// occurs. A word's code is the ranks of its bases, two bits each with the first
// highest, so that codes are in the order of the words.
//
// Reading sets one bit a base, in the table of the longest words. A shorter word
// either starts one of those or ends an unbroken run of bases, so the other
// tables can be filled at the end. Then a word is a minimal forbidden word if
// its bit is clear, and the bits of its longest prefix and suffix are set.
type wordTables struct {
	Options
	bases  []byte
	ranks  [256]byte
	occurs [][]uint64 // by length

	run    int    // bases since the last break, up to MaxLength
	latest uint32 // the code of the last 16 bases
}

func tableBytes(maxLength int) int64 { return 1 << (2 * maxLength) / 8 * 4 / 3 }

func newWordTables(options Options) *wordTables {
	t := &wordTables{Options: options, bases: setOf(options.Alphabet).symbols()}
	for symbol := range t.ranks {
		t.ranks[symbol] = notBase
	}
	for rank, base := range t.bases {
		t.ranks[base] = byte(rank)
	}
	for length := range t.MaxLength + 1 {
		t.occurs = append(t.occurs, make([]uint64, 1<<max(2*length-6, 0)))
	}
	t.mark(0, 0)
	return t
}

// lastBases returns the mask that keeps so many bases of a code.
func lastBases(length int) uint32 { return uint32(uint64(1)<<(2*length) - 1) }

func (t *wordTables) mark(length int, code uint32) { t.occurs[length][code/64] |= 1 << (code % 64) }

// add is where the time of a long text goes. It notes the codes of a batch before
// it marks any, so that the CPU can wait for many of the table's lines at once.
func (t *wordTables) add(text []byte) {
	var codes [512]uint32
	table, mask := t.occurs[t.MaxLength], lastBases(t.MaxLength)
	for batch := range slices.Chunk(text, len(codes)) {
		latest, run, n := t.latest, t.run, 0
		for _, symbol := range batch {
			rank := t.ranks[symbol]
			if rank == notBase {
				t.endRun(latest, run)
				run = 0
				continue
			}
			latest = latest<<2 | uint32(rank)
			run++
			if run >= t.MaxLength {
				codes[n] = latest & mask
				n++
			}
		}
		t.latest, t.run = latest, min(run, t.MaxLength)
		for _, code := range codes[:n] {
			table[code/64] |= 1 << (code % 64)
		}
	}
}

// endRun marks the shorter words with which a run of bases ends.
func (t *wordTables) endRun(latest uint32, run int) {
	for length := range min(run+1, t.MaxLength) {
		t.mark(length, latest&lastBases(length))
	}
}

// addOpposites marks the reverse complement of each word that is marked.
func (t *wordTables) addOpposites(length int, progress progress) error {
	const entriesPerReport = 1 << 16
	for i, entry := range t.occurs[length] {
		if i%entriesPerReport == 0 && length == t.MaxLength { // the shorter tables take a third as long
			if err := progress.between(25, 90)(i, len(t.occurs[length])); err != nil {
				return err
			}
		}
		for ; entry != 0; entry &= entry - 1 {
			reversed := bits.Reverse32(^(uint32(i)*64 + uint32(bits.TrailingZeros64(entry))))
			t.mark(length, (reversed>>1&0x55555555|reversed&0x55555555<<1)>>(32-2*length))
		}
	}
	return nil
}

// words completes the tables, and counts the forbidden words.
func (t *wordTables) words(progress progress) (*Words, error) {
	t.endRun(t.latest, t.run)
	shortest := max(t.MinLength, 1)
	for length := t.MaxLength; length >= shortest; length-- {
		shorter := t.occurs[length-1]
		for i, entry := range t.occurs[length] {
			shorter[i/4] |= gatherNibbles(entry) << (i % 4 * 16)
		}
	}
	if t.BothStrands {
		for length := shortest - 1; length <= t.MaxLength; length++ {
			if err := t.addOpposites(length, progress); err != nil {
				return nil, err
			}
		}
	}
	var count int64
	for length := shortest; length <= t.MaxLength; length++ {
		for i := range t.occurs[length] {
			count += int64(bits.OnesCount64(t.forbidden(length, i)))
		}
	}
	return &Words{alphabet: Alphabet(t.bases), count: count, all: t.all}, nil
}

// forbidden has a bit for each minimal forbidden word among the 64 from code 64·i.
func (t *wordTables) forbidden(length, i int) uint64 {
	shorter := t.occurs[length-1]
	prefixOccurs := spreadToNibbles(shorter[i/4] >> (i % 4 * 16))
	suffixOccurs := shorter[i&(len(shorter)-1)]
	if width := 1 << (2 * (length - 1)); width < 64 { // repeat the table for each first base
		suffixOccurs |= suffixOccurs << width
		suffixOccurs |= suffixOccurs << (2 * width)
	}
	return prefixOccurs & suffixOccurs &^ t.occurs[length][i]
}

func (t *wordTables) all(yield func([]byte) bool) {
	for length := max(t.MinLength, 1); length <= t.MaxLength; length++ {
		word := make([]byte, length)
		for i := range t.occurs[length] {
			for set := t.forbidden(length, i); set != 0; set &= set - 1 {
				code := uint32(i)*64 + uint32(bits.TrailingZeros64(set))
				for at := length - 1; at >= 0; at, code = at-1, code>>2 {
					word[at] = t.bases[code&3]
				}
				if !yield(word) {
					return
				}
			}
		}
	}
}

// gatherNibbles sets bit i if nibble i of v is not 0.
func gatherNibbles(v uint64) uint64 {
	v |= v >> 2
	v = (v | v>>1) & 0x1111111111111111
	v = (v | v>>3) & 0x0303030303030303
	v = (v | v>>6) & 0x000F000F000F000F
	v = (v | v>>12) & 0x000000FF000000FF
	return (v | v>>24) & 0xFFFF
}

// spreadToNibbles fills nibble i with bit i of v.
func spreadToNibbles(v uint64) uint64 {
	v &= 0xFFFF
	v = (v | v<<24) & 0x000000FF000000FF
	v = (v | v<<12) & 0x000F000F000F000F
	v = (v | v<<6) & 0x0303030303030303
	v = (v | v<<3) & 0x1111111111111111
	return v * 15
}
