// Package mixed mixes antidictionaries of several depths at once. It does most
// of the work of dcar's default codec, streams, and is not among the codes of Ota and Morita.
// Importing the package registers it; spec/mixed.md defines its bitstream.
//
// A block is first cut into spans: long repeats become copies, bytes that will
// not shrink are stored, and the rest is modelled as text, records or DNA.
//
// To model a byte, each of several contexts recalls the symbols that have
// followed it. Candidates are offered from the deepest context down, and every
// context is asked about each: has this symbol followed you, or would it
// complete one of your forbidden words? The answers are mixed into one
// probability for the range coder. After a few wrong candidates the same
// contexts are asked about the byte's bits. The longest earlier match stands for
// forbidden words of unbounded length, and where it is usually right, one
// flag codes the byte.
//
// The one option is level: 1 is fastest, 3 is smallest, and 2 is the default.
package mixed

import (
	"context"
	"fmt"
	"strconv"
	"unsafe"

	"github.com/antidictionary/dcar/codecs"
)

// Number is the codec's permanent number.
const Number codecs.Number = 4

func init() { codecs.Register(codec{}) }

const defaultLevel = 2

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "mixed",
		Summary: "antidictionaries of several depths at once",
		Options: []codecs.Option{{
			Key: "level", Values: "1|2|3", Default: strconv.Itoa(defaultLevel),
			Usage: "1 is fastest and 3 is smallest",
		}},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	e := encoder{level: defaultLevel}
	for _, s := range settings {
		var err error
		if e.level, err = s.Int(1, len(levels)); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func parseHeader(block codecs.Block, n int) (*params, error) {
	if len(block.Antidictionary) > 0 {
		return nil, fmt.Errorf("%w: a mixed block has no stored antidictionary", codecs.ErrCorrupt)
	}
	if n > maxBlockBytes {
		return nil, fmt.Errorf("%w: a mixed block holds at most %d bytes", codecs.ErrCorrupt, maxBlockBytes)
	}
	return parseParams(block.Params, n)
}

// SettingsOf returns the settings that made a block, so that an archive can code its bytes again.
func (codec) SettingsOf(block codecs.Block, n int) []codecs.Setting {
	if p, err := parseHeader(block, n); err == nil && p.preset != 0 {
		return []codecs.Setting{{Key: "level", Value: strconv.Itoa(p.preset)}}
	}
	return nil
}

// slack covers small objects and the rounding of allocations.
const slack = 256 << 10

func (codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	p, err := parseHeader(block, n)
	if err != nil {
		return 0, err
	}
	return modelMemory(p) + slack, nil
}

func (codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	p, err := parseHeader(block, len(dst))
	if err != nil {
		return err
	}
	in, err := splitPayload(block.Payload)
	if err != nil {
		return err
	}
	return decodeSpans(ctx, p, dst, in, progress)
}

type encoder struct {
	level     int
	specialty specialty
	thorough  bool
}

func (e encoder) BlockSize() int { return levels[e.level-1].blockSize }

func (e encoder) EncodeMemory(n int) int64 {
	spans := int64(n/e.minRepeat(n) + n/windowBytes)
	plan := 4*spans*int64(unsafe.Sizeof(span{})) + 8<<anchorTableBits(n)
	// A filtered copy of the block, the coder's output, and the payload made from it.
	buffers := int64(n) + 2*int64(outputRoom(n))
	return modelMemory(e.params(n)) + plan + buffers + slack
}

func (e encoder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	if len(src) > maxBlockBytes {
		return codecs.Block{}, fmt.Errorf("mixed: a block of %d bytes is over the limit of %d", len(src), maxBlockBytes)
	}
	spans, err := e.plan(ctx, src)
	if err != nil {
		return codecs.Block{}, err
	}
	p := e.params(len(src))
	payload, err := encodeSpans(ctx, p, src, spans, progress)
	if err != nil {
		return codecs.Block{}, err
	}
	return codecs.Block{Params: p.marshal(), Payload: payload}, nil
}
