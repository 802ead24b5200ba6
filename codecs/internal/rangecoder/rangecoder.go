// Package rangecoder is the arithmetic coder that the built-in codecs share,
// as spec/rangecoder.md defines it.
//
// The interval is 64 bits wide and moves 32 bits at a time, so the branch that
// renormalizes is rare and totals up to 2^32 need no scaling. One type both
// encodes and decodes, so that a model is written once for both directions.
package rangecoder

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/antidictionary/dcar/codecs"
)

const (
	// ProbabilityBits is the precision of the probability that Bit takes.
	ProbabilityBits = 16
	// One is the probability of a certain event. Bit takes 1 to One-1.
	One = 1 << ProbabilityBits

	wordBytes = 4
	minWidth  = 1 << 32
)

// A Coder encodes or decodes one stream.
type Coder struct {
	// low is the interval's start when encoding, and the distance from that
	// start to the coded value when decoding.
	low      uint64
	width    uint64 // at least minWidth between calls
	unit     uint64 // width/total, from Target to Decode
	data     []byte
	read     int // may pass len(data); the missing words are zero
	decoding bool
}

// NewEncoder returns a coder that writes into the capacity of buffer, and
// grows it if need be.
func NewEncoder(buffer []byte) Coder {
	return Coder{width: math.MaxUint64, data: buffer[:0]}
}

// NewDecoder returns a coder that reads data.
func NewDecoder(data []byte) Coder {
	c := Coder{width: math.MaxUint64, data: data, decoding: true}
	c.low = c.nextWord() << 32
	c.low |= c.nextWord()
	return c
}

// Decoding reports which way the coder works.
func (c *Coder) Decoding() bool { return c.decoding }

// Bit codes one decision, which is 1 with probability p/One, and returns it.
// A decoder ignores the bit that it is given.
func (c *Coder) Bit(p, bit uint32) uint32 {
	bound := (c.width >> ProbabilityBits) * uint64(p)
	// The masks replace "if bit == 0", which the CPU could not predict.
	var zero uint64
	if c.decoding {
		_, below := bits.Sub64(c.low, bound, 0)
		bit, zero = uint32(below), below-1
		c.low -= bound & zero
	} else {
		zero = uint64(bit) - 1
		c.advance(bound & zero)
	}
	c.width = bound + (c.width-2*bound)&zero
	if c.width < minWidth {
		c.shift()
	}
	return bit
}

// Encode codes the symbol that owns size of total units, from start on.
func (c *Coder) Encode(start, size, total uint32) {
	unit := c.width / uint64(total)
	c.advance(unit * uint64(start))
	c.width = unit * uint64(size)
	if c.width < minWidth {
		c.shift()
	}
}

// Target returns which of total units the coded value lies in. The caller finds
// the symbol that owns that unit and passes its share to Decode.
func (c *Coder) Target(total uint32) uint32 {
	c.unit = c.width / uint64(total)
	return uint32(min(c.low/c.unit, uint64(total-1)))
}

// Decode consumes the symbol that Target pointed at.
func (c *Coder) Decode(start, size uint32) {
	c.low -= c.unit * uint64(start)
	c.width = c.unit * uint64(size)
	if c.width < minWidth {
		c.shift()
	}
}

// Uniform codes one of total equally likely values and returns it. A decoder
// ignores the value that it is given.
func (c *Coder) Uniform(value, total uint32) uint32 {
	if !c.decoding {
		c.Encode(value, 1, total)
		return value
	}
	value = c.Target(total)
	c.Decode(value, 1)
	return value
}

// HasRoom reports whether n more bytes can be read without passing the stream's
// end, or written without growing its buffer.
func (c *Coder) HasRoom(n int) bool {
	if c.decoding {
		return c.read+n <= len(c.data)
	}
	return len(c.data)+n <= cap(c.data)
}

// Len returns the number of bytes that an encoder has written so far.
func (c *Coder) Len() int { return len(c.data) }

// Finish ends an encoder's stream and returns it.
func (c *Coder) Finish() []byte {
	// The interval holds a value whose low word is zero, so that word is left out.
	c.advance(minWidth - 1)
	c.shift()
	return c.data
}

// Overrun reports whether a decoder has read further than any sound stream
// makes it, so that a caller can give up early.
func (c *Coder) Overrun() bool { return c.decoding && c.read > len(c.data)+wordBytes }

// Close checks that a decoder has used its stream exactly.
func (c *Coder) Close() error {
	if need := c.read - wordBytes; need != len(c.data) {
		return fmt.Errorf("%w: the coded stream has %d bytes but its symbols take %d", codecs.ErrCorrupt, len(c.data), need)
	}
	return nil
}

func (c *Coder) advance(distance uint64) {
	c.low += distance
	if c.low < distance {
		c.carry()
	}
}

//go:noinline
func (c *Coder) carry() {
	for i := len(c.data) - 1; i >= 0; i-- {
		c.data[i]++
		if c.data[i] != 0 {
			return
		}
	}
}

func (c *Coder) shift() {
	c.width <<= 32
	if c.decoding {
		c.low = c.low<<32 | c.nextWord()
		return
	}
	c.data = binary.BigEndian.AppendUint32(c.data, uint32(c.low>>32))
	c.low <<= 32
}

func (c *Coder) nextWord() uint64 {
	c.read += wordBytes
	if c.read > len(c.data) {
		return 0
	}
	return uint64(binary.BigEndian.Uint32(c.data[c.read-wordBytes:]))
}
