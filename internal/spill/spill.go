// Package spill holds more bytes than memory can. What does not fit goes to a
// temporary file that has no name, enciphered with a key that only memory holds,
// so nothing readable reaches the disk or outlives the process.
package spill

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// chunkSize is the step by which the part in memory grows.
	chunkSize = 2 << 20
	// tailSize is how many bytes are gathered for one write to the file.
	tailSize = 256 << 10
	// roomStep is how many bytes are written between looks at the disk's free space.
	roomStep = 64 << 20
)

// A Buffer is a run of bytes that can be appended to and read anywhere. It is
// safe for concurrent use.
type Buffer struct {
	memory int64
	dir    string

	mu   sync.RWMutex
	size int64
	// The bytes are in chunks up to memory, then in file, and then in tail.
	arena  offheap.Arena
	chunks [][]byte
	file   *os.File
	filed  int64
	tail   []byte

	key cipher.Block
	err error // the first failure to append, which sticks
}

// New returns a Buffer that keeps its first bytes in memory. The rest go to a
// file in dir or, if that is "", in the system's temporary folder. The file is made only
// when it is needed, and grows only while the disk has as much again free.
func New(memory int64, dir string) *Buffer {
	return &Buffer{memory: memory, dir: dir}
}

// Len returns the number of bytes that are held.
func (b *Buffer) Len() int64 {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.size
}

// Append adds p, and returns where it starts. After an error no more can be
// added, but what came before can still be read.
func (b *Buffer) Append(p []byte) (offset int64, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	offset = b.size
	for len(p) > 0 && b.err == nil {
		var n int
		switch {
		case b.size < b.memory:
			n = copy(b.roomInMemory(), p)
		case len(b.tail) < tailSize:
			n = min(len(p), tailSize-len(b.tail))
			b.tail = append(b.tail, p[:n]...)
		default:
			b.err = b.fileTail()
		}
		p, b.size = p[n:], b.size+int64(n)
	}
	return offset, b.err
}

// Write is Append as an [io.Writer] has it.
func (b *Buffer) Write(p []byte) (int, error) {
	if _, err := b.Append(p); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (b *Buffer) roomInMemory() []byte {
	if b.size == int64(len(b.chunks))*chunkSize {
		b.chunks = append(b.chunks, offheap.Make[byte](&b.arena, int(min(chunkSize, b.memory-b.size))))
	}
	return b.chunks[b.size/chunkSize][b.size%chunkSize:]
}

var errNoRoom = errors.New("it would take over half of the disk's free space")

func (b *Buffer) fileTail() (err error) {
	if b.file == nil {
		err = b.open()
	}
	if err == nil && b.filed%roomStep == 0 && freeSpace(b.file) < b.filed {
		err = errNoRoom
	}
	if err == nil {
		b.cipher(b.tail, b.filed)
		if _, err = b.file.WriteAt(b.tail, b.filed); err == nil {
			b.filed, b.tail = b.filed+tailSize, b.tail[:0]
			return nil
		}
		b.cipher(b.tail, b.filed)
	}
	return b.explain(err)
}

func (b *Buffer) explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the file's name means nothing to anyone
	}
	return fmt.Errorf("a temporary file in %s: %w", b.dir, err)
}

func (b *Buffer) open() (err error) {
	var key [16]byte
	_, _ = rand.Read(key[:]) // never fails
	if b.key, err = aes.NewCipher(key[:]); err != nil {
		return err
	}
	dirs := []string{b.dir}
	if b.dir == "" {
		dirs = temporaryFolders()
	}
	for _, b.dir = range dirs {
		if b.file, err = createNameless(b.dir); err == nil {
			break
		}
	}
	return err
}

// cipher enciphers or deciphers p, which lies at offset in the file. No offset is
// ever written with two different bytes, so one key stream is enough.
func (b *Buffer) cipher(p []byte, offset int64) {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(b.key, counter[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	stream.XORKeyStream(p, p)
}

// ReadAt implements [io.ReaderAt].
func (b *Buffer) ReadAt(p []byte, offset int64) (n int, err error) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for n < len(p) {
		at := offset + int64(n)
		switch past := at - b.memory; {
		case at >= b.size:
			return n, io.EOF
		case past < 0:
			chunk := b.chunks[at/chunkSize][at%chunkSize:]
			n += copy(p[n:], chunk[:min(int64(len(chunk)), b.size-at)])
		case past >= b.filed:
			n += copy(p[n:], b.tail[past-b.filed:])
		default:
			part := p[n:][:min(int64(len(p)-n), b.filed-past)]
			if _, err := b.file.ReadAt(part, past); err != nil {
				return n, b.explain(err)
			}
			b.cipher(part, past)
			n += len(part)
		}
	}
	return n, nil
}

// Close gives back the memory and the file. The Buffer is then empty for good.
func (b *Buffer) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.file != nil {
		_ = b.file.Close() // it is scratch
	}
	b.arena.Free()
	b.size, b.chunks, b.file, b.tail, b.err = 0, nil, nil, nil, fs.ErrClosed
}
