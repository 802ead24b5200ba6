package main

import "slices"

// candidates gives the groups of "Candidates" in dynamic.md, one at a time.
type candidates struct {
	next   *context // whose group comes next; nil when only the unseen one is left
	listed [256]bool
}

type candidate struct {
	symbol byte
	count  int
}

func newCandidates(beta *context) *candidates {
	c := &candidates{next: beta}
	c.group() // The followers of β are no candidates.
	return c
}

func (c *candidates) group() []candidate {
	var group []candidate
	for _, f := range c.next.followers {
		if !c.listed[f.symbol] {
			c.listed[f.symbol] = true
			group = append(group, candidate{f.symbol, int(f.count)})
		}
	}
	c.next = c.next.suffix
	return group
}

func (c *candidates) unseen() []byte {
	var group []byte
	for symbol, listed := range c.listed {
		if !listed {
			group = append(group, byte(symbol))
		}
	}
	return group
}

// paperCoder is "The paper coder".
type paperCoder struct {
	words    *cursor
	untilNew uint64 // what is left of the current interval
}

func newPaperCoder(payload []byte, n uint64) (dynamicCoder, *rangeDecoder, error) {
	// A first pass checks the words, and finds the stream behind them.
	c := newCursor(payload, "dynamic: the payload")
	for left := n + 1; left > 0 && c.err == nil; {
		interval := c.omega()
		c.require(interval <= left, "dynamic: the intervals pass n + 1")
		if left -= interval; left > 0 {
			c.omega()
		}
	}
	c.padding()
	words := newCursor(payload, "dynamic: the payload")
	return &paperCoder{words: words, untilNew: words.omega()}, newRangeDecoder(c.rest), c.err
}

func (p *paperCoder) isNew(*context) bool {
	p.untilNew--
	return p.untilNew == 0
}

func (p *paperCoder) pick(beta *context) (byte, error) {
	index := p.words.omega() - 1
	p.untilNew = p.words.omega()
	list := newCandidates(beta)
	for list.next != nil {
		group := list.group()
		if index < uint64(len(group)) {
			return group[index].symbol, nil
		}
		index -= uint64(len(group))
	}
	if unseen := list.unseen(); index < uint64(len(unseen)) {
		return unseen[index], nil
	}
	return 0, errInvalid.because("dynamic: a rank is above the number of candidates")
}

// adaptiveCoder is "The adaptive coder".
type adaptiveCoder struct {
	stream    *rangeDecoder
	h         int
	newFlags  [9][12][5][4]adaptiveFlag
	pickFlags [17][8][12]adaptiveFlag
}

// An adaptiveFlag is unused while k is 0.
type adaptiveFlag struct{ p, k int64 }

func (f *adaptiveFlag) read(stream *rangeDecoder, a, b int) int {
	if f.k == 0 {
		f.p, f.k = int64(a)<<22/int64(b), 6
	}
	bit := stream.bit(max(int(f.p/64), 1))
	f.p += ((int64(bit)*(1<<22-1) - f.p) * (65536 / f.k)) >> 16
	f.k = min(f.k+1, 512)
	return bit
}

type classBounds []int

var (
	sizeClass  = classBounds{1, 2, 3, 4, 6, 10, 20, 48}
	countClass = classBounds{1, 2, 3, 4, 6, 9, 14, 24, 48, 128, 255}
	moreClass  = classBounds{0, 1, 3, 8}
	leftClass  = classBounds{1, 2, 3, 5, 9, 20, 64}
)

func (bounds classBounds) of(value int) int {
	below, _ := slices.BinarySearch(bounds, value)
	return below
}

func (a *adaptiveCoder) isNew(beta *context) bool {
	s, t := len(beta.followers), beta.total
	if s == 0 || s == 256 {
		return s == 0
	}
	more := 0
	if beta.suffix != nil {
		more = len(beta.suffix.followers) - s
	}
	bit := a.newFlags[sizeClass.of(s)][countClass.of(t)][moreClass.of(more)][a.h].read(a.stream, s, t+s+1)
	a.h = (2*a.h + bit) % 4
	return bit == 1
}

func (a *adaptiveCoder) pick(beta *context) (byte, error) {
	list := newCandidates(beta)
	for list.next != nil {
		group := list.group()
		rest := 0
		for _, c := range group {
			rest += c.count
		}
		for i, c := range group {
			left := len(group) - i
			flag := &a.pickFlags[16*c.count/rest][leftClass.of(left)][countClass.of(c.count)]
			if flag.read(a.stream, c.count, rest+left) == 1 {
				return c.symbol, nil
			}
			rest -= c.count
		}
	}
	unseen := list.unseen()
	if len(unseen) == 0 {
		return 0, errInvalid.because("dynamic: the unseen group is empty")
	}
	return unseen[a.stream.uniform(uint64(len(unseen)))], nil
}
