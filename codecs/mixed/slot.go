package mixed

import "math/bits"

// A slot holds up to seven symbols that have followed one context. Any other
// symbol would complete a forbidden word, as far as the slot remembers.
//
// Bytes 6 down to 0 of each word are the followers, latest first, and their
// counts; an unused place has count 0. Byte 7 is the tag: 8 check bits in
// symbols, and 4 more in counts above the outcomes of the last two visits.
type slot struct {
	symbols, counts uint64
}

const (
	slotBytes   = 16
	bucketSlots = 4 // one cache line

	frontShift   = 48
	tagShift     = 56
	followerBits = 1<<tagShift - 1
	eachByte     = 0x0101010101010101

	hashA    = 0x9E3779B97F4A7C15
	hashB    = 0xC2B2AE3D27D4EB4F
	hashC    = 0xD6E8FEB86659FD93
	hashSalt = 0xA0761D6478BD642F
)

// The outcomes of a visit to a slot.
const (
	wasEmpty = iota
	wasForbidden
	wasFollower
	wasLatest
)

// equalBytes has 0xFF in each byte of word that equals b, and 0 in the others.
func equalBytes(word uint64, b uint32) uint64 {
	const low7 = 0x7F * eachByte
	word ^= uint64(b) * eachByte
	return ^(word&low7 + low7 | word | low7) >> 7 * 0xFF
}

func sumBytes(word uint64) uint32 {
	const evenBytes = 0x00FF00FF00FF00FF
	return uint32((word&evenBytes + word>>8&evenBytes) * 0x0001000100010001 >> 48)
}

// hashContextsPortable hashes each lane's context. The assembly also prefetches the buckets.
func (p *laneSet) hashContextsPortable(f *factValues) {
	for lane := range p.lanes {
		s := &p.selectors[lane]
		h := f[factHistory]&s.historyMask*hashA + f[s.factA]&s.maskA*hashB + f[s.factB]&s.maskB*hashC + s.salt
		p.hash[lane] = (h ^ h>>32) * hashA
	}
}

// loadSlotsPortable loads each slot lane with its context's slot, or with an empty
// one that will replace the least used of the bucket.
func (p *laneSet) loadSlotsPortable() {
	for lane := range p.slotLanes {
		h := p.hash[lane]
		first := uint32(h>>p.bucketShift) * bucketSlots
		found := slot{symbols: h >> 16 << tagShift, counts: h >> 24 & 0xF0 << tagShift}
		way, least := 0, ^uint32(0)
		for i, s := range p.slots[first : first+bucketSlots] {
			if (s.symbols^found.symbols)>>tagShift|(s.counts^found.counts)>>(tagShift+4) == 0 {
				way, found = i, s
				break
			}
			if use := sumBytes(s.counts & followerBits); use < least {
				way, least = i, use
			}
		}
		p.slotIndex[lane] = first + uint32(way)
		p.symbols[lane], p.counts[lane], p.loaded[lane] = found.symbols, found.counts&followerBits, found.counts
		p.firstCell[lane] = p.laneStart[lane] + uint32(found.counts>>tagShift%histories)*historyCells
	}
	for lane := p.firstDirect; lane < p.lanes; lane++ {
		p.firstCell[lane] = p.directCells + uint32(p.hash[lane]>>p.directShift)*rowStep
	}
}

// updateSlotsPortable makes symbol the latest follower of each loaded slot.
func (p *laneSet) updateSlotsPortable(symbol uint32) {
	for lane := range p.slotLanes {
		p.slots[p.slotIndex[lane]] = slot{p.symbols[lane], p.loaded[lane]}.followedBy(symbol, p.countLimit)
	}
}

func (s slot) followedBy(symbol uint32, countLimit uint64) slot {
	counts := s.counts & followerBits
	found := counts & equalBytes(s.symbols, symbol)
	var count, staying, outcome uint64
	switch {
	case counts == 0:
		outcome = wasEmpty
	case found == 0:
		outcome = wasForbidden
	default:
		place := bits.TrailingZeros64(found) &^ 7
		count, staying, outcome = found>>place, 1<<place-1, wasFollower
		if place == frontShift {
			outcome = wasLatest
		}
	}
	moving := (1<<frontShift - 1) &^ staying
	counts = counts&staying | counts>>8&moving | (count+1)<<frontShift
	if count+1 >= countLimit {
		counts -= counts >> 1 & (0x7F * eachByte) // halves each, rounding up
	}
	tag := s.counts >> tagShift
	return slot{
		symbols: s.symbols&(staying|^uint64(followerBits)) | s.symbols>>8&moving | uint64(symbol)<<frontShift,
		counts:  counts | (tag&0xF0|tag<<2&0x0C|outcome)<<tagShift,
	}
}
