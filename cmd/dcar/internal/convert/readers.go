package convert

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
)

var little = binary.LittleEndian

// page is the unit in which file systems leave holes.
const page = 4096

var zeros [page]byte

func isZero(data []byte) bool {
	for len(data) > page && bytes.Equal(data[:page], zeros[:]) {
		data = data[page:]
	}
	return bytes.Equal(data, zeros[:min(len(data), page)])
}

func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // a wrapped EOF is a failure

// clamp makes a size or an offset from a header safe to add to a few others.
func clamp(n uint64) int64 { return int64(min(n, math.MaxInt64/8)) }

func readAt(file *io.SectionReader, offset int64, length int) ([]byte, error) {
	data := make([]byte, length)
	if n, err := file.ReadAt(data, offset); n < length {
		return data, err
	}
	return data, nil
}

func hasMark(file *io.SectionReader, at int64, mark string) bool {
	found, _ := readAt(file, at, len(mark)) // what cannot be read is no mark
	return string(found) == mark
}

// pieces are read as one file.
type pieces []*io.SectionReader

func (all pieces) joined() *io.SectionReader {
	var size int64
	for _, piece := range all {
		size += piece.Size()
	}
	return io.NewSectionReader(all, 0, size)
}

func (all pieces) ReadAt(p []byte, offset int64) (n int, err error) {
	for _, piece := range all {
		if offset < piece.Size() {
			want := int(min(int64(len(p)-n), piece.Size()-offset))
			got, err := piece.ReadAt(p[n:n+want], offset)
			n += got
			if got < want {
				return n, err
			} else if n == len(p) {
				return n, nil
			}
		}
		offset = max(0, offset-piece.Size())
	}
	return n, io.EOF
}

func pieceOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// A checksum is a CRC-32 that may be absent.
type checksum struct {
	value uint32
	known bool
}

// A checkedReader yields a member's stated number of bytes, and then holds them to their checksum.
type checkedReader struct {
	in   io.Reader
	left int64
	want checksum
	sum  uint32
}

func (r *checkedReader) Read(p []byte) (n int, err error) {
	if r.left > 0 {
		n, err = r.in.Read(p[:min(int64(len(p)), r.left)])
		r.left, r.sum = r.left-int64(n), crc32.Update(r.sum, crc32.IEEETable, p[:n])
	}
	switch {
	case r.left > 0 && errors.Is(err, io.EOF):
		return n, io.ErrUnexpectedEOF
	case r.left > 0:
		return n, err
	case r.want.known && r.sum != r.want.value:
		return n, decompress.ErrChecksum
	}
	return n, io.EOF
}

// A watchedReader remembers a failure, and repeats it.
type watchedReader struct {
	io.Reader
	took func(n int) // may be nil
	err  error
}

func (r *watchedReader) Read(p []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	n, err := r.Reader.Read(p)
	if err != nil && !isEOF(err) {
		r.err = err
	}
	if r.took != nil {
		r.took(n)
	}
	return n, err
}

// SkipHole passes the hole that is next, if the reader knows of one, and returns its length.
func (r *watchedReader) SkipHole() int64 {
	if sparse, ok := r.Reader.(interface{ SkipHole() int64 }); ok {
		return sparse.SkipHole()
	}
	return 0
}
