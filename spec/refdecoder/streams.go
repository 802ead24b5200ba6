package main

import "fmt"

// This file is streams.md, section 1.

const (
	maxParts        = 256
	maxStreams      = 2048
	maxSteps        = 8 // on the way from the block to a leaf
	maxStreamLength = 1 << 30
)

// A stream is a leaf, or else has a step and parts.
type stream struct {
	length     int
	leaf       block
	step       *step
	parameters []byte
	parts      []stream
}

type step struct {
	name  string
	parts int // 0 for any number
	join  func(*joiner)
}

var stepsByNumber = map[uint64]*step{
	1: {"runs", 0, (*joiner).runs},
	2: {"fields", 0, (*joiner).fields},
	3: {"lines", 2, (*joiner).lines},
	4: {"deltas", 1, (*joiner).deltas},
	5: {"words", 2, (*joiner).words},
	6: {"branches", 1, (*joiner).branches},
	7: {"text", 1, (*joiner).text},
}

var leafCodecs = map[uint64]func(block) ([]byte, error){0: decodeStore, 4: decodeMixed, 6: decodeFrozen}

func decodeStreams(b block) ([]byte, error) {
	if len(b.parameters) != 1 {
		return nil, errInvalid.because("streams: the parameters are not one byte")
	}
	p := planReader{
		cursor:      newCursor(b.antidictionary, "streams: the plan"),
		payload:     newCursor(b.payload, "streams: the payload"),
		mayHaveText: b.mode == textStepCodec,
		mostLength:  8*uint64(b.n) + 1024,
	}
	whole := p.readStream(b.n, 0)
	p.require(len(p.rest) == 0, "streams: the plan has bytes left over")
	p.fail(p.payload.err)
	p.require(len(p.payload.rest) == 0, "streams: the payload has bytes left over")
	p.fail(checkMemory(uint64(b.n) + p.lengths))
	if p.err != nil {
		return nil, p.err
	}
	return whole.decode()
}

type planReader struct {
	*cursor
	payload             *cursor
	mayHaveText         bool
	streams             int
	lengths, mostLength uint64 // of all streams but the block, added up
}

func (p *planReader) readStream(length, stepsAbove int) stream {
	p.streams++
	p.require(p.streams <= maxStreams, "streams: there are too many streams")
	number := p.varint()
	if number == 0 {
		return stream{length: length, leaf: p.readLeaf(length)}
	}
	s := stream{length: length, step: stepsByNumber[number]}
	p.require(s.step != nil, "streams: a step is of no known number")
	p.require(number != textStep || p.mayHaveText, "streams: a text step is under codec number 5")
	p.require(stepsAbove < maxSteps, "streams: too many steps are above a leaf")
	k := p.upTo(maxParts, "streams: a step's number of parts")
	if p.err != nil {
		return s
	}
	p.require(k >= 1 && (s.step.parts == 0 || k == s.step.parts), "streams: a step has the wrong number of parts")
	s.parameters = p.take(p.varint())
	for range k {
		partLength := p.upTo(maxStreamLength, "streams: a stream's length")
		p.lengths += uint64(partLength)
		p.require(p.lengths <= p.mostLength, "streams: the streams are too long together")
		s.parts = append(s.parts, p.readStream(partLength, stepsAbove+1))
	}
	return s
}

func (p *planReader) readLeaf(length int) block {
	codec := p.varint()
	p.require(leafCodecs[codec] != nil, "streams: a leaf has a codec that is not allowed")
	parameters, a, e := p.upTo(maxParameters, "streams: the size of a leaf's parameters"), p.varint(), p.varint()
	return block{mode: codec, n: length, parameters: p.take(uint64(parameters)), antidictionary: p.take(a), payload: p.payload.take(e)}
}

// A joiner makes a stream from the parts of its step. Its own cursor reads the step's parameters.
type joiner struct {
	*cursor
	parts  []*cursor
	stream []byte
	length int // that the stream must come to
}

func (s stream) decode() ([]byte, error) {
	if s.step == nil {
		return leafCodecs[s.leaf.mode](s.leaf)
	}
	j := joiner{cursor: newCursor(s.parameters, "the parameter field"), stream: make([]byte, 0, s.length), length: s.length}
	for _, part := range s.parts {
		data, err := part.decode()
		if err != nil {
			return nil, err
		}
		j.parts = append(j.parts, newCursor(data, "a part"))
	}
	s.step.join(&j)
	j.require(len(j.rest) == 0, "the parameters have bytes left over")
	for _, part := range j.parts {
		j.fail(part.err)
		j.require(len(part.rest) == 0, "a part has bytes left over")
	}
	j.require(len(j.stream) == j.length, "the join makes too few bytes")
	if j.err != nil {
		return nil, fmt.Errorf("%w, in the step %s of streams", j.err, s.step.name)
	}
	return j.stream, nil
}

// add appends to the stream.
func (j *joiner) add(data ...byte) {
	j.require(len(data) <= j.length-len(j.stream), "the join makes too many bytes")
	if j.err == nil {
		j.stream = append(j.stream, data...)
	}
}
