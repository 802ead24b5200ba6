package main

// This file is deflate.md, "The coder".

// A correctionCounter keeps its chance less 2^23, so that a fresh one is all zeros.
type correctionCounter struct{ shift, uses int32 }

type numberCounters struct {
	exponent [20]correctionCounter
	mantissa [21][8]correctionCounter
}

type changeCounters struct {
	changed correctionCounter
	value   numberCounters
}

type correctionCoder struct {
	rest             []byte
	low, high, value uint32
}

func newCorrectionCoder(corrections []byte) correctionCoder {
	c := correctionCoder{rest: corrections}
	for range 4 {
		c.shiftByte()
	}
	return c
}

func (c *correctionCoder) shiftByte() {
	c.low, c.high, c.value = c.low<<8, c.high<<8+255, c.value<<8
	if len(c.rest) > 0 {
		c.value, c.rest = c.value+uint32(c.rest[0]), c.rest[1:]
	}
}

func (c *correctionCoder) bit(m *correctionCounter) bool {
	chance := m.shift + 1<<23
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(chance)>>24)
	bit := c.value > middle
	if bit {
		c.low = middle + 1
		m.shift -= chance / (m.uses + 2)
	} else {
		c.high = middle
		m.shift += (1<<24 - chance) / (m.uses + 2)
	}
	m.uses = min(m.uses+1, 255)
	for c.low>>24 == c.high>>24 {
		c.shiftByte()
	}
	return bit
}

func (c *correctionCoder) number(m *numberCounters) int {
	e := 0
	for e < 20 && c.bit(&m.exponent[e]) {
		e++
	}
	v := 1
	for range e {
		v = 2*v + oneIf(c.bit(&m.mantissa[e][v*oneIf(v < 8)]))
	}
	return v - 1
}

func (c *correctionCoder) change(m *changeCounters, expected int) int {
	if c.bit(&m.changed) {
		return c.number(&m.value)
	}
	return expected
}

// correctionCounters has the names that the page gives to Bit, Number and Change.
type correctionCounters struct {
	// Pieces.
	more, empty, headless, endless, final, retuned correctionCounter
	kind, size                                     [2]changeCounters
	setting                                        [len(settingRanges)]changeCounters
	padding                                        numberCounters

	// Tokens.
	missed               [2][lengthClasses][distanceClasses][4]correctionCounter
	isLiteral            [lengthClasses][distanceClasses]correctionCounter
	noRecord             [2][lengthClasses]correctionCounter
	unlisted             correctionCounter
	record               [2][4]numberCounters
	run, other, distance numberCounters
	shortfall            [3][lengthClasses]numberCounters

	// Dynamic headers.
	lengths, runLengths [16]lengthCounters
	count               [3]changeCounters
	runSymbol, runCount [4]changeCounters
}

// A rebuilder writes the pieces of one segment.
type rebuilder struct {
	*firstError
	correctionCoder
	m              correctionCounters
	sizes          [2]int
	streak, recent int
	matcher        deflateMatcher
	out            *bitWriter
	p, settled     int // in the data of the piece in hand
}

func newRebuilder(corrections []byte, out *bitWriter) *rebuilder {
	return &rebuilder{
		firstError:      out.firstError,
		correctionCoder: newCorrectionCoder(corrections),
		streak:          256,
		matcher:         deflateMatcher{settings: firstSettings},
		out:             out,
	}
}
