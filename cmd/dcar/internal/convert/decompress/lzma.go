package decompress

import (
	"bufio"
	"io"
	"math"
)

// This file follows lzma-specification.txt of the LZMA SDK.

// A probability is that of a 0 bit in 2048ths, less a half, so that its zero value is the first one.
type probability int16

type rangeDecoder struct {
	in          *bufio.Reader
	width, code uint32
	taken       int64 // bytes since start
	err         error // after which the bits mean nothing
}

func (r *rangeDecoder) start() {
	r.taken = 0
	for range 5 {
		r.shift()
	}
	r.width = math.MaxUint32
}

func (r *rangeDecoder) shift() {
	b, err := r.in.ReadByte()
	if err != nil {
		r.err = noEOF(err)
	}
	r.width, r.code = r.width<<8, r.code<<8|uint32(b)
	r.taken++
}

func (r *rangeDecoder) bit(p *probability) (bit uint32) {
	zero := uint32(*p + 1024)
	if bound := r.width >> 11 * zero; r.code < bound {
		r.width = bound
		*p += probability((2048 - zero) >> 5)
	} else {
		r.width, r.code, bit = r.width-bound, r.code-bound, 1
		*p -= probability(zero >> 5)
	}
	if r.width < 1<<24 {
		r.shift()
	}
	return bit
}

// direct decodes bits that are as likely 0 as 1.
func (r *rangeDecoder) direct(count uint32) (value uint32) {
	for range count {
		r.width, value = r.width>>1, value<<1
		if r.code >= r.width {
			r.code, value = r.code-r.width, value|1
		}
		if r.width < 1<<24 {
			r.shift()
		}
	}
	return value
}

// tree decodes a number below len(nodes), from its highest bit down.
func (r *rangeDecoder) tree(nodes []probability) uint32 {
	node := uint32(1)
	for node < uint32(len(nodes)) {
		node = node<<1 | r.bit(&nodes[node])
	}
	return node - uint32(len(nodes))
}

// reverseTree decodes count bits, from the lowest up.
func (r *rangeDecoder) reverseTree(nodes []probability, count uint32) (value uint32) {
	node := uint32(1)
	for i := range count {
		bit := r.bit(&nodes[node])
		node, value = node<<1|bit, value|bit<<i
	}
	return value
}

type lengthModel struct {
	notShort, isLong probability
	short, middle    [16][8]probability
	long             [256]probability
}

func (m *lengthModel) decode(r *rangeDecoder, phase uint32) uint32 {
	switch {
	case r.bit(&m.notShort) == 0:
		return 2 + r.tree(m.short[phase][:])
	case r.bit(&m.isLong) == 0:
		return 10 + r.tree(m.middle[phase][:])
	default:
		return 18 + r.tree(m.long[:])
	}
}

// An lzmaModel is all that a reset of the state forgets, but for the model of literals.
type lzmaModel struct {
	state                                   uint32    // sums up the latest symbols; below afterLiteral, the last was a literal
	recent                                  [4]uint32 // distances, less 1
	isMatch, isLongRepeat                   [12][16]probability
	isRepeat, notFirst, notSecond, notThird [12]probability
	slots                                   [4][64]probability
	nearBits                                [128]probability
	lowBits                                 [16]probability
	matchLength, repeatLength               lengthModel
}

const afterLiteral = 7

type lzmaDecoder struct {
	window
	lzmaModel
	bits       rangeDecoder
	lc, lp, pb uint32 // bits of the last byte and of the position that literals go by, and of the position that all else does
	literals   [][0x300]probability
	left       int64 // bytes to decode, or a negative number if a marker ends them
}

func (z *lzmaDecoder) setProperties(code byte) error {
	if code >= 9*5*5 {
		return errCorrupt
	}
	z.lc, z.lp, z.pb = uint32(code%9), uint32(code/9%5), uint32(code/45)
	z.literals, z.lzmaModel = make([][0x300]probability, 1<<(z.lc+z.lp)), lzmaModel{}
	return nil
}

