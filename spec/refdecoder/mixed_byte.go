package main

// This file is mixed.md, section 6.

const (
	maxLanes = 32
	steps    = 16
	phases   = 3
	places   = 784
)

// A kindModel is all that is kept apart for each model kind.
type kindModel struct {
	recipe
	streaks   [65536]uint8
	shortcuts [16][16][4]estimate
	missRate  int

	// Section 7.
	lane        []lane
	cells       [][16][phases][16][16][2]cell
	directCells []cell

	// Section 8.
	coded, rate, seen int
	seenRows          [81][steps]weightRow
	matchRows         [16][3][steps]weightRow
	placeRows         [places]weightRow
	factRows          [][256][phases]weightRow

	// Section 9.
	matchBiases [16][steps][3][4]int32
}

func newKindModel(r recipe, directBits int) *kindModel {
	return &kindModel{
		recipe:      r,
		lane:        make([]lane, r.lanes()),
		cells:       make([][16][phases][16][16][2]cell, len(r.slotContexts)+len(r.keys)),
		directCells: make([]cell, 16<<directBits+places),
		factRows:    make([][256][phases]weightRow, len(r.gates)),
	}
}

func isLineEnd(b uint64) bool { return b == '\n' || b == '\r' }

func (d *mixedDecoder) decodeByte(at, stride int) int {
	d.derive(at, stride)
	k, match, fact := d.model, &d.active[0], &d.facts.fact
	if match.length < k.shortcutLength || (d.current == kindBases && isLineEnd(fact[factAbove])) {
		return d.consult(none)
	}

	s := (uint32(fact[factHistory]<<8|uint64(match.expected)) * 0x9E3779B1) >> 16
	e := &k.shortcuts[class(match.length/2)][class(int(k.streaks[s]))][min(match.missCount(), 3)]
	var b int
	switch {
	case 65536-e.chance() > k.shortcutDoubt:
		b = d.consult(none)
	case d.stream.bit(e.chance()) == 1:
		b = match.expected
	default:
		b = d.consult(match.expected)
	}
	e.update(oneIf(b == match.expected), 1020)
	if b == match.expected {
		k.streaks[s] = min(k.streaks[s], 254) + 1
	} else {
		k.streaks[s] = 0
	}
	return b
}

func (d *mixedDecoder) consult(ruledOut int) int {
	d.loadLanes()
	if !d.model.light() {
		d.model.startQuestions()
	}
	tried := 0
	if ruledOut != none {
		tried = 1
		d.model.strike(query{mask: 255, value: ruledOut}, 0)
	}
	var b int
	if d.current == kindBases {
		b = d.offerBases(tried)
	} else {
		b = d.offerRanked(tried)
	}
	d.remember(byte(b))
	return b
}

func (d *mixedDecoder) offerRanked(tried int) int {
	k := d.model
	limit := k.candidates
	if k.missRate>>8 > k.missLimit {
		limit = min(limit, 1)
	}
	k.missRate -= k.missRate >> 5
	for ; tried < limit; tried++ {
		c := d.nextCandidate(tried)
		if c == none {
			break
		}
		if d.offer(c, tried) {
			return c
		}
	}
	k.missRate += 2047
	return d.askBits()
}

func (d *mixedDecoder) nextCandidate(tried int) int {
	if match := &d.active[0]; tried == 0 && match.length >= d.model.leadLength {
		return match.expected
	}
	for i := range d.model.ranked {
		if l := &d.model.lane[i]; len(l.live) > 0 {
			return int(l.live[0].symbol)
		}
	}
	return none
}

func (d *mixedDecoder) offerBases(tried int) int {
	if above := d.facts.fact[factAbove]; isLineEnd(above) {
		if d.offer(int(above), tried) {
			return int(above)
		}
		tried++
	}
	h := d.facts.fact[factHistory]
	for range 2 {
		if isLineEnd(h & 255) {
			h >>= 8
		}
	}
	for _, letter := range baseLetters {
		c := int(letter) | int(h&0x20)
		if d.offer(c, tried) {
			return c
		}
		tried++
	}
	return d.askBits()
}

func (d *mixedDecoder) offer(c, tried int) bool {
	phase := min(tried, 1)
	return d.ask(query{mask: 255, value: c, step: tried, phase: phase, place: 256*phase + c}) == 1
}

func (d *mixedDecoder) askBits() int {
	high := d.askNibble(4, 512)
	return 16*high + d.askNibble(0, 512+16*(1+high))
}

func (d *mixedDecoder) askNibble(lowest, firstPlace int) int {
	node := 1
	for i := lowest + 3; i >= lowest; i-- {
		node = 2*node + d.ask(query{mask: 1 << i, value: 1 << i, step: 8 + i, phase: 2, place: firstPlace + node})
	}
	return node - 16
}
