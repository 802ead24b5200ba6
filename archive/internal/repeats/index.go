package repeats

import (
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/internal/offheap"
)

// An anchor is a place in the stored bytes, under a hash of what is there.
type anchor struct {
	key     uint64 // 0 in a free slot
	address int64
}

// A bucket fills one cache line.
type bucket [4]anchor

const (
	// One position in 2^anchorBits is an anchor, until the index has to be thinned.
	anchorBits   = 7
	firstBuckets = 1 << 8
	// An anchor does not displace one this close before it. In periodic data that
	// keeps the first, from which a reference can run furthest.
	periodicReach = 64 << 10
	spread        = 0x9E3779B97F4A7C15
)

// An index holds the latest anchor of each key that is below bound. It doubles as it
// fills. Once it is as large as it may be it halves bound instead, which drops half
// of the anchors evenly, so that long repeats are found at any distance.
type index struct {
	arena       offheap.Arena
	buckets     []bucket
	mostBuckets int
	count       int
	bound       uint64
	// floor is the least address that is still of use.
	floor  int64
	warmed uint64 // keeps the loads of warm from being compiled away
}

// newIndex returns an index that takes at most memory bytes, even while it grows.
func newIndex(memory int64) index {
	most := max(firstBuckets, memory/2/int64(unsafe.Sizeof(bucket{})))
	return index{
		buckets:     make([]bucket, firstBuckets),
		mostBuckets: 1 << min(bits.Len64(uint64(most))-1, 24),
		bound:       1 << (64 - anchorBits),
	}
}

// spacing returns the mean distance between anchors.
func (x *index) spacing() int {
	return 1 << min(bits.LeadingZeros64(x.bound)+1, 24)
}

func (x *index) bucketOf(key uint64) *bucket {
	slot, _ := bits.Mul64(key*spread, uint64(len(x.buckets)))
	return &x.buckets[slot]
}

// warm brings the anchors' buckets into the cache.
func (x *index) warm(anchors []anchor) {
	var sum uint64
	for _, a := range anchors {
		sum += x.bucketOf(a.key)[0].key
	}
	x.warmed = sum
}

func (x *index) find(key uint64) (address int64, found bool) {
	b := x.bucketOf(key)
	for i := range b {
		if b[i].key == key {
			return b[i].address, key != 0
		}
	}
	return 0, false
}

func (x *index) add(a anchor) {
	x.put(a)
	if x.count > 2*len(x.buckets) {
		x.makeRoom()
	}
}

func (x *index) put(a anchor) {
	if a.key == 0 || a.key >= x.bound {
		return
	}
	b := x.bucketOf(a.key)
	for i := range b {
		if b[i].key == 0 {
			x.count++
		} else if b[i].key != a.key {
			continue
		} else if distance := a.address - b[i].address; distance > 0 && distance < periodicReach {
			return
		}
		b[i] = a
		return
	}
	b[a.key>>32%uint64(len(b))] = a
}

// makeRoom drops the anchors that are of no use, and grows or thins the index if it is still mostly full.
func (x *index) makeRoom() {
	if x.floor > 0 {
		x.sweep()
	}
	switch {
	case 2*x.count <= 3*len(x.buckets):
	case 2*len(x.buckets) <= x.mostBuckets:
		x.grow()
	default:
		x.bound /= 2
		x.sweep()
	}
}

func (x *index) sweep() {
	x.count = 0
	for i := range x.buckets {
		var kept bucket
		n := 0
		for _, a := range x.buckets[i] {
			if a.key != 0 && a.key < x.bound && a.address >= x.floor {
				kept[n] = a
				n++
			}
		}
		x.buckets[i], x.count = kept, x.count+n
	}
}

func (x *index) grow() {
	old, oldArena := x.buckets, x.arena
	defer oldArena.Free()
	x.arena, x.count = offheap.Arena{}, 0
	x.buckets = offheap.Make[bucket](&x.arena, 2*len(old))
	for i := range old {
		for _, a := range old[i] {
			x.put(a)
		}
	}
}
