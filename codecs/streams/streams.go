// Package streams is dcar's default codec. It splits a block into streams by
// reversible steps, and hands each stream to mixed or frozen, or stores it.
// Importing the package registers it; spec/streams.md defines its bitstream.
//
// The steps put like with like (the lines of sequencing reads, the columns of a
// table), turn frequent words into short codes, numbers into differences, and the
// relative addresses of machine code into absolute ones. The encoder chooses them
// from the content alone. In an archive, a block's streams are coded side by side
// on threads that would otherwise be idle.
//
// The options are level, where 1 is fastest, 3 is smallest and 2 is the default,
// and code=frozen, which gives every stream to frozen so that it is quick to read.
package streams

import (
	"strconv"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/frozen"
	"github.com/antidictionary/dcar/codecs/mixed"
)

// Number is the codec's permanent number.
const Number codecs.Number = 5

func init() { codecs.Register(codec{}) }

const (
	fastLevel = iota + 1
	defaultLevel
	bestLevel
)

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "streams",
		Summary: "records, columns and words apart, each to its own code; for everyday use",
		Options: []codecs.Option{
			{Key: "level", Values: "1|2|3", Default: strconv.Itoa(defaultLevel), Usage: "1 is fastest and 3 is smallest, with code=mixed"},
			{Key: "code", Values: "mixed|frozen", Default: "mixed", Usage: "frozen is larger, and many times quicker to read"},
		},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (_ codecs.Encoder, err error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	e := &encoder{level: defaultLevel}
	for _, s := range settings {
		if s.Key == "level" {
			e.level, err = s.Int(fastLevel, bestLevel)
		} else {
			_, err = s.Choice("mixed", "frozen")
			e.frozenOnly = s.Value == "frozen"
		}
		if err != nil {
			return nil, err
		}
	}
	e.general = newCode(mixed.Number, codecs.Setting{Key: "level", Value: strconv.Itoa(e.level)})
	if e.frozenOnly {
		e.general = newCode(frozen.Number)
	}
	e.stationary = newCode(frozen.Number, codecs.Setting{Key: "copies", Value: "long"}, codecs.Setting{Key: "depth", Value: "8"})
	e.trial = newCode(mixed.Number, codecs.Setting{Key: "level", Value: strconv.Itoa(fastLevel)})
	return e, nil
}

// setting returns a block's parameter, which says how it was made.
func (e *encoder) setting() byte {
	if e.frozenOnly {
		return 0
	}
	return byte(e.level)
}

// SettingsOf returns the settings that made a block, so that an archive can code its bytes again.
func (codec) SettingsOf(block codecs.Block, _ int) []codecs.Setting {
	switch {
	case len(block.Params) != 1 || block.Params[0] > bestLevel:
		return nil
	case block.Params[0] == 0:
		return []codecs.Setting{{Key: "code", Value: "frozen"}}
	}
	return []codecs.Setting{{Key: "level", Value: strconv.Itoa(int(block.Params[0]))}}
}

// A code is the encoder of one of the codecs that streams hands its streams to.
type code struct {
	codecs.Encoder
	number codecs.Number
}

// innerCodec returns one of the codecs that this package imports, and so has registered.
func innerCodec(number codecs.Number) codecs.Codec {
	inner, err := codecs.ByNumber(number)
	if err != nil {
		panic(err)
	}
	return inner
}

func newCode(number codecs.Number, settings ...codecs.Setting) code {
	e, err := innerCodec(number).NewEncoder(settings...)
	if err != nil {
		panic(err) // the settings are this package's own
	}
	return code{e, number}
}
