package frozen

import (
	"encoding/binary"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// batch is how many positions are looked up at once. Their cache misses then overlap.
	batch      = 1 << 11
	longestKey = 24
	checkBits  = 8
)

// A matchIndex finds, for each position, the nearest earlier one that starts with
// the same few bytes. Indexes with keys of several lengths give between them
// what a parser wants: the nearest match of each length.
type matchIndex struct {
	key int // bytes
	// latest holds a position above checkBits more bits of its hash.
	latest    []uint32
	distances [batch]uint32 // for the batch in hand; 0 if there is none
}

func indexBits(n, most int) int { return min(max(bits.Len(uint(n))-1, 8), most) }

func (x *matchIndex) init(arena *offheap.Arena, n, key, mostBits int) {
	x.key, x.latest = key, offheap.Make[uint32](arena, 1<<indexBits(n, mostBits))
}

// advance enters the batch that starts at from, and sets its distances. They are
// hints: the bytes may differ, but they lie within src.
func (x *matchIndex) advance(src []byte, from int) {
	const prime1, prime2, prime3 = 0x9e3779b185ebca87, 0xc2b2ae3d27d4eb4f, 0x165667b19e3779f9
	count := min(max(len(src)-longestKey-from, 0), batch)
	clear(x.distances[count:])
	hashes, latest := x.distances[:count], x.latest
	shift := (64 - checkBits - bits.TrailingZeros(uint(len(latest)))) & 63
	if x.key <= 8 {
		multiplier := uint64(prime1) << (64 - 8*x.key)
		for i := range hashes {
			hashes[i] = uint32(binary.LittleEndian.Uint64(src[from+i:]) * multiplier >> shift)
		}
	} else {
		middle, last := (x.key-8)/2&15, (x.key-8)&31
		for i := range hashes {
			key := src[from+i:][:longestKey]
			hashes[i] = uint32((binary.LittleEndian.Uint64(key)*prime1 + binary.LittleEndian.Uint64(key[middle:])*prime2 +
				binary.LittleEndian.Uint64(key[last:])*prime3) >> shift)
		}
	}
	for i, hash := range hashes {
		position, place := uint32(from+i), &latest[hash>>checkBits]
		entry := position<<checkBits | hash%(1<<checkBits)
		// Unequal check bits land on top, and make the distance too large.
		distance := bits.RotateLeft32(entry-*place, -checkBits)
		if distance > min(position, 1<<(32-checkBits)-1) {
			distance = 0
		}
		*place, hashes[i] = entry, distance
	}
}

// matchLength returns how many bytes from at on, up to most, equal those at a distance before.
func matchLength(src []byte, at, distance, most int) int {
	b := src[at:min(at+most, len(src))]
	a := src[at-distance:][:len(b)]
	n := 0
	for ; n+8 <= len(b); n += 8 {
		if x := binary.LittleEndian.Uint64(a[n:]) ^ binary.LittleEndian.Uint64(b[n:]); x != 0 {
			return n + bits.TrailingZeros64(x)/8
		}
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// draftCopies fills an empty script with only the copies that are sure to pay.
func draftCopies(s *script, src []byte, report func(part, whole int) error) error {
	var scratch offheap.Arena
	defer scratch.Free()
	index := new(matchIndex)
	index.init(&scratch, len(src), tDraftKey, tDraftBits)
	done := 0
	for from := 0; from < len(src); from += batch {
		if err := report(from, len(src)); err != nil {
			return err
		}
		index.advance(src, from)
		for at := max(from, done); at < from+batch; at++ {
			distance := int(index.distances[at-from])
			if distance == 0 {
				continue
			}
			length := matchLength(src, at, distance, maxLength)
			if length < tDraftLen {
				continue
			}
			s.addBytes(src[done:at])
			s.addCopy(uint32(distance), uint32(length))
			done = at + length
			at = done - 1
		}
	}
	s.addBytes(src[done:])
	return nil
}
