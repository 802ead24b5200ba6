package main

// This file is mixed.md, section 3.

// The kinds of span. The first three are the model kinds too.
const (
	kindText = iota
	kindRecords
	kindBases
	kindX86
	kindStored
	kindCopy

	undefinedKind = -1
)

type span struct {
	kind, start, end int
	distance, stride int
}

// A mixedDecoder is what lasts a whole block.
type mixedDecoder struct {
	mixedParameters
	data     []byte
	stored   *cursor
	stream   *rangeDecoder // the model stream
	facts    facts
	matchers [2]matcher
	buckets  []bucket
	models   [3]*kindModel // each is made when first needed
	current  int
	model    *kindModel // current's
	active   []matcher
}

func decodeMixed(b block) ([]byte, error) {
	if len(b.antidictionary) != 0 {
		return nil, errInvalid.because("mixed: there is an antidictionary")
	}
	p, err := readMixedParameters(b.parameters, b.n)
	if err != nil {
		return nil, err
	}
	c := newCursor(b.payload, "mixed: the payload")
	spanStream := c.take(c.varint())
	stored := c.take(c.varint())
	c.fail(checkMemory(uint64(b.n) + 18<<p.slotBits + 8<<p.matchBits + 3*192<<p.directBits))
	if c.err != nil {
		return nil, c.err
	}
	d := newMixedDecoder(p, b.n, stored, c.rest)
	if err := eachSpan(spanStream, b.n, d.decodeSpan); err != nil {
		return nil, err
	}
	if len(d.stored.rest) != 0 {
		return nil, errInvalid.because("mixed: stored bytes are left over")
	}
	if err := d.stream.checkEnd(); err != nil {
		return nil, err
	}
	// The spans are read again and not kept, since there may be one for each byte.
	return d.data, eachSpan(spanStream, b.n, d.x86Pass)
}

func newMixedDecoder(p mixedParameters, n int, stored, modelStream []byte) *mixedDecoder {
	d := &mixedDecoder{
		mixedParameters: p,
		data:            make([]byte, n),
		stored:          newCursor(stored, "mixed: the run of stored bytes"),
		stream:          newRangeDecoder(modelStream),
		buckets:         make([]bucket, 1<<p.slotBits/4),
		current:         undefinedKind,
	}
	for i := range d.matchers {
		d.matchers[i] = matcher{data: d.data, table: make([]uint32, 1<<p.matchBits), matchBits: p.matchBits}
	}
	return d
}

type spanReader struct {
	stream                     *rangeDecoder
	kindNodes, lengthNodes     [8][32]estimate
	distanceNodes, strideNodes [32]estimate
	lastKind                   int
	lastStride                 uint64
}

func eachSpan(stream []byte, n int, visit func(span) error) error {
	r := spanReader{stream: newRangeDecoder(stream)}
	for at := 0; at < n && !r.stream.overrun(); {
		s, err := r.next(at, n)
		if err != nil {
			return err
		}
		if err := visit(s); err != nil {
			return err
		}
		at = s.end
	}
	return r.stream.checkEnd()
}

func (r *spanReader) tree(nodes *[32]estimate, depth int) int {
	node := 1
	for range depth {
		answer := r.stream.bit(nodes[node].chance())
		nodes[node].update(answer, 1020)
		node = 2*node + answer
	}
	return node - 1<<depth
}

func (r *spanReader) number(nodes *[32]estimate) uint64 {
	power := uint64(1) << r.tree(nodes, 5)
	return power + r.stream.uniform(power)
}

func (r *spanReader) next(start, n int) (span, error) {
	s := span{kind: r.tree(&r.kindNodes[r.lastKind], 3), start: start}
	r.lastKind = s.kind
	spanLength := r.number(&r.lengthNodes[s.kind])
	if s.kind > kindCopy || spanLength > uint64(n-start) {
		return s, errInvalid.because("mixed: a span is of no known kind, or runs past n")
	}
	s.end = start + int(spanLength)
	switch s.kind {
	case kindCopy:
		distance := r.number(&r.distanceNodes)
		if distance > uint64(start) {
			return s, errInvalid.because("mixed: a copy starts before the block")
		}
		s.distance = int(distance)
	case kindRecords, kindX86:
		if stride := r.number(&r.strideNodes); stride != 1 {
			r.lastStride = stride
		}
		if r.lastStride < 2 || r.lastStride > 65536 {
			return s, errInvalid.because("mixed: a stride is out of range")
		}
		s.stride = int(r.lastStride)
	}
	return s, nil
}

func (d *mixedDecoder) decodeSpan(s span) error {
	switch s.kind {
	case kindStored:
		copy(d.data[s.start:], d.stored.take(uint64(s.end-s.start)))
		d.passOver(s)
		return d.stored.err
	case kindCopy:
		d.copySpan(s)
		d.passOver(s)
		return nil
	case kindX86:
		d.switchTo(kindRecords)
	default:
		d.switchTo(s.kind)
	}
	for at := s.start; at < s.end; at++ {
		if d.stream.overrun() {
			return d.stream.checkEnd()
		}
		d.data[at] = byte(d.decodeByte(at, s.stride))
		d.advance(at + 1)
	}
	return nil
}

func (d *mixedDecoder) switchTo(modelKind int) {
	if modelKind == d.current {
		return
	}
	if d.models[modelKind] == nil {
		d.models[modelKind] = newKindModel(d.recipes[modelKind], d.directBits)
	}
	d.current, d.model = modelKind, d.models[modelKind]
	d.active = d.matchers[:len(d.model.keys)]
	for i := range d.active {
		m := &d.active[i]
		m.key, m.keySparsity, m.restLength = d.model.keys[i], d.model.keySparsity, d.model.restLength
		m.restart(0)
	}
}

// advance takes in the modelled byte before position at.
func (d *mixedDecoder) advance(at int) {
	b := d.data[at-1]
	d.facts.advance(b, at)
	if d.current != kindBases {
		for i := range d.active {
			d.active[i].advanceMatch(at)
		}
	} else if isBase(b) {
		d.facts.fact[factRecentBases] = d.facts.fact[factRecentBases]<<2 | uint64(code(b))
		for i := range d.active {
			d.active[i].advanceStrand(at, d.facts.fact[factRecentBases])
		}
	}
}

// passOver brings the model to the end of a stored or copy span.
func (d *mixedDecoder) passOver(s span) {
	for at := max(s.start, s.end-128); at < s.end; at++ {
		d.facts.advance(d.data[at], at+1)
	}
	for i := range d.active {
		d.active[i].restart(0)
	}
	if s.kind == kindCopy && (d.current == kindText || d.current == kindRecords) {
		d.active[0].restart(s.end - s.distance)
	}
}

// copySpan goes a byte at a time, since a span may overlap its source.
func (d *mixedDecoder) copySpan(s span) {
	for i := s.start; i < s.end; i++ {
		d.data[i] = d.data[i-s.distance]
	}
}

func (d *mixedDecoder) x86Pass(s span) error {
	switch s.kind {
	case kindCopy:
		d.copySpan(s)
	case kindX86:
		rewriteX86(d.data[s.start:s.end], uint32(s.start))
	}
	return nil
}
