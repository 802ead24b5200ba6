// Package spill holds more bytes than memory can. The latest are in memory, and
// earlier ones in temporary files that have no name. Those are enciphered with a key
// that only memory holds, so nothing readable reaches the disk or outlives the process.
//
// Bytes that their owner has released are only a cache. They are dropped, the oldest
// first, when there is no temporary folder or before its disk runs out of room.
package spill

import (
	"crypto/cipher"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"sync"

	"github.com/antidictionary/dcar/internal/offheap"
)

// ErrDropped is wrapped by the error for reading bytes that are no longer held.
var ErrDropped = errors.New("they could not be kept")

// A Buffer is a run of bytes that can be appended to and read anywhere. It is
// safe for concurrent use.
type Buffer struct {
	chunkSize, mostChunks int
	dir                   string
	// isCache makes it the first to give way, and memoryOnly keeps it from making files.
	isCache, memoryOnly bool

	mu sync.RWMutex
	// The bytes from start to filed are in segments, and those from there to size in
	// chunks. Those before released may be dropped.
	start, filed, size, released int64
	segments                     []segment
	chunks, unused               [][]byte
	arena                        offheap.Arena

	key cipher.Block
	// shortage is why bytes were last dropped before they were discarded.
	shortage error
	closed   bool
}

// New returns a Buffer that keeps about memory bytes in memory. The rest go to files
// in dir or, if that is "", in the system's temporary folder.
func New(memory int64, dir string) *Buffer {
	chunkSize := min(max(memory/4, 64<<10), 2<<20)
	return &Buffer{chunkSize: int(chunkSize), mostChunks: int(max(1, memory/chunkSize)), dir: dir}
}

// NewCache returns a Buffer for bytes that can be had in another way. All of them are
// released, and its files never take more than half of the disk's free space.
func NewCache(memory int64) *Buffer {
	b := New(memory, "")
	b.isCache, b.released = true, math.MaxInt64
	return b
}

// NewRing returns a cache that holds only what fits in memory.
func NewRing(memory int64) *Buffer {
	b := NewCache(memory)
	b.memoryOnly = true
	return b
}

// Len returns the number of bytes that have been appended.
func (b *Buffer) Len() int64 {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.size
}

// Start returns the offset of the first byte that is still held.
func (b *Buffer) Start() int64 {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.start
}

// Append adds p, and returns where it starts. It fails only if there is no room for
// bytes that have not been released. The start of p may then have been added.
func (b *Buffer) Append(p []byte) (offset int64, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return 0, fs.ErrClosed
	}
	offset = b.size
	for len(p) > 0 {
		if b.size-b.filed == int64(len(b.chunks))*int64(b.chunkSize) {
			if err := b.addChunk(); err != nil {
				return offset, err
			}
		}
		n := copy(b.chunkAt(b.size), p)
		p, b.size = p[n:], b.size+int64(n)
	}
	return offset, nil
}

// Write is Append as an [io.Writer] has it.
func (b *Buffer) Write(p []byte) (int, error) {
	if _, err := b.Append(p); err != nil {
		return 0, err
	}
	return len(p), nil
}

// chunkAt returns the memory from offset to the end of its chunk.
func (b *Buffer) chunkAt(offset int64) []byte {
	at, size := offset-b.filed, int64(b.chunkSize)
	return b.chunks[at/size][at%size:]
}

func (b *Buffer) addChunk() error {
	if len(b.chunks) == b.mostChunks {
		err := b.fileOldestChunk()
		if err != nil && b.filed+int64(b.chunkSize) > b.released {
			return err
		}
		if err != nil {
			b.shortage = err
			b.drop(b.filed + int64(b.chunkSize))
		}
	}
	if len(b.unused) == 0 {
		b.unused = append(b.unused, offheap.Make[byte](&b.arena, b.chunkSize))
	}
	last := len(b.unused) - 1
	b.chunks, b.unused = append(b.chunks, b.unused[last]), b.unused[:last]
	return nil
}

func (b *Buffer) retireOldestChunk() {
	b.unused, b.chunks = append(b.unused, b.chunks[0]), b.chunks[1:]
	b.filed += int64(b.chunkSize)
}

// Release lets the bytes before offset be dropped for want of room.
func (b *Buffer) Release(offset int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.released = max(b.released, offset)
}

// Discard says that the bytes before offset will not be read again.
func (b *Buffer) Discard(offset int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.released = max(b.released, offset)
	b.drop(min(offset, b.size))
}

// drop frees the segments and chunks that end at offset or before it.
func (b *Buffer) drop(offset int64) {
	for len(b.segments) > 0 && b.segments[0].end <= offset {
		b.closeOldestSegment()
	}
	for len(b.chunks) > 0 && b.filed+int64(b.chunkSize) <= offset {
		b.retireOldestChunk()
		b.start = b.filed
	}
}

// ReadAt implements [io.ReaderAt].
func (b *Buffer) ReadAt(p []byte, offset int64) (n int, err error) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	switch {
	case offset < b.start && b.shortage != nil:
		return 0, fmt.Errorf("%w in %w", ErrDropped, b.shortage)
	case offset < b.start:
		return 0, ErrDropped
	}
	for n < len(p) && err == nil {
		var got int
		switch at := offset + int64(n); {
		case at >= b.size:
			err = io.EOF
		case at >= b.filed:
			chunk := b.chunkAt(at)
			got = copy(p[n:], chunk[:min(int64(len(chunk)), b.size-at)])
		default:
			got, err = b.readFiled(p[n:], at)
		}
		n += got
	}
	return n, err
}

// Close gives back the memory and the files. The Buffer is then empty for good.
func (b *Buffer) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.drop(b.filed)
	b.arena.Free()
	b.start, b.chunks, b.unused, b.closed = b.size, nil, nil, true
}
