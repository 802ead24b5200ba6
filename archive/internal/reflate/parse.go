package reflate

import (
	"errors"
	"slices"
)

// A parser lays out one layer of a frame. It finds the streams in its input, and copies their
// content and the bytes between them to its own content, which is the next parser's input.
type parser struct {
	layer
	stream stream // its out is the content
	inner  *parser
	shared *sharedState

	outermost bool
	origin    int // where in the input the layer's output begins
	taken     int // the input before this is in pieces, or before the origin
	scanned   int // no stream begins in the input between taken and this

	inStream bool
	opening  opening
	next     piece // the stream's piece, if that has no block yet
	inPiece  bool
	carried  int // how much of the content is from the last frame

	blocks      []block
	firstBlocks []int // of each piece
	firstTokens []int // of each block
	segmentAt   int   // in the content
}

// A sharedState belongs to all the parsers of a file.
type sharedState struct {
	prober
	stride      int   // bytes of content that a step adds
	segmentSize int   // bytes of content that a segment should have
	credit      int64 // bytes that may still be inflated; below 0, streams stay as they are
}

// A probe that finds no stream takes probeCost bytes of credit, and those that it inflated.
const probeCost = 512

func (p *parser) content() []byte { return p.stream.out }

// forget makes this parser and those inside it begin afresh.
func (p *parser) forget() {
	for ; p != nil; p = p.inner {
		p.clear()
		p.inStream, p.scanned = false, 0
	}
}

// clear empties the layer.
func (p *parser) clear() {
	s := &p.stream
	s.out, s.tokens = s.out[:0], s.tokens[:0]
	clear(p.blocks)
	clear(p.pieces)
	p.reset()
	p.blocks, p.firstBlocks, p.firstTokens = p.blocks[:0], p.firstBlocks[:0], p.firstTokens[:0]
	p.inPiece, p.origin, p.taken, p.carried, p.segmentAt = false, 0, 0, 0, 0
}

// step does a little work, and reports whether more can be done with this input.
func (p *parser) step(input []byte, final bool) bool {
	switch {
	case !p.inStream:
		return p.seek(input, final)
	case p.stream.ended():
		return p.endStream(input, final)
	case p.shared.credit < 0:
		p.abandon()
		return true
	}
	err := p.inflate(input)
	if errors.Is(err, errShort) && !final {
		return false
	}
	if err != nil {
		p.abandon()
	}
	return true
}

// seek tries the next opening.
func (p *parser) seek(input []byte, final bool) bool {
	w := p.shared
	if w.credit < 0 {
		p.scanned = max(p.scanned, len(input))
		return false
	}
	o, ok := nextOpening(input, p.scanned, final)
	again := o.at == p.scanned
	p.scanned = o.at
	if !ok {
		return false
	}
	err := w.probe(input, o, final)
	cost := int64(probeCost + len(w.out))
	if errors.Is(err, errShort) {
		// The probe starts over after each step of the outer stream, which may be an empty block of 10 bits.
		if again {
			w.credit -= cost
		}
		return false
	}
	if err != nil {
		w.credit -= cost
		p.scanned++
		return true
	}
	p.beginStream(input, o)
	if p.inflate(input) != nil {
		p.abandon()
	}
	return true
}

func (p *parser) beginStream(input []byte, o opening) {
	if p.outermost && len(p.pieces) == 0 {
		p.origin, p.taken = o.at, o.at
	}
	s := &p.stream
	literals, side := input[p.taken:o.at], input[o.at:][:o.length]
	if o.trailer == noTrailer {
		literals, side = input[p.taken:o.at+o.length], nil
	}
	p.next = piece{literalsAt: len(s.out), literals: len(literals), side: append([]byte(nil), side...)}
	s.out = append(grown(s.out, len(literals)), literals...)
	s.follow(o)
	p.inStream, p.opening = true, o
}

// position returns where a position of the input lies in the layer's output without seams.
// All seams before it must be in the layer.
func (p *parser) position(at int) int { return at - p.origin - seamSize*len(p.seams) }

// inflate reads on in the stream, and adds what it read to the layer.
func (p *parser) inflate(input []byte) error {
	s := &p.stream
	bit, at, token, wasOpen := s.bit, len(s.out), len(s.tokens), s.open
	err := s.advance(input, at+p.shared.stride)
	if s.bit == bit {
		return err
	}
	p.shared.credit -= int64(len(s.out) - at)
	if p.inPiece && p.segmentIsFull(at, token, wasOpen) {
		p.cutPiece()
		p.addSegment(p.position(s.start)+bit/8, at)
		p.next = piece{resumed: true, literalsAt: at}
	}
	if !p.inPiece {
		p.addPiece(bit, at)
	}
	if !wasOpen || len(p.blocks) == p.firstBlocks[len(p.pieces)-1] {
		p.addBlock(wasOpen, token)
	}
	b := &p.blocks[len(p.blocks)-1]
	b.size, b.endless = b.size+len(s.out)-at, s.open
	p.pieces[len(p.pieces)-1].end = len(s.out)
	return err
}

