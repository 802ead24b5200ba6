package main

import "slices"

// This file is mixed.md, section 7.

const maxFollowers = 7

type follower struct{ symbol, count uint8 }

type slot struct {
	check     uint16
	visits    uint8
	size      uint8
	followers [maxFollowers]follower
}

type bucket [4]slot

type cell struct {
	estimate
	bias int32
}

type lane struct {
	live []follower // A follower whose count is set to 0 has no effect, so it is dropped.
	past int

	// For a slot lane.
	hash   uint64
	bucket bucket
	home   int  // the index of the slot that it took or picked
	loaded slot // its copy

	origin int // for a direct lane
}

func (d *mixedDecoder) loadLanes() {
	k := d.model
	d.loadSlotLanes()
	for i := range d.active {
		l, m, other := &k.lane[len(k.slotContexts)+i], &d.active[i], &d.active[len(d.active)-1-i]
		l.live = l.live[:0]
		if m.expected != none {
			l.live = append(l.live, follower{uint8(m.expected), uint8(min(m.length+1, 255))})
		}
		l.past = 2*min(m.missCount(), 7) + oneIf(m.expected == other.expected)
	}
	for i, c := range k.directContexts {
		number := k.firstDirect() + i
		k.lane[number].origin = 16 * int(d.facts.hash(c, number)>>(64-d.directBits))
	}
}

func (r *recipe) firstDirect() int { return len(r.slotContexts) + len(r.keys) }

// loadSlotLanes reads every bucket before it searches any, so that the waits for memory overlap.
func (d *mixedDecoder) loadSlotLanes() {
	lanes := d.model.lane[:len(d.model.slotContexts)]
	for i, c := range d.model.slotContexts {
		lanes[i].hash = d.facts.hash(c, i)
	}
	for i := range lanes {
		lanes[i].bucket = *d.bucketOf(lanes[i].hash)
	}
	for i := range lanes {
		l := &lanes[i]
		l.home, l.loaded = l.bucket.find(uint16((l.hash>>16&255)<<4 | l.hash>>28&15))
		l.live = append(l.live[:0], l.loaded.followers[:l.loaded.size]...)
		l.past = int(l.loaded.visits)
	}
}

func (d *mixedDecoder) bucketOf(hash uint64) *bucket { return &d.buckets[hash>>(66-d.slotBits)] }

// find returns the index of the slot that a lane takes or picks, and the lane's copy.
func (b *bucket) find(check uint16) (int, slot) {
	for i := range b {
		if b[i].check == check {
			return i, b[i]
		}
	}
	least := 0
	for i := 1; i < len(b); i++ {
		if b[i].sum() < b[least].sum() {
			least = i
		}
	}
	return least, slot{check: check}
}

func (s *slot) sum() int {
	sum := 0
	for _, f := range s.followers[:s.size] {
		sum += int(f.count)
	}
	return sum
}

func (d *mixedDecoder) remember(b byte) {
	for i := range d.model.slotContexts {
		l := &d.model.lane[i]
		l.loaded.add(b, d.model.countLimit)
		d.bucketOf(l.hash)[l.home] = l.loaded
	}
}

// add is steps 1 to 3 of remember.
func (s *slot) add(b byte, countLimit int) {
	at := slices.IndexFunc(s.followers[:s.size], func(f follower) bool { return f.symbol == b })
	var outcome uint8
	switch {
	case s.size == 0:
		outcome = 0
	case at < 0:
		outcome = 1
	case at == 0:
		outcome = 3
	default:
		outcome = 2
	}
	s.visits = (s.visits<<2 | outcome) & 15

	front := follower{b, 1}
	if at >= 0 {
		front.count += s.followers[at].count
	} else {
		s.size = min(s.size+1, maxFollowers)
		at = int(s.size) - 1
	}
	copy(s.followers[1:], s.followers[:at])
	s.followers[0] = front

	if int(front.count) >= countLimit {
		for i, f := range s.followers {
			s.followers[i].count = uint8((int(f.count) + 1) / 2)
		}
	}
}

// A query asks whether (byte & mask) == value.
type query struct{ mask, value, step, phase, place int }

func (q query) answerFor(f follower) int { return oneIf(int(f.symbol)&q.mask == q.value) }

func (l *lane) evidence(q query) (inside, outside int) {
	for _, f := range l.live {
		yes := q.answerFor(f)
		inside += yes * int(f.count)
		outside += (1 - yes) * int(f.count)
	}
	return inside, outside
}

func (l *lane) latest(q query) int {
	if len(l.live) == 0 {
		return 0
	}
	return q.answerFor(l.live[0])
}

// cellOf returns a lane's cell for a question, and the evidence that chose it.
func (k *kindModel) cellOf(number int, q query) (c *cell, inside, outside int) {
	l := &k.lane[number]
	if number >= k.firstDirect() {
		return &k.directCells[l.origin+q.place], 0, 0
	}
	inside, outside = l.evidence(q)
	return &k.cells[number][l.past][q.phase][class(inside)][class(outside)][l.latest(q)], inside, outside
}

func (m *matcher) matchState() int { return 4*min(bitLen(m.length>>3), 3) + min(m.missCount(), 3) }

func (k *kindModel) says(q query) int {
	l := &k.lane[len(k.slotContexts)]
	if len(l.live) == 0 {
		return 0
	}
	return 1 + l.latest(q)
}

// strike drops the followers that disagree with an answer.
func (k *kindModel) strike(q query, answer int) {
	for i := range k.firstDirect() {
		l := &k.lane[i]
		kept := l.live[:0]
		for _, f := range l.live {
			if q.answerFor(f) == answer {
				kept = append(kept, f)
			}
		}
		l.live = kept
	}
}
