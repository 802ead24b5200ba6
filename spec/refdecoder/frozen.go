package main

import "encoding/binary"

// This file is frozen.md, sections 1, 4 and 5.

// frozenSizes are M, L, S and E.
type frozenSizes struct{ symbols, strandLength, states, edges int }

func decodeFrozen(b block) ([]byte, error) {
	if len(b.parameters) != 0 {
		return nil, errInvalid.because("frozen: there are parameters")
	}
	if b.n == 0 {
		return nil, checkEmpty(b)
	}
	c := newCursor(b.antidictionary, "frozen: the antidictionary")
	sizes := readFrozenSizes(c, b.n)
	if c.err != nil {
		return nil, c.err
	}
	states, err := readFrozenGraph(c.rest, sizes)
	if err != nil {
		return nil, err
	}
	payload := newCursor(b.payload, "frozen: the payload")
	symbols := walk(payload, states, sizes)
	if payload.err != nil {
		return nil, payload.err
	}
	return makeBytes(symbols, payload, b.n)
}

// checkEmpty is the rule for an n of 0, which a leaf of streams may have.
func checkEmpty(b block) error {
	if len(b.antidictionary) != 0 || len(b.payload) != 0 {
		return errInvalid.because("a block of no bytes has an antidictionary or a payload")
	}
	return nil
}

// readFrozenSizes is section 1.
func readFrozenSizes(c *cursor, n int) frozenSizes {
	m, l, s, e := readLEB128(c), readLEB128(c), readLEB128(c), readLEB128(c)
	c.require(1 <= m && m <= min(2*uint64(n), 1<<29), "frozen: the number of symbols is out of range")
	c.require(1 <= l && l <= m && 32*l >= m, "frozen: the length of a strand is out of range")
	c.require(1 <= s && s <= e, "frozen: the number of states is out of range")
	c.require(e < 1<<22 && e <= 16384*uint64(len(c.rest)), "frozen: the number of edges is out of range")
	c.fail(checkMemory(uint64(n) + 2*m + 128*s + 48*e))
	return frozenSizes{int(m), int(l), int(s), int(e)}
}

const leastValue = 1 << 24

type strand struct {
	value uint64
	state int
}

// walk is section 4. It leaves the payload at the extra bits.
func walk(payload *cursor, states []frozenState, sizes frozenSizes) []uint16 {
	m, l := sizes.symbols, sizes.strandLength
	strands := make([]strand, (m+l-1)/l)
	for r := range strands {
		strands[r] = strand{value: littleEndian(payload.take(5)), state: 1}
		payload.require(strands[r].value >= leastValue, "frozen: a strand's first value is too small")
	}
	symbols := make([]uint16, m)
	for t := 0; t < l && payload.err == nil; t++ {
		for r := 0; r < len(strands) && r*l+t < m; r++ {
			s := &strands[r]
			slot := int(s.value % slots)
			e := states[s.state].edgeOf(slot)
			s.value = uint64(e.size)*(s.value/slots) + uint64(slot-e.start)
			if s.value < leastValue {
				s.value = s.value*65536 + littleEndian(payload.take(2))
			}
			symbols[r*l+t], s.state = uint16(e.symbol), e.next
		}
	}
	for _, s := range strands {
		payload.require(s.value == leastValue, "frozen: a strand's last value is wrong")
	}
	return symbols
}

func littleEndian(b []byte) uint64 {
	var padded [8]byte
	copy(padded[:], b)
	return binary.LittleEndian.Uint64(padded[:])
}

func (s *frozenState) edgeOf(slot int) frozenEdge {
	i := 0
	for slot >= s.edges[i].start+s.edges[i].size {
		i++
	}
	return s.edges[i]
}

// The symbols of section 5 that are not bytes.
const (
	copySymbol          = 256
	changeSymbol        = 257
	firstDistanceSymbol = 258
	firstLengthSymbol   = 414
	symbolCount         = 510
)

// An itemReader's own cursor holds the extra bits.
type itemReader struct {
	*cursor
	unusedBits, unusedCount int // of the latest byte of them
	symbols                 []uint16
	recent                  [4]int
	output                  []byte
	n                       int
}

// makeBytes is section 5.
func makeBytes(symbols []uint16, extraBits *cursor, n int) ([]byte, error) {
	r := itemReader{cursor: extraBits, symbols: symbols, recent: [4]int{1, 2, 3, 4}, output: make([]byte, 0, n), n: n}
	for len(r.symbols) > 0 && r.err == nil {
		switch first := r.symbol(0, firstDistanceSymbol); first {
		case changeSymbol:
			r.add(byte(r.symbol(0, 256)) + r.back(r.recent[0]))
		case copySymbol:
			r.copy(r.symbol(firstDistanceSymbol, firstLengthSymbol), r.symbol(firstLengthSymbol, symbolCount))
		default:
			r.add(byte(first))
		}
	}
	r.require(len(r.output) == n, "frozen: the items make too few bytes")
	r.require(len(r.rest) == 0 && r.unusedBits == 0, "frozen: extra bits are left over")
	return r.output, r.err
}

// symbol takes the next symbol, which must be at least first and below end, and returns it less first.
func (r *itemReader) symbol(first, end int) int {
	r.require(len(r.symbols) > 0, "frozen: the symbols end within an item")
	if r.err != nil {
		return 0
	}
	symbol := int(r.symbols[0])
	r.symbols = r.symbols[1:]
	r.require(first <= symbol && symbol < end, "frozen: a symbol is out of place")
	return clamp(symbol, first, end-1) - first
}

func (r *itemReader) add(b byte) {
	r.require(len(r.output) < r.n, "frozen: the items make too many bytes")
	r.output = append(r.output, b)
}

func (r *itemReader) back(distance int) byte {
	r.require(1 <= distance && distance <= len(r.output), "frozen: a distance is out of range")
	if r.err != nil {
		return 0
	}
	return r.output[len(r.output)-distance]
}

func (r *itemReader) copy(d, l int) {
	distance := r.distance(d)
	for length := r.length(l); length > 0 && r.err == nil; length-- {
		r.add(r.back(distance))
	}
	copy(r.recent[1:], r.recent[:min(d, 3)])
	r.recent[0] = distance
}

func (r *itemReader) distance(d int) int {
	switch {
	case d <= 3:
		return r.recent[d]
	case d <= 17:
		g, x := (d-4)/2, 1
		if g > 0 {
			x = 1<<(g-1) + 1 + r.extra(g-1)
		}
		return r.recent[0] + []int{x, -x}[d%2]
	}
	g := (d - 18) / 3
	x := g
	if g >= 4 {
		k := g/2 - 1
		x = (2+g%2)<<k + r.extra(k)
	}
	return []int{2*x + 1, 4*x + 2, 4*x + 4}[d%3]
}

func (r *itemReader) length(l int) int {
	if l <= 63 {
		return 2 + l
	}
	k := l/4 - 12
	return 2 + (4+l%4)<<k + r.extra(k)
}

func (r *itemReader) extra(k int) int {
	v := 0
	for i := range k {
		if r.unusedCount == 0 {
			r.unusedBits, r.unusedCount = int(r.u8()), 8
		}
		v |= (r.unusedBits & 1) << i
		r.unusedBits >>= 1
		r.unusedCount--
	}
	return v
}
