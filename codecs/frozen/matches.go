package frozen

import (
	"encoding/binary"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// batch is how many positions are looked up at once. Their cache misses then overlap.
	batch      = 1 << 11
	longestKey = 64
	checkBits  = 8
)

// A matchIndex finds, for each position, the nearest earlier one that starts with
// the same few bytes. Indexes with keys of several lengths give between them
// what a parser wants: the nearest match of each length.
type matchIndex struct {
	key int // bytes
	// sparse is the logarithm of how many positions there are to each that is entered.
	sparse int
	// latest holds a position above checkBits more bits of its hash.
	latest    []uint32
	distances [batch]uint32 // for the batch in hand; 0 if there is none
}

var gear = func() (table [256]uint64) {
	for b := range table {
		x := uint64(b+1) * 0x9e3779b97f4a7c15
		table[b] = (x ^ x>>29) * 0xbf58476d1ce4e5b9 >> 3
	}
	return table
}()

func indexBits(n, most int) int { return min(max(bits.Len(uint(n))-1, 8), most) }

func (x *matchIndex) init(arena *offheap.Arena, n, key, mostBits, sparse int) {
	x.sparse = sparse
	x.key, x.latest = key, offheap.Make[uint32](arena, 1<<indexBits(n, mostBits))
}

// advance enters the batch that starts at from, and sets its distances. They are
// hints: the bytes may differ, but they lie within src.
func (x *matchIndex) advance(src []byte, from int) {
	const prime1 = 0x9e3779b185ebca87
	count := min(max(len(src)-max(x.key, 8)+1-from, 0), batch)
	clear(x.distances[count:])
	hashes, latest := x.distances[:count], x.latest
	shift := (64 - checkBits - bits.TrailingZeros(uint(len(latest)))) & 63
	if x.key <= 8 {
		multiplier := uint64(prime1) << (64 - 8*x.key)
		for i := range hashes {
			hashes[i] = uint32(binary.LittleEndian.Uint64(src[from+i:]) * multiplier >> shift)
		}
	} else {
		// The hash rolls: each byte's part is shifted out after key more.
		var hash uint64
		roll := 64 / x.key & 63
		for _, b := range src[min(from, len(src)):min(from+x.key-1, len(src))] {
			hash = hash<<roll + gear[b]
		}
		for i := range hashes {
			hash = hash<<roll + gear[src[from+x.key-1+i]]
			hashes[i] = uint32(hash * prime1 >> shift)
		}
	}
	if x.sparse > 0 {
		x.enterSome(hashes, from)
		return
	}
	for i, hash := range hashes {
		hashes[i] = enter(latest, hash, uint32(from+i))
	}
}

// enterSome enters the positions whose hashes start alike, and so the same ones in
// each repeat. Every other position gets the distance of the next that is entered.
func (x *matchIndex) enterSome(hashes []uint32, from int) {
	var chosen [batch]uint16
	var found [batch + 1]uint32
	count, mask := 0, uint32(1)<<x.sparse-1
	for i, hash := range hashes {
		chosen[count%batch] = uint16(i)
		count += int((hash&mask - 1) >> 31)
	}
	for j, i := range chosen[:count] {
		found[j] = enter(x.latest, hashes[i], uint32(from)+uint32(i))
	}
	count = 0
	for i, hash := range hashes {
		hashes[i] = found[count]
		if hashes[i] > uint32(from+i) {
			hashes[i] = 0
		}
		count += int((hash&mask - 1) >> 31)
	}
}

// enter notes a position, and returns how far back the last with its hash lies, or 0.
func enter(latest []uint32, hash, position uint32) uint32 {
	place, entry := &latest[hash>>checkBits], position<<checkBits|hash%(1<<checkBits)
	// Unequal check bits land on top, and make the distance too large.
	distance := bits.RotateLeft32(entry-*place, -checkBits)
	*place = entry
	return distance & uint32((int64(distance)-int64(min(position+1, 1<<(32-checkBits))))>>63)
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
	index.init(&scratch, len(src), tDraftKey, tDraftBits, tDraftSparse)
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
