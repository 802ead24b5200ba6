package convert

import (
	"bufio"
	"cmp"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// bsdtar pads what it writes to a pipe with zeros, after the compressed stream. Each
// reader here takes those as the end.

func newXzReader(r *bufio.Reader, _ int64) (io.Reader, error) { return xz.NewReader(r) }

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
