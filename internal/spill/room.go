package spill

import (
	"sync"
	"sync/atomic"
)

const (
	// roomStep is how many bytes of output go by between looks at the disk.
	roomStep = 2 << 20
	// Released bytes leave at least leastFree bytes of their disk free, and a sixteenth
	// of their own size up to mostFree.
	leastFree, mostFree = 16 << 20, 1 << 30
)

var (
	// onDisk has as its keys the Buffers that have files. They all share the disks.
	onDisk     sync.Map
	outputSize atomic.Int64
	// freeSpaceOf is a variable so that tests can have a small disk.
	freeSpaceOf = freeSpace
)

// MakeRoom is told of n bytes of output, before they are written. The output may be
// bound for the disk of the temporary files, even by way of a pipe, so those give way.
func MakeRoom(n int) {
	if after := outputSize.Add(int64(n)); after/roomStep == (after-int64(n))/roomStep {
		return
	}
	for _, caches := range []bool{true, false} {
		for key := range onDisk.Range {
			if b := key.(*Buffer); b.isCache == caches {
				b.mu.Lock()
				b.giveWay()
				b.mu.Unlock()
			}
		}
	}
}

// giveWay drops released segments while the disk is short of room.
func (b *Buffer) giveWay() {
	for len(b.segments) > 0 && b.segments[0].end <= b.released && b.isCrowded() {
		b.shortage = b.explain(errNoRoom)
		b.closeOldestSegment()
	}
}

func (b *Buffer) isCrowded() bool {
	held := b.filed - b.start
	if b.isCache {
		return b.freeSpace() < max(2*leastFree, held)
	}
	return b.freeSpace() < min(max(leastFree, held/16), mostFree)
}

func (b *Buffer) freeSpace() int64 {
	return freeSpaceOf(b.segments[0].file)
}

// TakesHalfTheDisk reports whether the Buffer's files are larger than the room that they leave.
func (b *Buffer) TakesHalfTheDisk() bool {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return len(b.segments) > 0 && b.freeSpace() < max(leastFree, b.filed-b.start)
}
