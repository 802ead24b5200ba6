package main

import "encoding/binary"

// A rangeDecoder is that of rangecoder.md.
type rangeDecoder struct {
	stream        []byte
	words         int64 // how many have been read
	width, offset uint64
}

func newRangeDecoder(stream []byte) *rangeDecoder {
	d := &rangeDecoder{stream: stream, width: 1<<64 - 1}
	d.offset = d.word() << 32
	d.offset += d.word()
	return d
}

func (d *rangeDecoder) word() uint64 {
	at := 4 * d.words
	d.words++
	if at+4 > int64(len(d.stream)) {
		return 0
	}
	return uint64(binary.BigEndian.Uint32(d.stream[at:]))
}

func (d *rangeDecoder) shift() {
	if d.width < 1<<32 {
		d.width <<= 32
		d.offset = d.offset<<32 + d.word()
	}
}

// bit reads a decision that is 1 with probability p/65536.
func (d *rangeDecoder) bit(p int) int {
	bound := d.width / 65536 * uint64(p)
	bit := oneIf(d.offset < bound)
	if bit == 1 {
		d.width = bound
	} else {
		d.offset -= bound
		d.width -= bound
	}
	d.shift()
	return bit
}

// symbol reads a Symbol and returns its index. The sizes, laid out from 0, must add up to total.
func (d *rangeDecoder) symbol(total int, size func(i int) int) int {
	unit := d.width / uint64(total)
	target := int(min(d.offset/unit, uint64(total-1)))
	i, start := 0, 0
	for start+size(i) <= target {
		start += size(i)
		i++
	}
	d.narrow(unit, uint64(start), uint64(size(i)))
	return i
}

func (d *rangeDecoder) uniform(total uint64) uint64 {
	unit := d.width / total
	target := min(d.offset/unit, total-1)
	d.narrow(unit, target, 1)
	return target
}

func (d *rangeDecoder) narrow(unit, start, size uint64) {
	d.offset -= unit * start
	d.width = unit * size
	d.shift()
}

// overrun tells that checkEnd can no longer pass, so that a loop may stop early.
func (d *rangeDecoder) overrun() bool {
	return 4*(d.words-1) > int64(len(d.stream))
}

// checkEnd is the end-of-stream check.
func (d *rangeDecoder) checkEnd() error {
	if 4*(d.words-1) != int64(len(d.stream)) {
		return errInvalid.because("a range-coded stream fails the end-of-stream check")
	}
	return nil
}
