// Package extended is the alphabet-extended static antidictionary code: Table I
// of Ota and Morita over the bytes that occur in a block. Importing it registers
// the codec "extended", which spec/extended.md defines.
//
// A first pass finds the states and forbidden words that pay for themselves,
// and stores them. The second walks G(A): a state with one edge emits nothing,
// and any other codes the byte by its counts.
//
// The options are depth=N, the length of the longest state to look for, and
// antidict=FILE, which gives A as a word list in place of the first pass. A
// block that holds one of its words gets an error that wraps an
// [github.com/antidictionary/dcar/codecs/antidict.ForbiddenError].
package extended

import (
	"context"
	"fmt"
	"strconv"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
)

// Number is the codec's number in an archive.
const Number codecs.Number = 2

const (
	defaultDepth = 16
	maxDepth     = 255
	// blockSize keeps an encoder within 1 GiB whatever the input.
	blockSize = 16 << 20
)

var code = twopass.Code{Alphabet: 256, WalkerMemory: walkerMemory, NewWalker: newWalker}

func init() { codecs.Register(codec{}) }

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "extended",
		Summary: "two-pass antidictionary code over bytes",
		Options: []codecs.Option{
			{
				Key: "depth", Values: "0.." + strconv.Itoa(maxDepth), Default: strconv.Itoa(defaultDepth),
				Usage: "find forbidden words of up to this many bytes and one more",
			},
			{Key: "antidict", Values: "FILE", Usage: "use these forbidden words, one a line, and find none"},
		},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	if len(settings) > 1 {
		return nil, fmt.Errorf("%w: depth has no meaning for a given antidict", codecs.ErrOption)
	}
	encoder := &twopass.Encoder{Code: code, Source: finder{depth: defaultDepth}, DefaultBlock: blockSize}
	for _, setting := range settings {
		var err error
		if setting.Key == "antidict" {
			encoder.Source, err = twopass.ReadGiven(setting, false)
		} else {
			var f finder
			f.depth, err = setting.Int(0, maxDepth)
			encoder.Source = f
		}
		if err != nil {
			return nil, err
		}
	}
	return encoder, nil
}

func (codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	if err := checkParams(block.Params); err != nil {
		return 0, err
	}
	return code.DecodeMemory(block, n)
}

func (codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	if err := checkParams(block.Params); err != nil {
		return err
	}
	return code.Decode(ctx, dst, block, progress)
}

func checkParams(params []byte) error {
	if len(params) != 0 {
		return fmt.Errorf("%w: extended has no parameters, but the block has %d bytes of them", codecs.ErrCorrupt, len(params))
	}
	return nil
}
