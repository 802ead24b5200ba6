package static

import (
	"github.com/antidictionary/dcar/codecs/internal/suffixarray"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A search finds the minimal forbidden words of a block's bits that may pay.
//
// The word awb is minimal if the suffix tree forks at w, and a precedes one branch
// but never the branch b. It would erase one bit for each occurrence of aw. So
// one pass over the suffix array, which meets the tree's nodes children first,
// can prune the tries of the words 0w and of the words 1w as it goes, and only
// what promises a gain is ever built. The time goes into the suffix array.
type search struct {
	estimates estimates
	minCount  uint32 // the fewest occurrences at which a word is considered
	bits      []byte // one a byte
	// found holds the two tries, children first, by the bit a. Index 0 stands for none.
	found [2][]prefix
	open  []subtree
}

// A prefix is a word aw where w is a node of the suffix tree. The words between
// it and its parent have one follower each.
type prefix struct {
	suffix, depth int32 // where w occurs, and its length
	count         uint32
	followers     [2]uint32 // how often each bit follows
	children      [2]uint32
}

// A subtree is a finished branch of a node that is still open.
type subtree struct {
	suffix int32 // its first
	parent int32 // the depth of that node
	sides  [2]side
}

func (t *subtree) isBare() bool { return t.sides[0].root|t.sides[1].root == 0 }

// A side is the part of a subtree that one bit precedes.
type side struct {
	count uint32
	root  uint32 // its last prefix in found, or 0
	size  uint32 // its number of prefixes in found
	gain  int32  // in units of 1/estimateBit
}

// estimates are the prices of states before it is known which others are kept.
type estimates struct {
	step int64 // with one follower, because of a shorter word
	fork int64 // with two
	word int64 // with one, because of a word of its own
}

const (
	estimateBit = 16
	// maxDepth is where the tree is cut off, which bounds the open nodes.
	maxDepth = 1 << 20
)

// findPrefixes returns the search's result and the empty word's node.
func findPrefixes(arena *offheap.Arena, src []byte, estimates estimates, most int, report twopass.Reporter) (*search, prefix, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	s := &search{estimates: estimates, bits: offheap.Make[byte](arena, 8*len(src))}
	// A larger block has enough frequent words to do without the rarest.
	s.minCount = uint32(min(4+len(src)>>20*2, 12))
	for i := range s.bits {
		s.bits[i] = src[i/8] >> (7 - i%8) & 1
	}
	order := offheap.Make[int32](&scratch, len(s.bits))
	if err := suffixarray.Sort(s.bits, order, report.Within(0, 55)); err != nil {
		return nil, prefix{}, err
	}
	shared := offheap.Make[int32](&scratch, len(s.bits))
	if err := suffixarray.CommonPrefixes(s.bits, order, shared, &[256]bool{true, true}, report.Within(55, 75)); err != nil {
		return nil, prefix{}, err
	}
	for first := range s.found {
		s.found[first] = offheap.Make[prefix](arena, most)[:1]
	}
	s.open = offheap.Make[subtree](&scratch, maxOpen(len(src)))[:0]
	root, err := s.walk(order, shared, report.Within(75, 100))
	return s, root, err
}

func maxOpen(n int) int { return 2*min(8*n, maxDepth) + 3 }

func (s *search) walk(order, shared []int32, report twopass.Reporter) (prefix, error) {
	const batchSize = 1 << 10
	// With the bit before it beside its depth, a suffix costs one cache miss.
	for i := 1; i < len(shared); i++ {
		shared[i] = min(shared[i], maxDepth)<<1 | int32(s.bits[i-1])
	}
	shared[0] = min(shared[0], maxDepth) << 1
	last := subtree{suffix: int32(len(s.bits))} // the empty suffix
	last.sides[s.bits[len(s.bits)-1]].count = 1
	var batch [batchSize]int32
	for start := 0; start < len(order); start += batchSize {
		if start%(batchSize<<8) == 0 {
			if err := report(start, len(order)); err != nil {
				return prefix{}, err
			}
		}
		// Reading a batch ahead lets the misses overlap.
		suffixes := order[start:min(start+batchSize, len(order))]
		for i, suffix := range suffixes {
			batch[i] = shared[suffix]
		}
		for i, suffix := range suffixes {
			s.attach(&last, batch[i]>>1)
			last = subtree{suffix: suffix}
			last.sides[batch[i]&1].count = uint32(min(suffix, 1))
		}
	}
	s.attach(&last, -1)
	return prefix{
		followers: [2]uint32{last.sides[0].count, last.sides[1].count},
		children:  [2]uint32{last.sides[0].root, last.sides[1].root},
	}, nil
}

// attach closes the nodes that end with last, given the length that its last
// suffix shares with the next, and leaves the result open.
func (s *search) attach(last *subtree, depth int32) {
	for len(s.open) > 0 && s.open[len(s.open)-1].parent > depth {
		s.closeNode(last, depth)
	}
	if len(s.open) > 0 && depth == maxDepth && s.open[len(s.open)-1].parent == maxDepth {
		s.absorb(last)
	}
	last.parent = depth
	s.open = append(s.open, *last)
}

// absorb adds the occurrences of the newest open subtree to last, and removes it.
func (s *search) absorb(last *subtree) {
	top := &s.open[len(s.open)-1]
	last.sides[0].count += top.sides[0].count
	last.sides[1].count += top.sides[1].count
	last.suffix = top.suffix
	s.open = s.open[:len(s.open)-1]
}

// isPair reports whether the deepest open node has only one finished branch.
func (s *search) isPair(depth int32) bool {
	return len(s.open) < 2 || s.open[len(s.open)-2].parent < depth
}

// closeNode replaces last, the final branch of the deepest open node, with that
// node, whose parent is no shallower than next.
func (s *search) closeNode(last *subtree, next int32) {
	top := &s.open[len(s.open)-1]
	depth := top.parent
	// Most nodes are too rare to matter.
	commonest := max(top.sides[0].count, top.sides[1].count, last.sides[0].count, last.sides[1].count)
	if commonest < s.minCount && s.isPair(depth) && top.isBare() && last.isBare() || depth == maxDepth {
		s.absorb(last)
		return
	}
	branches := [2][2]side{top.sides, last.sides}
	forks := int(top.suffix+depth) < len(s.bits)
	if !forks {
		// The first branch is the block's end, and last is the only true one.
		branches = [2][2]side{}
		branches[s.bits[last.suffix+depth]] = last.sides
	}
	s.absorb(last)
	if len(s.open) > 0 && s.open[len(s.open)-1].parent == depth {
		s.absorb(last) // the block's end, before two branches
	}
	if len(s.open) > 0 {
		next = max(next, s.open[len(s.open)-1].parent)
	}
	for first := range last.sides {
		s.judge(first, last, &branches, depth, depth-next-1, forks)
	}
}

// judge keeps or drops one side of a node, to which lead the given number of
// states with one follower.
func (s *search) judge(first int, node *subtree, branches *[2][2]side, depth, steps int32, forks bool) {
	zero, one := branches[0][first], branches[1][first]
	gain := int64(zero.gain) + int64(one.gain) - int64(steps)*s.estimates.step
	if forks && min(zero.count, one.count) == 0 {
		gain += int64(zero.count+one.count)*estimateBit - s.estimates.word
	} else {
		gain -= s.estimates.fork
	}
	found, kept := s.found[first], &node.sides[first]
	// A new leaf must leave room for its ancestors, so that none of those is ever lost.
	if gain <= 0 || zero.size+one.size == 0 && len(found)+int(depth) >= cap(found) {
		s.found[first] = found[:len(found)-int(zero.size+one.size)]
		*kept = side{count: kept.count}
		return
	}
	kept.root, kept.size, kept.gain = uint32(len(found)), zero.size+one.size+1, int32(min(gain, 1<<30))
	s.found[first] = append(found, prefix{
		suffix: node.suffix, depth: depth, count: kept.count,
		followers: [2]uint32{zero.count, one.count},
		children:  [2]uint32{zero.root, one.root},
	})
}