// decode fills the window's room, and returns io.EOF at the end of the data.
func (z *lzmaDecoder) decode() error {
	for z.hasRoom() && z.left != 0 {
		phase := uint32(z.total) & (1<<z.pb - 1)
		if z.bits.bit(&z.isMatch[z.state][phase]) == 0 {
			b := z.literal()
			if z.bits.err != nil {
				return z.bits.err
			}
			z.put(b)
			z.left--
			continue
		}
		length := int64(z.match(phase))
		switch {
		case z.bits.err != nil:
			return z.bits.err
		case z.recent[0] == math.MaxUint32 && z.left < 0:
			return io.EOF
		case z.left > 0 && length > z.left:
			return errCorrupt
		}
		if err := z.repeat(int64(z.recent[0])+1, int(length)); err != nil {
			return err
		}
		z.left -= length
	}
	if z.left == 0 && z.pending == 0 {
		return io.EOF
	}
	return nil
}

var stateAfterLiteral = [12]uint32{0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5}

func (z *lzmaDecoder) literal() byte {
	var last uint32
	if z.total > 0 {
		last = uint32(z.data[z.index(1)])
	}
	nodes := &z.literals[uint32(z.total)&(1<<z.lp-1)<<z.lc+last>>(8-z.lc)]
	node := uint32(1)
	if z.state >= afterLiteral { // the byte that the match would have gone on with guides the bits, until one differs
		expected := uint32(z.data[z.index(int(z.recent[0])+1)])
		for agrees := true; agrees && node < 0x100; expected <<= 1 {
			guide := expected >> 7 & 1
			bit := z.bits.bit(&nodes[(1+guide)<<8+node])
			node, agrees = node<<1|bit, bit == guide
		}
	}
	for node < 0x100 {
		node = node<<1 | z.bits.bit(&nodes[node])
	}
	z.state = stateAfterLiteral[z.state]
	return byte(node)
}

// match returns a copy's length, and leaves its distance first among the recent ones.
func (z *lzmaDecoder) match(phase uint32) (length uint32) {
	r, recent, state := &z.bits, &z.recent, z.state
	advance := func(ifLiteral, otherwise uint32) {
		z.state = otherwise
		if state < afterLiteral {
			z.state = ifLiteral
		}
	}
	switch {
	case r.bit(&z.isRepeat[state]) == 0:
		advance(7, 10)
		length = z.matchLength.decode(r, phase)
		*recent = [4]uint32{z.newDistance(length), recent[0], recent[1], recent[2]}
		return length
	case r.bit(&z.notFirst[state]) == 0:
		if r.bit(&z.isLongRepeat[state][phase]) == 0 {
			advance(9, 11)
			return 1
		}
	case r.bit(&z.notSecond[state]) == 0:
		*recent = [4]uint32{recent[1], recent[0], recent[2], recent[3]}
	case r.bit(&z.notThird[state]) == 0:
		*recent = [4]uint32{recent[2], recent[0], recent[1], recent[3]}
	default:
		*recent = [4]uint32{recent[3], recent[0], recent[1], recent[2]}
	}
	advance(8, 11)
	return z.repeatLength.decode(r, phase)
}

func (z *lzmaDecoder) newDistance(length uint32) uint32 {
	const firstFarSlot = 14
	slot := z.bits.tree(z.slots[min(length-2, 3)][:])
	if slot < 4 {
		return slot
	}
	count := slot>>1 - 1
	base := (2 | slot&1) << count
	if slot < firstFarSlot {
		return base + z.bits.reverseTree(z.nearBits[base-slot:], count)
	}
	base += z.bits.direct(count-4) << 4
	return base + z.bits.reverseTree(z.lowBits[:], 4)
}

// newLzmaDecoder takes no larger a dictionary than there are bytes, if size says how many.
func (d *Decoder) newLzmaDecoder(r *bufio.Reader, dictionary, size int64) (*lzmaDecoder, error) {
	const leastDictionary = 4096
	if size >= 0 {
		dictionary = min(dictionary, size)
	}
	w, err := d.newWindow("its LZMA dictionary", max(dictionary, leastDictionary))
	return &lzmaDecoder{window: w, bits: rangeDecoder{in: r}}, err
}

// RawLzma reads size bytes or, if that is negative, up to an end marker. The five bytes of
// properties are those that start a .lzma file.
func (d *Decoder) RawLzma(r *bufio.Reader, properties []byte, size int64) (io.Reader, error) {
	if len(properties) < 5 {
		return nil, errCorrupt
	}
	z, err := d.newLzmaDecoder(r, int64(littleEndian(properties[1:])), size)
	if err != nil {
		return nil, err
	}
	z.left, z.fill = size, z.decode
	z.bits.start()
	return z, z.setProperties(properties[0])
}
