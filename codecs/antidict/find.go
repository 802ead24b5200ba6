package antidict

import (
	"context"
	"iter"
	"math"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
)

// MaxText is the most symbols that [Find] and [Count] take.
const MaxText = min(math.MaxInt32-1, math.MaxInt/64)

// Options say which words [Find] and [Count] look for.
type Options struct {
	// Alphabet is what words are made of; if empty, the bytes that occur in the
	// text. Any other byte breaks the text in two, and no word spans it.
	Alphabet Alphabet
	// MaxLength leaves out longer words. 0 means no limit.
	MaxLength int
}

// Words is the minimal forbidden words of a text. It takes memory in proportion
// to the text, however many and long they are.
type Words struct {
	text    []byte
	symbols []byte
	absent  []byte
	count   int64
	// A group is the words that differ only in their first symbol. Those with
	// d+2 symbols end before group ends[d], and are in order of the rest.
	ends     []int
	suffixes []int32 // where the rest of each group occurs in the text
	// Bit r%8 of firsts[r/8][g] is set if group g has the symbol of rank r.
	firsts [][]byte
}

// Count returns the number of minimal forbidden words of text. It takes time and
// memory in proportion to the text.
func Count(ctx context.Context, text []byte, options Options) (int64, error) {
	var arena offheap.Arena
	defer arena.Free()
	x, err := newIndex(ctx, &arena, text, options)
	if err != nil {
		return 0, err
	}
	count := int64(len(x.absent()))
	err = x.walk(ctx, func(_, _ int32, firsts []uint64) { count += countRanks(firsts) })
	if err != nil {
		return 0, err
	}
	return count, nil
}

// Find returns the minimal forbidden words of text, which must not change while
// they are in use. It takes time and memory in proportion to the text.
func Find(ctx context.Context, text []byte, options Options) (*Words, error) {
	var arena offheap.Arena
	defer arena.Free()
	x, err := newIndex(ctx, &arena, text, options)
	if err != nil {
		return nil, err
	}
	w := &Words{text: text, symbols: x.symbols, absent: x.absent(), ends: make([]int, x.deepest+1)}
	w.count = int64(len(w.absent))
	err = x.walk(ctx, func(depth, _ int32, firsts []uint64) {
		w.ends[depth]++
		w.count += countRanks(firsts)
	})
	if err != nil {
		return nil, err
	}
	w.makeRoom()
	if err := x.walk(ctx, w.add); err != nil {
		return nil, err
	}
	return w, nil
}

func countRanks(set []uint64) (count int64) {
	for _, word := range set {
		count += int64(bits.OnesCount64(word))
	}
	return count
}

// makeRoom turns the number of groups of each length into where they start.
func (w *Words) makeRoom() {
	groups := 0
	for depth, count := range w.ends {
		w.ends[depth] = groups
		groups += count
	}
	w.suffixes = make([]int32, groups)
	for range (len(w.symbols) + 7) / 8 {
		w.firsts = append(w.firsts, make([]byte, groups))
	}
}

func (w *Words) add(depth, suffix int32, firsts []uint64) {
	group := w.ends[depth]
	w.ends[depth]++
	w.suffixes[group] = suffix
	for i, plane := range w.firsts {
		plane[group] = byte(firsts[i/8] >> (i % 8 * 8))
	}
}

// Len returns the number of words.
func (w *Words) Len() int64 { return w.count }

// All yields the words, shortest first and then in order of their bytes. Each
// is valid until the next is asked for.
func (w *Words) All() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, symbol := range w.absent {
			if !yield([]byte{symbol}) {
				return
			}
		}
		word := make([]byte, len(w.ends)+1)
		start := 0
		for depth, end := range w.ends {
			if start < end && !w.yieldGroups(start, end, word[:depth+2], yield) {
				return
			}
			start = end
		}
	}
}

func (w *Words) yieldGroups(start, end int, word []byte, yield func([]byte) bool) bool {
	suffixes := w.suffixes[start:end]
	for rank, symbol := range w.symbols {
		for i, firsts := range w.firsts[rank/8][start:end] {
			if firsts>>(rank%8)&1 == 0 {
				continue
			}
			word[0] = symbol
			copy(word[1:], w.text[suffixes[i]:])
			if !yield(word) {
				return false
			}
		}
	}
	return true
}

// Strings returns the words in the order of [Words.All].
func (w *Words) Strings() []string {
	words := make([]string, 0, w.count)
	for word := range w.All() {
		words = append(words, string(word))
	}
	return words
}
