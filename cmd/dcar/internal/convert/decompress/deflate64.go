package decompress

import (
	"bufio"
	"io"
	"slices"
)

// A bitReader reads each byte from its lowest bit up.
type bitReader struct {
	in          *bufio.Reader
	bits, count uint32
	err         error // after which the bits mean nothing
}

// take returns up to 16 bits.
func (r *bitReader) take(count uint32) int {
	for r.count < count {
		b, err := r.in.ReadByte()
		if err != nil {
			r.err = noEOF(err)
		}
		r.bits, r.count = r.bits|uint32(b)<<r.count, r.count+8
	}
	value := r.bits & (1<<count - 1)
	r.bits, r.count = r.bits>>count, r.count-count
	return int(value)
}

// A prefixCode is a canonical Huffman code (RFC 1951, section 3.2.2).
type prefixCode struct {
	counts  [16]int // of the codes of each length
	symbols []int   // in the order of their codes
}

func newPrefixCode(lengths []int) (c prefixCode) {
	for length := 1; length < len(c.counts); length++ {
		for symbol := range lengths {
			if lengths[symbol] == length {
				c.counts[length]++
				c.symbols = append(c.symbols, symbol)
			}
		}
	}
	return c
}

func (c *prefixCode) decode(r *bitReader) int {
	rank, shorter := 0, 0 // among the codes of one length, and the number of shorter ones
	for _, count := range c.counts[1:] {
		rank = rank<<1 | r.take(1)
		if rank < count {
			return c.symbols[shorter+rank]
		}
		rank, shorter = rank-count, shorter+count
	}
	r.fail()
	return 0
}

func (r *bitReader) fail() {
	if r.err == nil {
		r.err = errCorrupt
	}
}

type inflater struct {
	window
	bits                bitReader
	inBlock, isLast     bool
	stored              int // bytes left of a block that is not coded
	literals, distances prefixCode
}

// Deflate64 reads deflate (RFC 1951) with three changes: a window of 64 KiB, the distance
// codes 30 and 31, and 16 extra bits for the last length code.
func (d *Decoder) Deflate64(r *bufio.Reader) (io.Reader, error) {
	w, err := d.newWindow("its Deflate64 window", 64<<10)
	f := &inflater{window: w, bits: bitReader{in: r}}
	f.fill = f.inflate
	return f, err
}

func (f *inflater) inflate() error {
	for f.hasRoom() && f.bits.err == nil {
		switch {
		case f.stored > 0:
			f.putLiteral(f.bits.take(8))
			f.stored--
		case f.inBlock:
			f.decodeSymbol()
		case f.isLast:
			return io.EOF
		default:
			f.startBlock()
		}
	}
	return f.bits.err
}

func (f *inflater) putLiteral(b int) {
	if f.bits.err == nil {
		f.put(byte(b))
	}
}

func (f *inflater) decodeSymbol() {
	const endOfBlock, lastLength = 256, 285
	r, length := &f.bits, 3
	switch symbol := f.literals.decode(r); {
	case symbol < endOfBlock:
		f.putLiteral(symbol)
		return
	case symbol == endOfBlock:
		f.inBlock = false
		return
	case symbol < lastLength:
		length += r.inRange(symbol-endOfBlock-1, 4)
	case symbol == lastLength:
		length += r.take(16)
	default:
		r.fail()
	}
	if distance := 1 + r.inRange(f.distances.decode(r), 2); r.err == nil {
		r.err = f.repeat(int64(distance), length)
	}
}

// inRange reads the extra bits of a length or distance code. The ranges double after each group of codes.
func (r *bitReader) inRange(code, group int) int {
	if code < group {
		return code
	}
	extra := uint32(code/group - 1)
	return (group+code%group)<<extra + r.take(extra)
}

func (f *inflater) startBlock() {
	const stored, fixed, dynamic = 0, 1, 2
	r := &f.bits
	f.isLast = r.take(1) == 1
	switch r.take(2) {
	case stored:
		r.take(r.count)
		f.stored = r.take(16)
		if f.stored^r.take(16) != 0xffff {
			r.fail()
		}
	case fixed:
		run := func(length, count int) []int { return slices.Repeat([]int{length}, count) }
		f.literals = newPrefixCode(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)))
		f.distances, f.inBlock = newPrefixCode(run(5, 32)), true
	case dynamic:
		f.readCodes()
	default:
		r.fail()
	}
}

// readCodes follows section 3.2.7.
func (f *inflater) readCodes() {
	r := &f.bits
	literals, distances := 257+r.take(5), 1+r.take(5)
	var ofCode [19]int
	for _, symbol := range []int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:4+r.take(4)] {
		ofCode[symbol] = r.take(3)
	}
	code := newPrefixCode(ofCode[:])
	var lengths []int
	for len(lengths) < literals+distances && r.err == nil {
		length, count := code.decode(r), 1
		switch {
		case length == 16 && lengths == nil:
			r.fail()
		case length == 16:
			length, count = lengths[len(lengths)-1], 3+r.take(2)
		case length == 17:
			length, count = 0, 3+r.take(3)
		case length == 18:
			length, count = 0, 11+r.take(7)
		}
		lengths = append(lengths, slices.Repeat([]int{length}, count)...)
	}
	if len(lengths) != literals+distances {
		r.fail()
		return
	}
	f.literals, f.distances, f.inBlock = newPrefixCode(lengths[:literals]), newPrefixCode(lengths[literals:]), true
}
