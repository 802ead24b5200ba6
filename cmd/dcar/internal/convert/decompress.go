package convert

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// bsdtar pads what it writes to a pipe with zeros, after the compressed stream. Each
// reader here takes those as the end.

func newXzReader(r *bufio.Reader, memory int64) (io.Reader, error) {
	if xzDictionary(r) > memory {
		return nil, errXzDictionary
	}
	return xz.NewReader(r)
}

var errXzDictionary = errors.New("its xz dictionary is larger than the memory that may be used; pipe it through 'xz -dc'")

// xzDictionary returns the bytes that the first block asks for, which package xz
// takes without a bound. It is 0 if the header does not say (sections 3.1 and 5.3.1 of the .xz format).
func xzDictionary(r *bufio.Reader) int64 {
	const streamHeader, hasSizes, lzma2 = 12, 0xc0, "\x21\x01"
	head, _ := r.Peek(64) // a failure is met again
	if len(head) < streamHeader+2 || head[streamHeader] == 0 {
		return 0
	}
	filter := head[streamHeader+2:]
	for range bits.OnesCount8(head[streamHeader+1] & hasSizes) {
		_, n := binary.Uvarint(filter)
		filter = filter[max(0, n):]
	}
	size, ok := bytes.CutPrefix(filter, []byte(lzma2))
	if !ok || len(size) == 0 || size[0] > 40 {
		return 0
	}
	return int64(2|size[0]&1) << (size[0]/2 + 11)
}

func newBzip2Reader(r *bufio.Reader, _ int64) (io.Reader, error) {
	return paddedReader{bzip2.NewReader(r), r, bzip2.StructuralError("bad magic value in continuation file")}, nil
}

func newZstdReader(r *bufio.Reader, memory int64) (io.Reader, error) {
	// With one thread it reads no further than it must, and needs no closing.
	content, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(max(memory, zstd.MinWindowSize))))
	return paddedReader{content, r, zstd.ErrMagicMismatch}, err
}

// A paddedReader ends where a whole stream is followed by no other, but by zeros.
type paddedReader struct {
	content    io.Reader
	source     *bufio.Reader
	noneStarts error // what content returns there
}

func (r paddedReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if errors.Is(err, r.noneStarts) {
		err = cmp.Or(skipZeros(r.source), err)
	}
	return n, err
}

// A gzipReader goes from member to member by itself.
type gzipReader struct {
	member *gzip.Reader
	source *bufio.Reader
}

func newGzipReader(source *bufio.Reader, _ int64) (io.Reader, error) {
	member, err := gzip.NewReader(source)
	return gzipReader{member, source}, err
}

func (g gzipReader) Read(p []byte) (int, error) {
	g.member.Multistream(false)
	n, err := g.member.Read(p)
	if err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return n, err
	}
	if err := skipZeros(g.source); err != nil {
		return n, err
	}
	return n, g.member.Reset(g.source)
}

// skipZeros stops before the first byte that is not zero, or returns io.EOF.
func skipZeros(r *bufio.Reader) error {
	for {
		if b, err := r.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return r.UnreadByte()
		}
	}
}
