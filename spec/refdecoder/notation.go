package main

import (
	"bytes"
	"encoding/binary"
)

// A cursor reads the fields of format.md, section 1. It keeps its first error
// and gives zeros from then on, so that a run of fields needs only one check.
type cursor struct {
	firstError
	rest     []byte
	usedBits int   // of rest[0], inside a number list
	short    error // what it means to run out of bytes
}

// newCursor reads data, which is invalid if it ends early.
func newCursor(data []byte, what string) *cursor {
	return &cursor{rest: data, short: errInvalid.because(what + " ends early")}
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.fail(c.short)
	}
	if c.err != nil {
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) takeRest() []byte { return c.take(uint64(len(c.rest))) }

// more tells whether a loop over all the bytes should go on.
func (c *cursor) more() bool { return len(c.rest) > 0 && c.err == nil }

func (c *cursor) u8() byte {
	if b := c.take(1); c.err == nil {
		return b[0]
	}
	return 0
}

func (c *cursor) u64() uint64 {
	if b := c.take(8); c.err == nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func (c *cursor) varint() uint64 {
	var v uint64
	for shift := 0; ; shift += 7 {
		b := c.u8()
		c.require(shift < 63 || b <= 1, "a varint has more than 64 bits")
		if c.err != nil {
			return 0
		}
		v |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return v
		}
	}
}

// upTo reads a varint that is invalid above most.
func (c *cursor) upTo(most int, what string) int {
	v := c.varint()
	c.require(v <= uint64(most), what+" is out of range")
	if c.err != nil {
		return 0
	}
	return int(v)
}

func (c *cursor) signedVarint() int64 {
	u := c.varint()
	if u%2 == 0 {
		return int64(u / 2)
	}
	return -int64(u/2) - 1
}

func (c *cursor) string() string {
	s, rest, found := bytes.Cut(c.rest, []byte{0})
	if !found {
		c.fail(c.short)
	}
	if c.err != nil {
		return ""
	}
	c.rest = rest
	return string(s)
}

// bit reads the bits of each byte from the most significant down.
func (c *cursor) bit() int {
	if len(c.rest) == 0 {
		c.fail(c.short)
	}
	if c.err != nil {
		return 0
	}
	bit := int(c.rest[0]>>(7-c.usedBits)) & 1
	c.usedBits++
	if c.usedBits == 8 {
		c.rest, c.usedBits = c.rest[1:], 0
	}
	return bit
}

// omega reads a word of the ω* code.
func (c *cursor) omega() uint64 {
	n := uint64(1)
	for c.bit() == 1 {
		if n > 63 {
			c.fail(errInvalid.because("an ω* word has more than 64 bits"))
			return 1
		}
		digits := n
		n = 1
		for range digits {
			n = 2*n + uint64(c.bit())
		}
	}
	return n
}

// number reads one number of a number list. Call padding after the last.
func (c *cursor) number() uint64 { return c.omega() - 1 }

// padding reads the zeros that fill the current byte.
func (c *cursor) padding() {
	for c.usedBits != 0 && c.err == nil {
		c.require(c.bit() == 0, "padding is not 0")
	}
}

// oneIf is the [x] of extended.md, and a comparison's value in mixed.md.
func oneIf(x bool) int {
	if x {
		return 1
	}
	return 0
}

func clamp(v, lowest, highest int) int { return min(max(v, lowest), highest) }
