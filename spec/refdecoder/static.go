package main

// A staticCoder gives the bits that the graph does not force.
type staticCoder interface {
	bit(s *state) int
	failed() bool
	checkEnd() error
}

// decodeStatic follows static.md. As in decodeExtended, an n of 0 needs no rule.
func decodeStatic(b block) ([]byte, error) {
	if len(b.parameters) != 1 || b.parameters[0] > 1 {
		return nil, errInvalid.because("static: the parameters are not one byte, 0 or 1")
	}
	states, err := decodeGraph(b.antidictionary, 2)
	if err != nil {
		return nil, err
	}
	var coder staticCoder = countingCoder{newRangeDecoder(b.payload)}
	if b.parameters[0] == 1 {
		coder = eraseCoder{newCursor(b.payload, "static: the payload")}
	}
	data := make([]byte, b.n)
	s := &states[1]
	for at := 0; at < b.n && !coder.failed(); at++ {
		for range 8 {
			e := s.edges[0]
			if len(s.edges) == 2 {
				e = s.edges[coder.bit(s)]
			}
			data[at] = data[at]<<1 | e.symbol
			s = &states[e.next]
		}
	}
	return data, coder.checkEnd()
}

// countingCoder is "The adaptive coder".
type countingCoder struct{ payload *rangeDecoder }

func (c countingCoder) bit(s *state) int {
	y := c.payload.bit(int(65536 * int64(s.edges[1].count) / int64(s.total)))
	s.countEdge(y)
	s.halveIfFull()
	return y
}

func (c countingCoder) failed() bool    { return c.payload.overrun() }
func (c countingCoder) checkEnd() error { return c.payload.checkEnd() }

// eraseCoder is "The erase coder".
type eraseCoder struct{ payload *cursor }

func (c eraseCoder) bit(*state) int { return c.payload.bit() }
func (c eraseCoder) failed() bool   { return c.payload.err != nil }

func (c eraseCoder) checkEnd() error {
	c.payload.padding()
	c.payload.require(len(c.payload.rest) == 0, "static: the payload has bytes left over")
	return c.payload.err
}
