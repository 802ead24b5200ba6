package streams

import (
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/frozen"
	"github.com/antidictionary/dcar/codecs/mixed"
	"github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
)

// The limits of spec/streams.md, which keep a decoder's work in proportion to the block.
const (
	maxStreams = 2048
	// The encoder's longest chain reaches this: text twice, runs, fields twice, words or deltas, and two cuts.
	maxDepth = 8
	// All streams but the block itself add up to at most maxGrowth times its length, plus growthSlack.
	maxGrowth   = 8
	growthSlack = 1024
)

var innerNumbers = []codecs.Number{store.Number, mixed.Number, frozen.Number}

// A stream is a block, or a part that a step made. Either a step splits it further,
// or it is a leaf, which a codec codes.
type stream struct {
	length int

	step  steps.Step
	parts []*stream

	codec codecs.Number
	coded codecs.Block
	// payloadLength is known from the plan, before coded has its payload.
	payloadLength int
}

// walk visits s and then the streams below it, in the order of the plan.
func (s *stream) walk(visit func(*stream)) {
	visit(s)
	for _, part := range s.parts {
		part.walk(visit)
	}
}

func (s *stream) leaves() (leaves []*stream) {
	s.walk(func(s *stream) {
		if s.step == nil {
			leaves = append(leaves, s)
		}
	})
	return leaves
}

// appendPlan appends all that describes s, which is all but the leaves' payloads.
func (s *stream) appendPlan(plan []byte) []byte {
	if s.step == nil {
		plan = steps.AppendInts(plan, 0, int(s.codec), len(s.coded.Params), len(s.coded.Antidictionary), len(s.coded.Payload))
		return append(append(plan, s.coded.Params...), s.coded.Antidictionary...)
	}
	number, params := s.step.Marshal()
	plan = append(steps.AppendInts(plan, int(number), len(s.parts), len(params)), params...)
	for _, part := range s.parts {
		plan = part.appendPlan(steps.AppendInts(plan, part.length))
	}
	return plan
}

// A planReader reads a plan within the limits.
type planReader struct {
	steps.Reader
	streamsLeft int
	bytesLeft   int64
	allowsText  bool
}

var errPlan = fmt.Errorf("%w: the plan of the streams is cut short, too long, or past a limit", codecs.ErrCorrupt)

// readPlan returns the streams of a block of n bytes, without their payloads.
func (c codec) readPlan(block codecs.Block, n int) (*stream, error) {
	if len(block.Params) != 1 || n > steps.MaxLength {
		return nil, fmt.Errorf("%w: a streams block has one byte of parameters, and at most %d bytes", codecs.ErrCorrupt, steps.MaxLength)
	}
	r := planReader{steps.Reader{Data: block.Antidictionary}, maxStreams - 1, maxGrowth*int64(n) + growthSlack, c.number == numberWithText}
	root, err := r.stream(n, 0)
	if err == nil && len(r.Data) > 0 {
		return nil, errPlan
	}
	return root, err
}

func (r *planReader) stream(length, depth int) (_ *stream, err error) {
	number := steps.Number(r.Int(255))
	if number == 0 {
		return r.leaf(length)
	}
	if number == steps.TextNumber && !r.allowsText {
		return nil, fmt.Errorf("%w: codec %d has no step %d", codecs.ErrCorrupt, Number, number)
	}
	s := &stream{length: length, parts: make([]*stream, r.Int(min(steps.MaxParts, r.streamsLeft)))}
	r.streamsLeft -= len(s.parts)
	params := r.Bytes(r.Int(len(r.Data)))
	if r.Bad || len(s.parts) == 0 || depth == maxDepth {
		return nil, errPlan
	}
	if s.step, err = steps.Parse(number, params, len(s.parts)); err != nil {
		return nil, err
	}
	for i := range s.parts {
		partLength := r.Int(int(min(r.bytesLeft, steps.MaxLength)))
		r.bytesLeft -= int64(partLength)
		if s.parts[i], err = r.stream(partLength, depth+1); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (r *planReader) leaf(length int) (*stream, error) {
	s := &stream{length: length, codec: codecs.Number(r.Int(1<<16 - 1))}
	params, antidictionary := r.Int(codecs.MaxParams), r.Int(len(r.Data))
	s.payloadLength = r.Int(1<<31 - 1)
	s.coded = codecs.Block{Params: r.Bytes(params), Antidictionary: r.Bytes(antidictionary)}
	if r.Bad {
		return nil, errPlan
	}
	if !slices.Contains(innerNumbers, s.codec) {
		return nil, fmt.Errorf("%w: a stream may not have codec %d", codecs.ErrCorrupt, s.codec)
	}
	return s, nil
}
