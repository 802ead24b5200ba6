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
	return index{offheap.Make[uint32](arena, 1<<bits), uint8(64 - checkBits - bits)}
}

// enter notes a position, and returns how far back the last with its hash lies, or 0.
func (x index) enter(hash uint64, position uint32) uint32 {
	hash >>= x.shift & 63
	place, entry := &x.latest[hash>>checkBits], position<<checkBits|uint32(hash)%(1<<checkBits)
	difference := entry - *place
	*place = entry
	if uint8(difference) != 0 { // the check bits differ
		difference = 0
	}
	return difference >> checkBits
}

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

// hash returns that of so many parts from a position of the batch on.
func (a *anchors) hash(at uint16, parts int) (hash uint64) {
	hashes := (*[partBytes * mostParts]uint64)(a.hashes[at%batch:])
	for part := range uint(parts) {
		hash = bits.RotateLeft64(hash, 23) + hashes[part%mostParts*partBytes]
	}
	return hash * prime
}

// longKeys says how many parts the hashes cover that only anchors are entered by.
var longKeys = [...]int{2, 4, 8}

// A matchFinder finds for each position the nearest earlier ones that start with the
// same 4, 8, 16, 32 and 64 bytes, which is about what a parser can use. Its distances
// are hints: the bytes may differ, and 0 stands for none.
type matchFinder struct {
	anchors
	shortIndexes [2]index
	longIndexes  [len(longKeys)]index
	short        [batch][2]uint32                 // by position
	long         [batch + 1][len(longKeys)]uint32 // by anchor
}

func matchFinderBits(n int) (four, eight, long int) {
	return indexBits(n, tFourBits), indexBits(n/2, tEightBits), indexBits(n/8, tLongBits)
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
	four, eight := f.shortIndexes[0], f.shortIndexes[1]
	for i, hash := range f.hashes[:min(batch, len(src)-from)] {
		// The low half of a product depends only on the low half of the bytes.
		f.short[i] = [2]uint32{four.enter(hash<<32, uint32(from+i)), eight.enter(hash, uint32(from+i))}
	}
	var hashes [batch]uint64
	for key, x := range f.longIndexes {
		for i, at := range f.positions[:f.count] {
			hashes[i] = f.hash(at, longKeys[key])
		}
		for i, at := range f.positions[:f.count] {
			f.long[i][key] = x.enter(hashes[i], uint32(from)+uint32(at))
		}
	}
	clear(f.long[f.count][:])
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

// draftCopies fills an empty script with only the copies that are so long that they are
// likely to pay, whatever their bytes would cost.
func draftCopies(s *script, src []byte, report func(part, whole int) error) error {
	const keyParts = 2
	var scratch offheap.Arena
	defer scratch.Free()
	_, _, long := matchFinderBits(len(src))
	a, x, done := new(anchors), newIndex(&scratch, long), 0
	var distances [batch]uint32
	for from := 0; from < len(src); from += batch {
		if err := report(from, len(src)); err != nil {
			return err
		}
		a.advance(src, from)
		for i, at := range a.positions[:a.count] {
			distances[i] = x.enter(a.hash(at, keyParts), uint32(from)+uint32(at))
		}
		for i, offset := range a.positions[:a.count] {
			at, distance := from+int(offset), int(distances[i])
			if at < done || distance == 0 {
				continue
			}
			length := matchLength(src, at, distance)
			for at > max(done, distance) && length < maxLength && src[at-1] == src[at-1-distance] {
				at, length = at-1, length+1
			}
			if length >= tDraftLen {
				s.addBytes(src[done:at])
				s.addCopy(uint32(distance), uint32(length))
				done = at + length
			}
		}
	}
	s.addBytes(src[done:])
	return nil
}
