package decompress

import (
	"bufio"
	"compress/bzip2"
	"encoding/binary"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// The libraries for zstd, lz4 and bzip2 take whatever follows a stream for another. So each
// is given an input that ends with its stream.

// A frame is a header, and then blocks that state their lengths.
type frame struct {
	in   *bufio.Reader
	left int // of the header or block
	last bool
	// measure is given the next four bytes, or fewer at the input's end.
	measure func(head []byte) (length int, last bool)
}

func (f *frame) Read(p []byte) (int, error) {
	if f.left == 0 && !f.last {
		head, _ := f.in.Peek(4) // a failure is met again
		f.left, f.last = f.measure(head)
	}
	if f.left == 0 {
		return 0, io.EOF
	}
	n, err := f.in.Read(p[:min(len(p), f.left)])
	f.left -= n
	return n, noEOF(err)
}

func littleEndian(head []byte) uint32 {
	var word [4]byte
	copy(word[:], head)
	return binary.LittleEndian.Uint32(word[:])
}

// Zstd reads one frame (RFC 8878, section 3.1.1).
func (d *Decoder) Zstd(r *bufio.Reader) (io.Reader, error) {
	var header zstd.Header
	head, _ := r.Peek(zstd.HeaderMaxSize) // a failure is met again
	if err := header.Decode(head); err != nil {
		return nil, err
	}
	if header.DictionaryID != 0 {
		return nil, UnsupportedError("zstd that needs a dictionary file")
	}
	if header.SingleSegment {
		header.WindowSize = header.FrameContentSize
	}
	err := d.reserve("its zstd window", int64(min(header.WindowSize, math.MaxInt64)))
	if err == nil && d.zstd == nil { // with one thread it needs no closing
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(max(d.Memory, zstd.MinWindowSize))))
	}
	if err != nil {
		return nil, err
	}
	measure := func(head []byte) (length int, last bool) {
		const blockHeader, runOfOneByte = 3, 1
		fields := littleEndian(head) & 0xffffff
		length, last = int(fields>>3), fields&1 != 0
		if fields>>1&3 == runOfOneByte {
			length = 1
		}
		if last && header.HasCheckSum {
			length += 4
		}
		return blockHeader + length, last
	}
	return checked{d.zstd, zstd.ErrCRCMismatch}, d.zstd.Reset(&frame{in: r, left: header.HeaderSize, measure: measure})
}

// Lz4 reads one frame, of the present kind or of the legacy one.
func (d *Decoder) Lz4(r *bufio.Reader) (io.Reader, error) {
	const legacyMark, legacyBlock = 0x184c2102, 8 << 20
	head, err := r.Peek(6)
	if err != nil {
		return nil, err
	}
	if littleEndian(head) == legacyMark { // it has no end mark, and ends where no block follows
		return lz4.NewReader(&frame{in: r, left: 4, measure: func(head []byte) (int, bool) {
			if length := littleEndian(head); len(head) == 4 && length > 0 && length <= uint32(lz4.CompressBlockBound(legacyBlock)) {
				return 4 + int(length), false
			}
			return 0, true
		}}), d.reserve("its lz4 block", 2*legacyBlock)
	}
	flags := int(head[4])
	hasDictionary, hasSum, hasSize, hasBlockSums := flags&1, flags>>2&1, flags>>3&1, flags>>4&1
	if hasDictionary == 1 {
		return nil, UnsupportedError("lz4 that needs a dictionary file")
	}
	content := lz4.NewReader(&frame{in: r, left: 7 + 8*hasSize, measure: func(head []byte) (int, bool) {
		if word := littleEndian(head); word != 0 {
			return 4 + int(min(word&^(1<<31), legacyBlock)) + 4*hasBlockSums, false
		}
		return 4 + 4*hasSum, true
	}})
	return checked{content, lz4.ErrInvalidFrameChecksum}, d.reserve("its lz4 block", 2<<(8+2*(head[5]>>4&7)))
}

// Bzip2 reads one stream.
func (d *Decoder) Bzip2(r *bufio.Reader) (io.Reader, error) {
	content := bzip2.NewReader(&bzip2Stream{in: r, left: math.MaxInt64})
	return checked{checked{content, bzip2.StructuralError("block checksum mismatch")}, bzip2.StructuralError("file checksum mismatch")}, nil
}

// A bzip2Stream ends with the checksum that follows the end mark, which may start at any bit.
type bzip2Stream struct {
	in     *bufio.Reader
	latest uint64
	left   int64
}

func (s *bzip2Stream) ReadByte() (byte, error) {
	const endMark, sumSize = 0x177245385090, 4
	if s.left == 0 {
		return 0, io.EOF
	}
	b, err := s.in.ReadByte()
	s.latest, s.left = s.latest<<8|uint64(b), s.left-1
	for shift := range 8 {
		if s.latest>>shift&(1<<48-1) == endMark {
			s.left = sumSize
		}
	}
	return b, noEOF(err)
}

func (s *bzip2Stream) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		p[n], err = s.ReadByte()
		if err != nil {
			break
		}
	}
	return n, err
}
