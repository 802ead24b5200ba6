package reflate

import (
	"encoding/binary"
	"errors"
)

const (
	maxChunk = 1 << 30

	// A stream is joined across at most freeSeams seams, and one more for each seamSpacing bytes.
	freeSeams   = 64
	seamSpacing = 256

	// joinStep is the most bytes of a chunk that are joined at once.
	joinStep = 16 << 10
)

// A stream inflates from an input that may still grow. In a PNG it joins the IDAT chunks.
type stream struct {
	inflater
	start int // where in the input the inflater's source begins

	chunked  bool
	chunkEnd int // as in an opening, for the chunk that is being joined
	joined   []byte
	seams    []seam // with positions in joined
}

// follow begins the stream that follows an opening.
func (s *stream) follow(o opening) {
	s.begin()
	s.chunked = o.chunkEnd > 0
	s.start, s.chunkEnd, s.joined, s.seams = o.at+o.length, o.chunkEnd, s.joined[:0], s.seams[:0]
}

// source points the inflater at an input that may have grown or moved.
func (s *stream) source(input []byte) {
	s.src = s.joined
	if !s.chunked {
		s.src = input[s.start:]
	}
}

// join gives the inflater more of a PNG's chunks. It returns errShort if there is no more yet.
func (s *stream) join(input []byte) error {
	at := s.start + len(s.joined) + seamSize*len(s.seams)
	switch {
	case !s.chunked || at == len(input) || at == s.chunkEnd && at+seamSize > len(input):
		return errShort
	case at == s.chunkEnd:
		return s.cross(input[at:][:seamSize])
	}
	s.joined = append(s.joined, input[at:min(at+joinStep, s.chunkEnd, len(input))]...)
	s.src = s.joined
	return nil
}

// cross passes over the bytes between two IDAT chunks.
func (s *stream) cross(b []byte) error {
	next := seam{at: len(s.joined), crc: binary.BigEndian.Uint32(b), length: binary.BigEndian.Uint32(b[4:]), given: true}
	if string(b[8:]) != chunkType || next.length > maxChunk || len(s.seams) > freeSeams+len(s.joined)/seamSpacing {
		return errDamaged
	}
	if n := len(s.seams); n > 0 {
		next.given = next.crc != chunkCRC(s.joined[s.seams[n-1].at:])
	}
	s.seams = append(s.seams, next)
	s.chunkEnd += seamSize + int(next.length)
	return nil
}

// advance is the inflater's step, with as much of the input as that needs.
func (s *stream) advance(input []byte, stop int) error {
	s.source(input)
	for bit := s.bit; ; {
		if err := s.step(stop); !errors.Is(err, errShort) {
			return err
		}
		if s.bit != bit {
			return nil
		}
		if err := s.join(input); err != nil {
			return err
		}
	}
}

// hasTrailer reports whether a stream that has ended is followed by its checksum. It returns
// errShort if more input could tell.
func (s *stream) hasTrailer(input []byte, t trailer) (bool, error) {
	s.source(input)
	at := (s.bit + 7) / 8
	for len(s.src) < at+t.size() {
		if err := s.join(input); err != nil {
			return false, err
		}
	}
	sum := t.of(s.out[s.window:])
	return string(s.src[at:][:t.size()]) == string(sum[:t.size()]), nil
}

// drop takes the first n bytes off the inflater's source, and appends their seams to a list,
// where the source's first byte has the given position.
func (s *stream) drop(n int, seams []seam, position int) []seam {
	s.start, s.bit, s.src = s.start+n, s.bit-8*n, nil
	for _, next := range s.seams {
		if next.at > n {
			s.chunkEnd = s.start + next.at - n
			break
		}
		next.at += position
		seams, s.start = append(seams, next), s.start+seamSize
	}
	s.joined, s.seams = s.joined[:0], s.seams[:0]
	return seams
}

// A stream that is not whole is believed once it has this many bytes of sound codes, or of content.
const (
	provingCodes   = 512
	provingContent = 128 << 10
)

// A prober tells streams from bytes that only begin like one.
type prober struct{ stream }

// probe returns nil if a stream follows an opening, and errShort if more input could tell.
func (p *prober) probe(input []byte, o opening, final bool) error {
	p.out, p.tokens = p.out[:0], p.tokens[:0]
	p.follow(o)
	err := p.prove(input, o)
	p.src = nil
	if errors.Is(err, errShort) && final {
		return errDamaged
	}
	return err
}

func (p *prober) prove(input []byte, o opening) error {
	for codeBits := 0; !p.ended(); {
		bit, length := p.bit, len(p.out)
		if err := p.advance(input, length+provingCodes); err != nil {
			return err
		}
		codeBits += p.bit - bit - 8*(len(p.out)-length)*boolToInt(p.kind == stored)
		if codeBits >= 8*provingCodes || len(p.out) >= provingContent {
			return nil
		}
	}
	if len(p.out) == 0 {
		return errDamaged
	}
	if o.trailer != zlibTrailer { // The longer headers are proof enough.
		return nil
	}
	ok, err := p.hasTrailer(input, o.trailer)
	if err == nil && !ok {
		return errDamaged
	}
	return err
}
