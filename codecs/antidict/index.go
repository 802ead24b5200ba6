package antidict

import (
	"slices"

	"github.com/antidictionary/dcar/codecs/internal/suffixarray"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An index is a text's suffix array, seen as its suffix tree.
//
// A word awb is a minimal forbidden word if aw and wb occur and awb does not.
// Then w is a node of the tree, b starts one of its branches, and a precedes w
// somewhere but never on that branch. So one pass that gathers the symbols
// before each node finds every word.
type index struct {
	text     []byte
	symbols  []byte
	member   *byteSet
	unbroken bool // every byte of the text is a symbol
	order    []int32
	// depths[i] is the length of the prefix that suffixes order[i] and order[i+1]
	// share, and -1 for the last, which closes the root.
	depths  []int32
	before  []byte // the byte before each suffix in order
	deepest int32  // no deeper node yields a word

	minLength int
	progress  progress
}

// The bytes for each symbol of the text, itself included, that an index takes,
// and that making one takes.
const (
	indexBytes     = 10
	peakIndexBytes = 14
)

// The percentage of a search that is done after each step.
const (
	sorted   = 55
	measured = 75
)

// A progress is told the percentage of a search that is done, and may stop it.
type progress func(percent float64) error

// between returns what one step of the search reports to.
func (p progress) between(from, to float64) func(part, whole int) error {
	return func(part, whole int) error { return p(from + (to-from)*float64(part)/float64(whole)) }
}

func newIndex(arena *offheap.Arena, text []byte, options Options, progress progress) (*index, error) {
	alphabet := options.Alphabet
	if alphabet == "" {
		alphabet = Used(text)
	}
	x := &index{text: text, member: setOf(alphabet), minLength: options.MinLength, progress: progress}
	x.symbols = x.member.symbols()
	if options.BothStrands {
		x.text = withOppositeStrand(text, x.symbols)
	}
	x.unbroken = !slices.ContainsFunc(x.text, func(c byte) bool { return !x.member[c] })
	x.order = offheap.Make[int32](arena, len(x.text))
	if err := suffixarray.Sort(x.text, x.order, progress.between(0, sorted)); err != nil {
		return nil, err
	}
	if err := x.measure(arena, progress.between(sorted, measured)); err != nil {
		return nil, err
	}
	if options.MaxLength > 0 {
		x.deepest = int32(min(int(x.deepest), options.MaxLength-2))
	}
	return x, progress(measured)
}

// measure does all the random reads ahead of the walk, where many can overlap.
func (x *index) measure(arena *offheap.Arena, report func(part, whole int) error) error {
	var scratch offheap.Arena
	defer scratch.Free()
	shared := offheap.Make[int32](&scratch, len(x.text))
	if err := suffixarray.CommonPrefixes(x.text, x.order, shared, (*[256]bool)(x.member), report); err != nil {
		return err
	}
	x.depths = offheap.Make[int32](arena, len(x.text))
	x.before = offheap.Make[byte](arena, len(x.text))
	for i, suffix := range x.order {
		if i > 0 {
			x.depths[i-1] = shared[suffix]
			x.deepest = max(x.deepest, shared[suffix])
		}
		x.depths[i], x.before[i] = -1, x.text[max(suffix-1, 0)]
	}
	return nil
}

// absent returns the symbols that do not occur: the words of length 1.
func (x *index) absent() []byte {
	if x.minLength > 1 {
		return nil
	}
	occurs := setOf(x.text)
	return slices.DeleteFunc(slices.Clone(x.symbols), func(symbol byte) bool { return occurs[symbol] })
}

// A visitor is told of a branch that yields words: for every a whose rank is set
// in firsts, a followed by text[suffix:suffix+depth+1].
type visitor func(depth, suffix int32, firsts []uint64)

// walk visits the branches, those of one depth in order.
func (x *index) walk(report func(part, whole int) error, visit visitor) error {
	if len(x.symbols) <= 64 {
		return (&walker[[1]uint64]{index: x, visit: visit}).run(report)
	}
	return (&walker[[4]uint64]{index: x, visit: visit}).run(report)
}

// A rankSet has a bit for each symbol, by its rank in the alphabet.
type rankSet interface{ [1]uint64 | [4]uint64 }

// A subtree is a finished branch of a node that is still open.
type subtree[S rankSet] struct {
	before S     // the symbols that precede its suffixes
	suffix int32 // any of those
	parent int32 // the depth of that node
}

type walker[S rankSet] struct {
	*index
	visit  visitor
	open   []subtree[S]
	firsts [4]uint64
}

func (w *walker[S]) run(report func(part, whole int) error) error {
	const suffixesPerCheck = 1 << 16
	if len(w.text) == 0 {
		return nil
	}
	var single [256]S
	for rank, symbol := range w.symbols {
		single[symbol][rank/64] = 1 << (rank % 64)
	}
	var arena offheap.Arena
	defer arena.Free()
	// The empty suffix is the root's first branch. Only a run of one symbol fills this.
	w.open = offheap.Make[subtree[S]](&arena, len(w.text)+1)[:1]
	w.open[0] = subtree[S]{suffix: int32(len(w.text)), before: single[w.text[len(w.text)-1]]}
	for i, suffix := range w.order {
		if i%suffixesPerCheck == 0 {
			if err := report(i, len(w.order)); err != nil {
				return err
			}
		}
		leaf := subtree[S]{suffix: suffix}
		if suffix > 0 {
			leaf.before = single[w.before[i]]
		}
		w.open = append(w.open, leaf)
		for len(w.open) > 1 && w.open[len(w.open)-2].parent > w.depths[i] {
			w.closeNode()
		}
		w.open[len(w.open)-1].parent = w.depths[i]
	}
	return nil
}

// closeNode joins the newest subtree and its siblings into one.
func (w *walker[S]) closeNode() {
	start := len(w.open) - 1
	depth, before := w.open[start-1].parent, w.open[start].before
	for ; start > 0 && w.open[start-1].parent == depth; start-- {
		for k := range len(before) {
			before[k] |= w.open[start-1].before[k]
		}
	}
	wanted := depth <= w.deepest && int(depth)+2 >= w.minLength
	for i := start; i < len(w.open) && wanted; i++ {
		branch := &w.open[i]
		if branch.before == before || !w.continues(branch.suffix+depth) {
			continue
		}
		for k := range len(before) {
			w.firsts[k] = before[k] &^ branch.before[k]
		}
		w.visit(depth, branch.suffix, w.firsts[:len(before)])
	}
	w.open = w.open[:start+1]
	w.open[start].before = before
}

// continues reports whether there is a symbol at offset.
func (x *index) continues(offset int32) bool {
	return int(offset) < len(x.text) && (x.unbroken || x.member[x.text[offset]])
}
