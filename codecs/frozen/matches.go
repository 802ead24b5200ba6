package frozen

import (
	"encoding/binary"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/prefix"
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

// An index is a hash table. An entry is the latest position<<checkBits, plus checkBits more bits of its hash.
type index struct {
	latest []uint32
	shift  uint8
}

// indexBits gives an index about one place for each of n positions, up to a limit.
func indexBits(n, most int) int { return min(max(bits.Len(uint(n)), 8), most) }

func newIndex(arena *offheap.Arena, bits int) index {
	return index{offheap.Make[uint32](arena, 1<<bits), uint8(32 - bits)}
}

// distanceOf turns the difference of two entries into that of their positions, or 0 if their checks differ.
func distanceOf(difference uint32) uint32 {
	if uint8(difference) != 0 {
		difference = 0
	}
	return difference >> checkBits
}

// enter notes some positions of the batch that starts at from. It replaces each one's hash by how
// far back the last with the same hash lies, or 0. The shorter its loop, the more cache misses overlap.
func (x index) enter(hashes []uint32, positions []uint16, from int) {
	positions = positions[:len(hashes)]
	latest, shift := x.latest, (x.shift-checkBits)&31
	for i, hash := range hashes {
		hash >>= shift
		place, entry := &latest[hash>>checkBits], (uint32(from)+uint32(positions[i]))<<checkBits|uint32(uint8(hash))
		hashes[i], *place = entry-*place, entry
	}
	for i, difference := range hashes {
		hashes[i] = distanceOf(difference)
	}
}

// enterAll notes every position of a batch by so many of the bytes of a part, and sets their distances.
func (x index) enterAll(distances []uint32, hashes []uint64, keyBytes, from int) {
	distances = distances[:len(hashes)]
	latest, position, shift := x.latest, uint32(from)<<checkBits, (32+x.shift-checkBits)&63
	// The low bytes of a product depend only on the low bytes of its factors.
	scale := uint64(1) << (8 * (partBytes - keyBytes))
	for i, hash := range hashes {
		hash = hash * scale >> shift
		place, entry := &latest[hash>>checkBits], position|uint32(uint8(hash))
		distances[i], *place = distanceOf(entry-*place), entry
		position += 1 << checkBits
	}
}

// anchors holds the hashes of a batch, and picks some of its positions by their
// bytes, so that each occurrence of a repeat has its anchors in the same places.
type anchors struct {
	hashes    [batch + partBytes*mostParts]uint64 // of the partBytes from each position on
	positions [batch]uint16
	count     int
	next      [batch]uint16 // for each position, the number of the first anchor not before it
}

// advance picks about one position in 1<<sparsity of the batch that starts at from.
func (a *anchors) advance(src []byte, from int, sparsity uint) {
	var text [len(a.hashes) + partBytes]byte
	copy(text[:], src[from:])
	for i := range a.hashes {
		a.hashes[i] = binary.LittleEndian.Uint64(text[i:]) * prime
	}
	// A run with a short period may have no anchor of its own, so a few are added.
	const stretch = 64
	count, shift := uint(0), (64-sparsity)&63
	for i, hash := range a.hashes[:min(batch, len(src)-from)] {
		a.positions[count%batch], a.next[i%batch] = uint16(i), uint16(count)
		count += uint((hash>>shift*uint64(i%stretch) - 1) >> 63)
	}
	a.count = int(count)
}

func (a *anchors) parts(at uint16) *[partBytes * mostParts]uint64 {
	return (*[partBytes * mostParts]uint64)(a.hashes[at%batch:])
}

// enterAnchors enters each anchor in x by two parts, and returns their distances in room.
func (a *anchors) enterAnchors(x index, room *[batch]uint32, from int) []uint32 {
	for i, at := range a.positions[:a.count] {
		h := a.parts(at)
		room[i] = uint32((h[0] + bits.RotateLeft64(h[8], 23)) * prime >> 32)
	}
	x.enter(room[:a.count], a.positions[:], from)
	return room[:a.count]
}

// A matchFinder finds for each position the nearest earlier ones that start with the
// same 4, 8, 16, 32 and 64 bytes, which is about what a parser can use. Its distances
// are hints: the bytes may differ, and 0 stands for none.
type matchFinder struct {
	anchors
	shortIndexes [2]index
	longIndexes  [longKeys]index
	short        [2][batch]uint32            // by position
	long         [batch + 1][longKeys]uint32 // by anchor
}

// Only anchors, which are a quarter of the positions, are entered by the long keys.
const longKeys, anchorSparsity = 3, 2

// shortIndexBits returns the sizes of the short keys' indexes. The less an average byte costs,
// the nearer a short copy must be to pay, and the smaller and quicker an index can be.
func shortIndexBits(n int, average price) (four, eight int) {
	const overhead = 13 // bits of a copy, besides the digits of its distance
	reach := min(max(int(partBytes*average/bit)-overhead, 16), 20)
	return indexBits(n, min(reach-2, 15)), indexBits(n/2, reach)
}

func longIndexBits(n int) int { return indexBits(n/8, 18) }

func (f *matchFinder) init(arena *offheap.Arena, n int, average price) {
	four, eight := shortIndexBits(n, average)
	for i := range f.longIndexes {
		f.longIndexes[i] = newIndex(arena, longIndexBits(n))
	}
	f.shortIndexes = [2]index{newIndex(arena, four), newIndex(arena, eight)}
}

// advance enters the batch that starts at from, and sets its distances.
func (f *matchFinder) advance(src []byte, from int) {
	f.anchors.advance(src, from, anchorSparsity)
	for key, x := range f.shortIndexes {
		x.enterAll(f.short[key][:], f.hashes[:min(batch, len(src)-from)], 4<<key, from)
	}
	// An anchor whose first 16 bytes are new starts no longer match, and is spared the other keys.
	var first [batch]uint32
	var numbers [batch]uint16
	repeated := uint32(0)
	for i, distance := range f.enterAnchors(f.longIndexes[0], &first, from) {
		f.long[i], numbers[repeated%batch] = [longKeys]uint32{distance}, uint16(i)
		repeated += min(distance, 1)
	}
	f.long[f.count] = [longKeys]uint32{}
	f.enterRepeated(numbers[:repeated], from)
}

// enterRepeated enters the anchors with the given numbers by four parts and by eight.
func (f *matchFinder) enterRepeated(numbers []uint16, from int) {
	var fours, eights, positions = [batch]uint32{}, [batch]uint32{}, [batch]uint16{}
	for i, number := range numbers {
		positions[i] = f.positions[number%batch]
		h := f.parts(positions[i])
		four := h[0] + bits.RotateLeft64(h[8], 23) + bits.RotateLeft64(h[16], 46) + bits.RotateLeft64(h[24], 5)
		eight := four + bits.RotateLeft64(h[32], 28) + bits.RotateLeft64(h[40], 51) + bits.RotateLeft64(h[48], 10) + bits.RotateLeft64(h[56], 33)
		fours[i], eights[i] = uint32(four*prime>>32), uint32(eight*prime>>32)
	}
	f.longIndexes[1].enter(fours[:len(numbers)], positions[:], from)
	f.longIndexes[2].enter(eights[:len(numbers)], positions[:], from)
	for i, number := range numbers {
		f.long[number][1], f.long[number][2] = fours[i], eights[i]
	}
}

// matchLength returns how many bytes from at on, up to maxLength, equal those at a distance before.
func matchLength(src []byte, at, distance int) int {
	if distance > at {
		return 0
	}
	return prefix.Common(src[at-distance:], src[at:min(at+maxLength, len(src))])
}

// extendBack returns the start and length of a match with the equal bytes before it, back to floor.
func extendBack(src []byte, start, length, distance, floor int) (int, int) {
	for start > max(floor, distance) && length < maxLength && src[start-1] == src[start-1-distance] {
		start, length = start-1, length+1
	}
	return start, length
}
