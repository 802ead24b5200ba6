package frozen

import (
	"encoding/binary"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// batch is how many positions are looked up at once. Their cache misses then overlap.
	batch = 1 << 11
	// A hash covers whole parts of partBytes, up to mostParts of them.
	partBytes = 8
	mostParts = 8
	checkBits = 8
	prime     = 0x9e3779b185ebca87
)

// An index holds for each hash its latest position, above checkBits more bits of the hash.
type index struct {
	latest []uint32
	shift  uint8
}

// indexBits gives an index about one place for each of n positions, up to a limit.
func indexBits(n, most int) int { return min(max(bits.Len(uint(n)), 8), most) }

func newIndex(arena *offheap.Arena, bits int) index {
	return index{offheap.Make[uint32](arena, 1<<bits), uint8(32 - bits)}
}

// enter notes some positions of the batch that starts at from. It sets distances to how
// far back the last with the same hash lies, or 0. The shorter its loop, the more
// cache misses overlap.
func (x index) enter(distances, hashes []uint32, positions []uint16, from int) {
	distances, positions = distances[:len(hashes)], positions[:len(hashes)]
	latest, shift := x.latest, x.shift&31
	for i, hash := range hashes {
		place, entry := &latest[hash>>shift], (uint32(from)+uint32(positions[i]))<<checkBits|uint32(uint8(hash>>((shift-checkBits)&31)))
		distances[i], *place = entry-*place, entry
	}
	for i, difference := range distances {
		sameCheck := uint32(int32(uint8(difference))-1) >> checkBits
		distances[i] = difference >> checkBits & sameCheck
	}
}

var everyPosition = func() (positions [batch]uint16) {
	for i := range positions {
		positions[i] = uint16(i)
	}
	return positions
}()

// anchors holds the hashes of a batch, and picks about a quarter of its positions by
// their bytes, so that each occurrence of a repeat has its anchors in the same places.
type anchors struct {
	hashes    [batch + partBytes*mostParts]uint64 // of the partBytes from each position on
	positions [batch]uint16
	count     int
	next      [batch]uint16 // for each position, the number of the first anchor not before it
}

func (a *anchors) advance(src []byte, from int) {
	var text [len(a.hashes) + partBytes]byte
	copy(text[:], src[from:])
	for i := range a.hashes {
		a.hashes[i] = binary.LittleEndian.Uint64(text[i:]) * prime
	}
	// A run with a short period may have no anchor of its own, so a few are added.
	const stretch = 64
	count := uint(0)
	for i := range min(batch, len(src)-from) {
		a.positions[count%batch], a.next[i] = uint16(i), uint16(count)
		count += uint((a.hashes[i]>>62*uint64(i%stretch) - 1) >> 63)
	}
	a.count = int(count)
}

// hashAll returns in room the hash of so many parts from each anchor on.
func (a *anchors) hashAll(room *[batch]uint32, parts uint) []uint32 {
	for i, at := range a.positions[:a.count] {
		hashes := (*[partBytes * mostParts]uint64)(a.hashes[at%batch:])
		var hash uint64
		for part := range parts {
			hash = bits.RotateLeft64(hash, 23) + hashes[part%mostParts*partBytes]
		}
		room[i] = uint32(hash * prime >> 32)
	}
	return room[:a.count]
}

// longKeys says how many parts the hashes cover that only anchors are entered by.
var longKeys = [...]uint{2, 4, 8}

// A matchFinder finds for each position the nearest earlier ones that start with the
// same 4, 8, 16, 32 and 64 bytes, which is about what a parser can use. Its distances
// are hints: the bytes may differ, and 0 stands for none.
type matchFinder struct {
	anchors
	shortIndexes [2]index
	longIndexes  [len(longKeys)]index
	short        [2][batch]uint32                 // by position
	long         [len(longKeys)][batch + 1]uint32 // by anchor
}

// matchFinderBits returns the sizes of the indexes. Four bytes pay only from nearby.
func matchFinderBits(n int) (four, eight, long int) {
	return indexBits(n, 15), indexBits(n/2, 20), indexBits(n/8, 18)
}

func (f *matchFinder) init(arena *offheap.Arena, n int) {
	four, eight, long := matchFinderBits(n)
	f.shortIndexes = [2]index{newIndex(arena, four), newIndex(arena, eight)}
	for i := range f.longIndexes {
		f.longIndexes[i] = newIndex(arena, long)
	}
}

// advance enters the batch that starts at from, and sets its distances.
func (f *matchFinder) advance(src []byte, from int) {
	f.anchors.advance(src, from)
	var hashes [batch]uint32
	count := min(batch, len(src)-from)
	// The low half of a product depends only on the low half of the bytes.
	for key, shift := range [2]uint8{0, 32} {
		for i, hash := range f.hashes[:count] {
			hashes[i] = uint32(hash >> (shift & 63))
		}
		f.shortIndexes[key].enter(f.short[key][:], hashes[:count], everyPosition[:], from)
	}
	for key, x := range f.longIndexes {
		x.enter(f.long[key][:], f.hashAll(&hashes, longKeys[key]), f.positions[:], from)
		f.long[key][f.count] = 0
	}
}

// matchLength returns how many bytes from at on, up to maxLength, equal those at a distance before.
func matchLength(src []byte, at, distance int) int {
	if distance > at {
		return 0
	}
	b := src[at:min(at+maxLength, len(src))]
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