// segmentIsFull prefers to end a segment between blocks, where it costs least.
func (p *parser) segmentIsFull(at, token int, inBlock bool) bool {
	if !inBlock {
		return at-p.segmentAt >= p.shared.segmentSize
	}
	return at-p.segmentAt >= 2*p.shared.segmentSize || token+p.shared.stride >= p.firstTokens[len(p.blocks)-1]+maxBlockTokens
}

func (p *parser) addSegment(outputAt, contentAt int) {
	p.segments = append(p.segments, segment{firstPiece: len(p.pieces), outputAt: outputAt})
	p.segmentAt = contentAt
}

// addPiece adds the next piece, which begins at a bit of the source and a byte of the content.
func (p *parser) addPiece(bit, at int) {
	s, next := &p.stream, p.next
	// A segment had better end before a stream than just after its start.
	if len(p.segments) == 0 || !next.resumed && at-p.segmentAt >= p.shared.segmentSize*7/8 {
		p.addSegment(p.position(p.taken), at)
	}
	next.at = at
	if next.resumed {
		next.history, next.lead = min(at-s.window, windowSize), 1<<(bit&7)
		next.lead |= uint8(load64(s.src, bit/8)) & (next.lead - 1)
	}
	p.pieces, p.firstBlocks, p.inPiece = append(p.pieces, next), append(p.firstBlocks, len(p.blocks)), true
}

func (p *parser) addBlock(headless bool, firstToken int) {
	s := &p.stream
	b := block{kind: s.kind, final: s.final, headless: headless, padding: s.padding}
	if s.kind == dynamic {
		b.header = new(s.header)
	}
	p.blocks, p.firstTokens = append(p.blocks, b), append(p.firstTokens, firstToken)
}

func (p *parser) cutPiece() {
	p.pieces[len(p.pieces)-1].cut, p.inPiece = true, false
}

// take marks the first n bytes of the stream's source as part of the layer.
func (p *parser) take(n int) {
	p.seams = p.stream.drop(n, p.seams, p.position(p.stream.start))
	p.taken, p.scanned = p.stream.start, p.stream.start
}

func (p *parser) endStream(input []byte, final bool) bool {
	s, last := &p.stream, &p.pieces[len(p.pieces)-1]
	s.source(input)
	if !last.resumed {
		ok, err := s.hasTrailer(input, p.opening.trailer)
		if errors.Is(err, errShort) && !final {
			return false
		}
		if ok {
			last.trailer = p.opening.trailer
		}
	}
	last.padding = uint8(s.read(uint8(-s.bit & 7)))
	p.take(s.bit/8 + last.trailer.size())
	p.inStream, p.inPiece = false, false
	return true
}

// abandon leaves the rest of the stream as it is.
func (p *parser) abandon() {
	if p.inPiece {
		p.cutPiece()
		p.take(p.stream.bit / 8)
	} else {
		p.forget() // The layer has nothing but history.
	}
	p.inStream, p.scanned = false, p.stream.start
}

// close ends the layer's last piece. Its stream can go on in the next frame.
func (p *parser) close(input []byte) {
	switch {
	case !p.inPiece:
	case p.stream.ended():
		p.endStream(input, true)
	default:
		p.cutPiece()
		p.take(p.stream.bit / 8)
	}
}

// finish appends the rest of the input to the content, and gives the pieces their blocks.
func (p *parser) finish(tail []byte) {
	s := &p.stream
	s.out = append(grown(s.out, len(tail)), tail...)
	p.end = len(s.out)
	end := len(s.tokens)
	for i := len(p.blocks) - 1; i >= 0; i-- {
		p.blocks[i].tokens, end = s.tokens[p.firstTokens[i]:end], p.firstTokens[i]
	}
	end = len(p.blocks)
	for i := len(p.pieces) - 1; i >= 0; i-- {
		p.pieces[i].blocks, end = p.blocks[p.firstBlocks[i]:end], p.firstBlocks[i]
	}
}

// carryOver prepares for the next frame, whose input is this one's from a position on, with some
// bytes before it. A stream that goes on brings its last 32 KiB along, and so a stream inside it
// can go on too.
func (p *parser) carryOver(from int, before, input []byte) {
	s, shift := &p.stream, from-len(before)
	if !p.inStream || s.start < from {
		scanned := max(p.scanned, from) - shift
		p.forget()
		p.scanned = scanned
		return
	}
	end := p.carried
	if len(p.pieces) > 0 {
		end = p.tailAt()
	}
	history := min(end-s.window, windowSize)
	literals := slices.Concat(before, input[from:s.start])
	if p.inner != nil {
		p.inner.carryOver(end-history, literals, s.out)
	}
	carried := slices.Concat(literals, s.out[end-history:end])
	p.clear()
	s.out, s.window, p.carried = append(s.out, carried...), len(literals), len(carried)
	s.start, s.chunkEnd, p.scanned = s.start-shift, s.chunkEnd-shift, 0
	p.next = piece{resumed: true, hidden: true, literals: len(literals)}
}
