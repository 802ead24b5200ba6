package reflate

import "math/bits"

// A coder is a binary arithmetic coder for both directions. Each method takes the value to
// encode, which a decoder ignores, and returns the value. So one function states each rule.
//
// A 0 takes the low end of the range, and zeros at the end are left out. So decisions that
// all go as expected take no bytes at all.
type coder struct {
	decoding  bool
	low, high uint32
	value     uint32 // a decoder's next 4 bytes
	data      []byte // what is written, or what is left to read
}

func (c *coder) startEncoding() { *c = coder{high: 1<<32 - 1} }

func (c *coder) startDecoding(data []byte) {
	*c = coder{decoding: true, high: 1<<32 - 1, data: data}
	for range 4 {
		c.readByte()
	}
}

func (c *coder) readByte() {
	c.value <<= 8
	if len(c.data) > 0 {
		c.value |= uint32(c.data[0])
		c.data = c.data[1:]
	}
}

// finish returns what was encoded.
func (c *coder) finish() []byte {
	if c.low > 0 {
		c.data = append(c.data, byte((c.low-1)>>24)+1)
	}
	for len(c.data) > 0 && c.data[len(c.data)-1] == 0 {
		c.data = c.data[:len(c.data)-1]
	}
	return c.data
}

// A counter is the chance of a 0 in its top 24 bits, and how often it was used in the rest.
// The top bit is flipped, so that the zero value is an even chance.
type counter uint32

func (c *coder) bit(state *counter, bit bool) bool {
	chance, uses := uint32(*state)>>8^1<<23, uint32(*state)&255
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(chance)>>24)
	if c.decoding {
		bit = c.value > middle
	}
	if bit {
		c.low = middle + 1
		chance -= chance / (uses + 2)
	} else {
		c.high = middle
		chance += (1<<24 - chance) / (uses + 2)
	}
	*state = counter((chance^1<<23)<<8 | min(uses+1, 255))
	for (c.low^c.high)>>24 == 0 {
		if c.decoding {
			c.readByte()
		} else {
			c.data = append(c.data, byte(c.low>>24))
		}
		c.low, c.high = c.low<<8, c.high<<8|255
	}
	return bit
}

const maxExponent = 20

// A numberModel codes numbers below 2^21 - 1, as one more than the number in Elias's gamma code.
type numberModel struct {
	exponent [maxExponent]counter
	mantissa [maxExponent + 1][8]counter
}

func (c *coder) number(m *numberModel, n int) int {
	exponent := 0
	for exponent < maxExponent && c.bit(&m.exponent[exponent], exponent < bits.Len(uint(n+1))-1) {
		exponent++
	}
	value := 1
	for i := exponent - 1; i >= 0; i-- {
		node := value
		if node >= 8 {
			node = 0
		}
		value = 2*value + boolToInt(c.bit(&m.mantissa[exponent][node], (n+1)>>i&1 == 1))
	}
	return value - 1
}

// A changeModel codes a number that is likely to be the expected one.
type changeModel struct {
	changed counter
	value   numberModel
}

func (c *coder) change(m *changeModel, expected, n int) int {
	if c.bit(&m.changed, n != expected) {
		return c.number(&m.value, n)
	}
	return expected
}
