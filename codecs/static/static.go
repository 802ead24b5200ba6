// Package static is the static antidictionary code over bits: Table I of Ota and
// Morita. Importing it registers the codec "static", which spec/static.md defines.
//
// A first pass finds the forbidden words of a block's bits that pay for
// themselves, and stores them. The second walks G(A), where a state with one
// edge emits nothing. At a state with two, coder=adaptive (the default) codes
// the bit by that state's counts, and coder=erase writes it as it is, which is
// the original code of Crochemore, Mignosi, Restivo and Salemi.
//
// The option antidict=FILE gives A as a list of words over 0 and 1 in place of
// the first pass. A block that holds one of them gets an error that wraps an
// [github.com/antidictionary/dcar/codecs/antidict.ForbiddenError].
package static

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
)

// Number is the codec's number in an archive.
const Number codecs.Number = 1

// blockSize keeps an encoder within 1 GiB whatever the input.
const blockSize = 4 << 20

// The coders, as the one byte of a block's parameters names them.
const (
	coderAdaptive = iota
	coderErase
)

var codes = [...]twopass.Code{
	coderAdaptive: {Alphabet: 2, WalkerMemory: walkerMemory, NewWalker: newAdaptive},
	coderErase:    {Alphabet: 2, WalkerMemory: walkerMemory, NewWalker: newEraser},
}

func init() { codecs.Register(codec{}) }

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "static",
		Summary: "two-pass antidictionary code over bits",
		Options: []codecs.Option{
			{
				Key: "coder", Values: "adaptive|erase", Default: "adaptive",
				Usage: "code a free bit by its state's counts, or write it as it is",
			},
			{Key: "antidict", Values: "FILE", Usage: "use these forbidden words over 0 and 1, one a line, and find none"},
		},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	coder := coderAdaptive
	var source twopass.Source
	for _, setting := range settings {
		var err error
		if setting.Key == "antidict" {
			source, err = twopass.ReadGiven(setting, true)
		} else {
			coder, err = setting.Choice("adaptive", "erase")
		}
		if err != nil {
			return nil, err
		}
	}
	if source == nil {
		source = finders[coder]
	}
	return &twopass.Encoder{Code: codes[coder], Source: source, Params: []byte{byte(coder)}, DefaultBlock: blockSize}, nil
}

func (codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	code, err := codeOf(block.Params)
	if err != nil {
		return 0, err
	}
	return code.DecodeMemory(block, n)
}

func (codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	code, err := codeOf(block.Params)
	if err != nil {
		return err
	}
	return code.Decode(ctx, dst, block, progress)
}

func codeOf(params []byte) (twopass.Code, error) {
	if len(params) != 1 || int(params[0]) >= len(codes) {
		return twopass.Code{}, fmt.Errorf("%w: the parameters of static do not name a coder", codecs.ErrCorrupt)
	}
	return codes[params[0]], nil
}
