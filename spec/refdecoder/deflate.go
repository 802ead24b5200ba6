package main

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
)

// This file is deflate.md, "Layout" and "A layer's output".

const (
	maxLayers  = 3
	maxSeams   = 65536
	maxPieces  = 65536
	maxHistory = 32768
)

// The flags of a piece.
const (
	trailerGzip = 1
	trailerZlib = 2
	trailerBits = 3
	flagCut     = 4
	flagResumed = 8
	flagHidden  = 16
)

type layer struct {
	seams    []seam
	segments []segment
}

type seam struct {
	position int
	crc      []byte // if it is given
	length   uint32
}

type segment struct {
	position    int
	pieces      []piece
	corrections []byte
}

type piece struct {
	trailer                       int
	cut, resumed, hidden          bool
	literals, history, lead, size int
	side                          []byte
}

// rebuild returns the original bytes that a frame stands for.
func rebuild(stored []byte, original int) ([]byte, error) {
	c := newCursor(stored, "deflate: a frame")
	layers := make([]layer, c.upTo(maxLayers, "deflate: the number of layers"))
	c.require(len(layers) >= 1, "deflate: there is no layer")
	lengths := []int{original} // of each layer's output
	for range len(layers) - 1 {
		lengths = append(lengths, c.upTo(maxFrame, "deflate: the length of a layer's content"))
	}
	for i := range layers {
		layers[i] = layer{seams: readSeams(c), segments: readSegments(c)}
	}
	content, err := c.takeRest(), c.err
	for i := len(layers) - 1; i >= 0 && err == nil; i-- {
		content, err = layers[i].output(content, lengths[i])
	}
	return content, err
}

func readSeams(c *cursor) []seam {
	seams := make([]seam, c.upTo(maxSeams, "deflate: the number of seams"))
	position := 0
	for i := range seams {
		gap := c.upTo(2*(maxFrame-position)+1, "deflate: a seam's gap")
		position += gap / 2
		crc, length := c.take(uint64(4*(gap%2))), c.varint()
		c.require(length <= math.MaxUint32, "deflate: a seam's length has more than 32 bits")
		seams[i] = seam{position, crc, uint32(length)}
	}
	return seams
}

func readSegments(c *cursor) []segment {
	segments := make([]segment, c.upTo(maxPieces, "deflate: the number of segments"))
	c.require(len(segments) >= 1, "deflate: a layer has no segment")
	position, pieces := 0, 0
	for i := range segments {
		if i > 0 {
			position += c.upTo(maxFrame-position, "deflate: a segment's gap")
		}
		s := segment{position: position}
		for range c.upTo(maxPieces-pieces, "deflate: the number of pieces") {
			s.pieces = append(s.pieces, readPiece(c))
		}
		c.require(len(s.pieces) >= 1, "deflate: a segment has no piece")
		pieces += len(s.pieces)
		s.corrections = c.take(c.varint())
		segments[i] = s
	}
	return segments
}

func readPiece(c *cursor) piece {
	flags := c.upTo(31, "deflate: a piece's field of flags")
	p := piece{trailer: flags & trailerBits, cut: flags&flagCut != 0, resumed: flags&flagResumed != 0, hidden: flags&flagHidden != 0}
	c.require(p.trailer != 3, "deflate: a piece has trailer 3")
	c.require(p.trailer == 0 || (!p.cut && !p.resumed), "deflate: a part of a stream has a trailer")
	c.require(p.resumed || !p.hidden, "deflate: a piece is hidden but not resumed")
	p.literals = c.upTo(maxFrame, "deflate: a piece's number of literals")
	p.side = c.take(c.varint())
	if p.resumed {
		p.history, p.lead = c.upTo(maxHistory, "deflate: a piece's history"), c.upTo(255, "deflate: a piece's lead")
		c.require(p.lead != 0, "deflate: a piece has a lead of 0")
	}
	p.size = c.upTo(maxFrame+1, "deflate: a piece's size")
	return p
}

// take moves c, which reads a layer's content, past a piece.
func (p piece) take(c *cursor, content []byte) (literals, data []byte) {
	literals = c.take(uint64(p.literals))
	if p.hidden {
		c.take(uint64(p.history))
	}
	start := len(content) - len(c.rest) - p.history
	c.require(start >= 0, "deflate: a history starts before the content")
	if p.size == 0 {
		c.takeRest()
	} else {
		c.take(uint64(p.size - 1))
	}
	if c.err != nil {
		return nil, nil
	}
	return literals, content[start : len(content)-len(c.rest)]
}

// output is "A layer's output".
func (l layer) output(content []byte, length int) ([]byte, error) {
	c := newCursor(content, "deflate: a layer's content")
	out := &bitWriter{firstError: &c.firstError, most: length}
	for _, s := range l.segments {
		c.require(s.position == len(out.bytes), "deflate: a segment does not begin at its position")
		r := newRebuilder(s.corrections, out)
		for _, p := range s.pieces {
			literals, data := p.take(c, content)
			if c.err != nil {
				return nil, c.err
			}
			r.writePiece(p, literals, data)
		}
	}
	out.write(c.takeRest())
	if c.err != nil {
		return nil, c.err
	}
	return l.insertSeams(out.bytes, length)
}

func (l layer) insertSeams(joined []byte, length int) ([]byte, error) {
	var output []byte
	before := 0
	for _, s := range l.seams {
		if s.position > len(joined) {
			return nil, errInvalid.because("deflate: a seam lies past the end")
		}
		chunk, crc := joined[before:s.position], s.crc
		if len(crc) == 0 {
			crc = binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(slices.Concat([]byte("IDAT"), chunk)))
		}
		output = append(output, slices.Concat(chunk, crc, binary.BigEndian.AppendUint32(nil, s.length), []byte("IDAT"))...)
		before = s.position
	}
	output = append(output, joined[before:]...)
	if len(output) != length {
		return nil, errInvalid.because("deflate: a layer's output has the wrong length")
	}
	return output, nil
}
