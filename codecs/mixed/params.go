package mixed

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/antidictionary/dcar/codecs"
)

// params is what a decoder must know: table sizes as powers of two, and a recipe
// for each modelled kind of span.
type params struct {
	// preset is the level whose recipes these are, or 0 if they are spelled out.
	preset                          int
	slotBits, matchBits, directBits int
	recipes                         [modelledKinds]recipe
}

const (
	minTableBits  = 8
	maxSlotBits   = 26
	maxMatchBits  = 26
	maxDirectBits = 20
	maxRate       = 1023
	// maxBlockBytes keeps positions within 32 bits, with some left for checks.
	maxBlockBytes = 1 << 30
)

func (p *params) usesCostlyFacts() bool {
	return slices.ContainsFunc(p.recipes[:], func(r recipe) bool { return r.uses(fact.isCostly) })
}

// paramsFor returns a level's parameters, with no larger tables than n bytes can fill.
func paramsFor(number, n int) *params {
	l, sizeBits := &levels[number-1], bits.Len(uint(n))
	fit := func(want, most int) int { return min(max(want, minTableBits), most) }
	return &params{
		preset:     number,
		slotBits:   fit(sizeBits+l.slotBitsOverSize, l.slotBits),
		matchBits:  fit(sizeBits, l.matchBits),
		directBits: fit(sizeBits+2, l.directBits),
		recipes:    l.recipes,
	}
}

func (p *params) marshal() []byte {
	f := fields{}
	p.walk(&f)
	return f.data
}

// mostTableBits keeps a short block from calling for tables that take long to clear.
func mostTableBits(n int) int { return max(bits.Len(uint(n))+4, 14) }

func parseParams(data []byte, n int) (*params, error) {
	p, f := &params{}, fields{data: data, reading: true}
	p.walk(&f)
	if f.bad || len(f.data) > 0 {
		return nil, fmt.Errorf("%w: bad parameters for mixed", codecs.ErrCorrupt)
	}
	if max(p.slotBits, p.matchBits, p.directBits) > mostTableBits(n) {
		return nil, fmt.Errorf("%w: the tables of mixed are too large for %d bytes", codecs.ErrCorrupt, n)
	}
	if p.preset != 0 {
		p.recipes = levels[p.preset-1].recipes
	}
	return p, nil
}

// walk reads or writes the fields in their order, with their ranges.
func (p *params) walk(f *fields) {
	field(f, &p.preset, 0, len(levels))
	field(f, &p.slotBits, minTableBits, maxSlotBits)
	field(f, &p.matchBits, minTableBits, maxMatchBits)
	field(f, &p.directBits, minTableBits, maxDirectBits)
	if p.preset == 0 {
		for i := range p.recipes {
			p.recipes[i].walk(f)
		}
	}
}

func (r *recipe) walk(f *fields) {
	list(f, &r.slots, lightSlots, maxLanes, func(c *contextSpec) { c.walk(f) })
	list(f, &r.matchKeys, 1, maxMatchers, func(key *uint8) { field(f, key, 1, maxKeyBytes) })
	list(f, &r.direct, 0, maxLanes, func(c *contextSpec) { c.walk(f) })
	list(f, &r.gates, 0, maxGates-fixedGates, func(gate *fact) { field(f, gate, 0, factCount-1) })
	r.light = r.lanes()%groupLanes != 0
	f.bad = f.bad || !r.hasValidLanes()

	field(f, &r.ranked, 1, len(r.slots))
	field(f, &r.candidates, 0, maxCandidates)
	field(f, &r.missLimit, 0, 255)
	field(f, &r.leadLength, 1, 255)
	field(f, &r.keySparsity, 0, 8)
	field(f, &r.restLength, 1, 255)
	field(f, &r.shortcutLength, 1, 255)
	field(f, &r.shortcutDoubt, 0, 65535)
	field(f, &r.countLimit, 2, 255)
	field(f, &r.directLimit, 0, maxCellCount)
	field(f, &r.weightRate, 0, maxRate)
	field(f, &r.biasRate, 0, maxRate)
}

func (c *contextSpec) walk(f *fields) {
	field(f, &c.bytes, 0, 255)
	for _, part := range []*factPart{&c.a, &c.b} {
		field(f, &part.fact, 0, factCount-1)
		field(f, &part.bits, 0, 64)
	}
}

// fields is parameter bytes being read or written.
type fields struct {
	data         []byte
	reading, bad bool
}

// field takes one byte, or two (low first) if most needs them.
func field[T ~uint8 | ~uint16 | ~int](f *fields, value *T, least, most int) {
	size := 1
	if most > 255 {
		size = 2
	}
	if !f.reading {
		f.data = append(f.data, []byte{byte(*value), byte(int(*value) >> 8)}[:size]...)
		return
	}
	var raw [2]byte
	got := copy(raw[:size], f.data)
	f.data = f.data[got:]
	n := int(raw[0]) | int(raw[1])<<8
	if got < size || n < least || n > most {
		f.bad, n = true, least
	}
	*value = T(n)
}

// list takes a count and then the items.
func list[T contextSpec | uint8 | fact](f *fields, items *[]T, least, most int, walk func(*T)) {
	count := len(*items)
	field(f, &count, least, most)
	if f.reading {
		*items = make([]T, count)
	}
	for i := range *items {
		walk(&(*items)[i])
	}
}
