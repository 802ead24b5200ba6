package spill

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sort"
)

// A segment is a file that holds a Buffer's bytes from start to end. Closing it is
// the one way to give room back that every system has.
type segment struct {
	file       *os.File
	start, end int64
}

// A segment ends once it has leastSegment bytes and one part in segmentShare of those
// in files, so that a terabyte takes only some hundreds.
const (
	leastSegment = 8 << 20
	segmentShare = 64
)

var (
	errNoRoom     = errors.New("the disk is too full")
	errMemoryOnly = errors.New("memory")
)

// fileOldestChunk moves a chunk from memory to the last segment.
func (b *Buffer) fileOldestChunk() error {
	if b.memoryOnly {
		return errMemoryOnly
	}
	b.giveWay()
	last, err := b.openSegment()
	if err != nil {
		return b.explain(err)
	}
	chunk := b.chunks[0]
	if b.filed+int64(len(chunk)) <= b.released && b.isCrowded() {
		return b.explain(errNoRoom)
	}
	b.cipher(chunk, b.filed)
	if _, err := last.file.WriteAt(chunk, b.filed-last.start); err != nil {
		b.cipher(chunk, b.filed)
		return b.explain(err)
	}
	b.retireOldestChunk()
	last.end = b.filed
	return nil
}

// openSegment returns the last segment, which is a new one if the one before is full.
func (b *Buffer) openSegment() (_ *segment, err error) {
	if n := len(b.segments); n > 0 && b.filed-b.segments[n-1].start < max(leastSegment, (b.filed-b.start)/segmentShare) {
		return &b.segments[n-1], nil
	}
	if b.key == nil {
		var key [16]byte
		_, _ = rand.Read(key[:]) // never fails
		if b.key, err = aes.NewCipher(key[:]); err != nil {
			return nil, err
		}
	}
	dirs := []string{b.dir}
	if b.dir == "" {
		dirs = temporaryFolders()
	}
	for _, b.dir = range dirs {
		var file *os.File
		if file, err = createNameless(b.dir); err == nil {
			onDisk.Store(b, nil)
			b.segments = append(b.segments, segment{file, b.filed, b.filed})
			return &b.segments[len(b.segments)-1], nil
		}
	}
	return nil, err
}

func (b *Buffer) closeOldestSegment() {
	_ = b.segments[0].file.Close() // it is scratch
	b.start, b.segments = b.segments[0].end, b.segments[1:]
	if len(b.segments) == 0 {
		onDisk.Delete(b)
	}
}

// readFiled reads up to the end of the segment that holds offset.
func (b *Buffer) readFiled(p []byte, offset int64) (int, error) {
	s := b.segments[sort.Search(len(b.segments), func(i int) bool { return b.segments[i].end > offset })]
	p = p[:min(int64(len(p)), s.end-offset)]
	if _, err := s.file.ReadAt(p, offset-s.start); err != nil {
		return 0, b.explain(err)
	}
	b.cipher(p, offset)
	return len(p), nil
}

func (b *Buffer) explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err // the file's name means nothing to anyone
	}
	return fmt.Errorf("a temporary file in %s: %w", b.dir, err)
}

// cipher enciphers or deciphers p, which lies at offset in the Buffer. No offset ever
// has two different bytes, so one key stream is enough.
func (b *Buffer) cipher(p []byte, offset int64) {
	var counter, skipped [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(b.key, counter[:])
	stream.XORKeyStream(skipped[:], skipped[:offset%aes.BlockSize])
	stream.XORKeyStream(p, p)
}
