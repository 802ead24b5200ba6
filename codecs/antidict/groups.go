package antidict

import "math/bits"

// wordGroups is the words that an index yields, in memory in proportion to the text.
type wordGroups struct {
	text    []byte
	symbols []byte
	absent  []byte
	// A group is the words that differ only in their first symbol. Those with
	// d+2 symbols end before group ends[d], and are in order of the rest.
	ends     []int
	suffixes []int32 // where the rest of each group occurs in the text
	// Bit r%8 of firsts[r/8][g] is set if group g has the symbol of rank r.
	firsts [][]byte
}

// count returns the number of words.
func (x *index) count() (int64, error) {
	count := int64(len(x.absent()))
	err := x.walk(x.progress.between(measured, 100), func(_, _ int32, firsts []uint64) { count += countRanks(firsts) })
	return count, err
}

// words walks the index twice: to learn how much room the words need, which
// allow may refuse, and to note them.
func (x *index) words(allow func(bytes int64) error) (*Words, error) {
	const counted = (measured + 100) / 2
	w := &wordGroups{text: x.text, symbols: x.symbols, absent: x.absent(), ends: make([]int, x.deepest+1)}
	count, groups := int64(len(w.absent)), int64(0)
	err := x.walk(x.progress.between(measured, counted), func(depth, _ int32, firsts []uint64) {
		w.ends[depth]++
		groups++
		count += countRanks(firsts)
	})
	if err != nil {
		return nil, err
	}
	if err := allow(indexBytes*int64(len(x.text)) + groups*int64(4+w.planes())); err != nil {
		return nil, err
	}
	w.makeRoom()
	if err := x.walk(x.progress.between(counted, 100), w.add); err != nil {
		return nil, err
	}
	return &Words{alphabet: Alphabet(x.symbols), count: count, all: w.all}, nil
}

func (w *wordGroups) planes() int { return (len(w.symbols) + 7) / 8 }

func countRanks(set []uint64) (count int64) {
	for _, word := range set {
		count += int64(bits.OnesCount64(word))
	}
	return count
}

// makeRoom turns the number of groups of each length into where they start.
func (w *wordGroups) makeRoom() {
	groups := 0
	for depth, count := range w.ends {
		w.ends[depth] = groups
		groups += count
	}
	w.suffixes = make([]int32, groups)
	for range w.planes() {
		w.firsts = append(w.firsts, make([]byte, groups))
	}
}

func (w *wordGroups) add(depth, suffix int32, firsts []uint64) {
	group := w.ends[depth]
	w.ends[depth]++
	w.suffixes[group] = suffix
	for i, plane := range w.firsts {
		plane[group] = byte(firsts[i/8] >> (i % 8 * 8))
	}
}

func (w *wordGroups) all(yield func([]byte) bool) {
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

func (w *wordGroups) yieldGroups(start, end int, word []byte, yield func([]byte) bool) bool {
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
