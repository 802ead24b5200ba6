package mixed

import "slices"

// A recipe says how one kind of span is modelled. It is data in a block's
// parameters, so a later encoder can tune it without a new decoder.
type recipe struct {
	// light leaves out the mixer. It goes with one fixed number of each kind of
	// lane; otherwise the lanes fill whole groups.
	light bool

	slots     []contextSpec
	matchKeys []uint8
	direct    []contextSpec
	// gates are facts that choose weights, besides the fixed gates.
	gates []fact

	ranked     uint8 // how many of slots, deepest first, offer candidates
	candidates uint8 // the most to offer for one byte
	missLimit  uint8 // the miss rate, of 256, above which only one is offered
	leadLength uint8 // a match this long offers the first candidate

	keySparsity uint8 // matchers use one key in 2^keySparsity,
	restLength  uint8 // and none while their match is this long

	shortcutLength uint8  // a match this long may take the shortcut,
	shortcutDoubt  uint16 // if it is wrong at most this often in 65536

	countLimit  uint8  // a slot's counts are halved when one reaches this
	directLimit uint16 // the count at which a direct cell stops slowing down
	weightRate  uint16
	biasRate    uint16
}

func (r *recipe) lanes() int { return len(r.slots) + len(r.matchKeys) + len(r.direct) }

func (r *recipe) hasValidLanes() bool {
	if r.light {
		return len(r.slots) == lightSlots && len(r.matchKeys) == 1 && len(r.direct) == lightDirect && len(r.gates) == 0
	}
	return len(r.slots) >= seenLanes && r.lanes() <= maxLanes
}

// uses reports whether a context or a gate has a fact of some sort.
func (r *recipe) uses(sort func(fact) bool) bool {
	inContext := func(c contextSpec) bool { return sort(c.a.fact) || sort(c.b.fact) }
	return slices.ContainsFunc(r.gates, sort) ||
		slices.ContainsFunc(r.slots, inContext) || slices.ContainsFunc(r.direct, inContext)
}

// A contextSpec picks some of the last eight bytes and parts of two facts.
type contextSpec struct {
	// bytes has bit i set to take the byte i+1 places back.
	bytes uint8
	a, b  factPart
}

// A factPart is the low bits of a fact. The zero value is nothing.
type factPart struct {
	fact fact
	bits uint8
}

func (p factPart) mask() uint64 { return 1<<p.bits - 1 }

func (c contextSpec) selector(lane int) selector {
	s := selector{
		factA: uint32(c.a.fact), maskA: c.a.mask(),
		factB: uint32(c.b.fact), maskB: c.b.mask(),
		salt: uint64(lane+1) * hashSalt,
	}
	for i := range 8 {
		s.historyMask |= uint64(c.bytes>>i&1) * 0xFF << (8 * i)
	}
	return s
}
