package antidict

import (
	"context"
	"fmt"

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
	text    []byte
	symbols []byte
	member  [256]bool
	single  [256]symbolSet // each symbol's rank in the alphabet; empty for other bytes
	order   []int32
	// depths[i] is the length of the prefix that suffixes order[i] and order[i+1] share.
	depths  []int32
	before  []byte // the byte before each suffix in order
	deepest int32  // no deeper node yields a word
}

func newIndex(ctx context.Context, arena *offheap.Arena, text []byte, options Options) (*index, error) {
	if len(text) > MaxText {
		return nil, fmt.Errorf("the text has %d symbols; the limit is %d", len(text), MaxText)
	}
	if options.MaxLength < 0 {
		return nil, fmt.Errorf("the longest word cannot have %d symbols", options.MaxLength)
	}
	alphabet := options.Alphabet
	if alphabet == "" {
		alphabet = Used(text)
	}
	x := &index{text: text, symbols: alphabet.symbols(), member: alphabet.members()}
	for rank, symbol := range x.symbols {
		x.single[symbol] = setOf([]byte{byte(rank)})
	}
	x.order = offheap.Make[int32](arena, len(text))
	if err := suffixarray.Sort(text, x.order, func(int, int) error { return ctx.Err() }); err != nil {
		return nil, err
	}
	x.measure(arena)
	if options.MaxLength > 0 {
		x.deepest = int32(min(int(x.deepest), options.MaxLength-2))
	}
	return x, ctx.Err()
}

// measure does all the random reads ahead of the walk, where many can overlap.
func (x *index) measure(arena *offheap.Arena) {
	var scratch offheap.Arena
	defer scratch.Free()
	shared := offheap.Make[int32](&scratch, len(x.text))
	suffixarray.CommonPrefixes(x.text, x.order, shared, &x.member)
	x.depths = offheap.Make[int32](arena, len(x.text))
	x.before = offheap.Make[byte](arena, len(x.text))
	for i, suffix := range x.order {
		if i > 0 {
			x.depths[i-1] = shared[suffix]
			x.deepest = max(x.deepest, shared[suffix])
		}
		x.before[i] = x.text[max(suffix-1, 0)]
	}
}

// absent returns the symbols that do not occur: the words of length 1.
func (x *index) absent() []byte {
	return setOf(x.symbols).without(setOf(x.text)).symbols()
}

// A subtree is a finished branch of a node that is still open.
type subtree struct {
	before symbolSet
	suffix int32 // any of its suffixes
	parent int32 // the depth of that node
}

// walk calls visit for each branch that yields words: for every a whose rank is
// in firsts, a followed by text[suffix:suffix+depth+1]. The branches of one
// depth come in order.
func (x *index) walk(ctx context.Context, visit func(depth, suffix int32, firsts symbolSet)) error {
	const suffixesPerCheck = 1 << 16
	var open []subtree
	for i, suffix := range x.order {
		if i%suffixesPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		last := subtree{suffix: suffix}
		if suffix > 0 {
			last.before = x.single[x.before[i]]
		}
		for len(open) > 0 && open[len(open)-1].parent > x.depths[i] {
			last.parent = open[len(open)-1].parent
			open, last = x.closeNode(append(open, last), visit)
		}
		last.parent = x.depths[i]
		open = append(open, last)
	}
	if n := len(x.text); n > 0 {
		// The empty suffix is a branch of the root.
		x.closeNode(append(open, subtree{suffix: int32(n), before: x.single[x.text[n-1]]}), visit)
	}
	return nil
}

// closeNode takes the branches of the deepest node off open, and returns them as one.
func (x *index) closeNode(open []subtree, visit func(depth, suffix int32, firsts symbolSet)) ([]subtree, subtree) {
	start := len(open)
	depth := open[start-1].parent
	var before symbolSet
	for ; start > 0 && open[start-1].parent == depth; start-- {
		before = before.union(open[start-1].before)
	}
	for i := start; i < len(open) && depth <= x.deepest; i++ {
		firsts, end := before.without(open[i].before), int(open[i].suffix+depth)
		if !firsts.empty() && end < len(x.text) && x.member[x.text[end]] {
			visit(depth, open[i].suffix, firsts)
		}
	}
	return open[:start], subtree{before: before, suffix: open[start].suffix}
}
