package decompress

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"
)

// Sections are those of "The .xz File Format", version 1.2.

type xzReader struct {
	decoder *Decoder
	in      *bufio.Reader
	flags   []byte
	blocks  uint64

	block  io.Reader     // nil between blocks
	chunks *lzma2Decoder // under the block's filters
	check  hash.Hash     // nil if there is none
}

// Xz reads one stream.
func (d *Decoder) Xz(r *bufio.Reader) (io.Reader, error) {
	header, err := readBytes(r, 12) // section 2.1.1
	if err != nil {
		return nil, err
	} else if !endsInItsSum(header[6:]) {
		return nil, errCorrupt
	}
	x := &xzReader{decoder: d, in: r, flags: header[6:8]}
	switch string(x.flags) {
	case "\x00\x00":
	case "\x00\x01":
		x.check = crc32.NewIEEE()
	case "\x00\x04":
		x.check = crc64.New(crc64.MakeTable(crc64.ECMA))
	case "\x00\x0a":
		x.check = sha256.New()
	default:
		return nil, UnsupportedError(fmt.Sprintf("xz with the flags %x", x.flags))
	}
	return x, nil
}

func endsInItsSum(data []byte) bool {
	return crc32.ChecksumIEEE(data[:len(data)-4]) == littleEndian(data[len(data)-4:])
}

func (x *xzReader) Read(p []byte) (int, error) {
	if x.block == nil {
		if err := x.startBlock(); err != nil {
			return 0, err
		}
	}
	n, err := x.block.Read(p)
	if x.check != nil {
		x.check.Write(p[:n])
	}
	if isEOF(err) {
		err = x.endBlock()
	}
	return n, err
}

// startBlock follows section 3.1.
func (x *xzReader) startBlock() error {
	const hasStoredSize, hasSize, lzma2 = 0x40, 0x80, 0x21
	first, err := x.in.Peek(1)
	if err != nil {
		return noEOF(err)
	} else if first[0] == 0 {
		return x.endStream()
	}
	header, err := readBytes(x.in, 4*(int(first[0])+1))
	if err != nil {
		return err
	} else if !endsInItsSum(header) {
		return errCorrupt
	}
	flags, fields, size := header[1], bytes.NewBuffer(header[2:]), int64(-1)
	number := func() uint64 {
		n, _ := binary.ReadUvarint(fields) // a short header leads to a filter that is not valid
		return n
	}
	if flags&hasStoredSize != 0 {
		number()
	}
	if flags&hasSize != 0 {
		size = int64(number())
	}
	ids, properties := make([]uint64, flags&3+1), make([][]byte, flags&3+1)
	for i := range ids {
		ids[i] = number()
		properties[i] = fields.Next(int(min(number(), 1024)))
	}
	last := len(ids) - 1
	if ids[last] != lzma2 {
		return UnsupportedError(fmt.Sprintf("xz's filter %#x", ids[last]))
	}
	x.chunks, err = x.decoder.newLzma2Decoder(x.in, properties[last], size)
	x.block = x.chunks
	for i := last - 1; i >= 0 && err == nil; i-- {
		x.block, err = Unfilter(x.block, Filter(ids[i]), properties[i])
	}
	x.blocks++
	return err
}

// endBlock passes the padding, and compares the check.
func (x *xzReader) endBlock() error {
	want := []byte{}
	if x.check != nil {
		want = x.check.Sum(nil)
		x.check.Reset()
	}
	if len(want) <= 8 {
		slices.Reverse(want) // a CRC is stored little-endian
	}
	x.block = nil
	trailer, err := readBytes(x.in, int(-x.chunks.length&3)+len(want))
	if err == nil && !bytes.HasSuffix(trailer, want) {
		return ErrChecksum
	}
	return err
}

// endStream reads the index (section 4) and the footer, and returns io.EOF if they are sound.
func (x *xzReader) endStream() error {
	index := &summingReader{in: x.in}
	_, _ = index.ReadByte() // it was peeked at
	count, err := binary.ReadUvarint(index)
	if err == nil && count != x.blocks {
		return errCorrupt
	}
	for i := uint64(0); i < 2*count && err == nil; i++ {
		_, err = binary.ReadUvarint(index)
	}
	for index.count%4 != 0 && err == nil {
		_, err = index.ReadByte()
	}
	if err != nil {
		return noEOF(err)
	}
	end, err := readBytes(x.in, 4+12)
	switch footer := end[4:]; {
	case err != nil:
		return err
	case littleEndian(end) != index.sum, littleEndian(footer) != crc32.ChecksumIEEE(footer[4:10]), string(footer[8:]) != string(x.flags)+"YZ":
		return errCorrupt
	}
	return io.EOF
}

type summingReader struct {
	in    *bufio.Reader
	count int64
	sum   uint32
}

func (r *summingReader) ReadByte() (byte, error) {
	b, err := r.in.ReadByte()
	r.count, r.sum = r.count+1, crc32.Update(r.sum, crc32.IEEETable, []byte{b})
	return b, err
}
