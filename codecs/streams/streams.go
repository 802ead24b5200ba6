// Package streams is dcar's default codec. It splits a block into streams by
// reversible steps, and hands each stream to mixed or frozen, or stores it.
// Importing the package registers it; spec/streams.md defines its bitstream.
//
// The steps put like with like (the lines of sequencing reads, the columns of a
// table), turn frequent words into short codes, numbers into differences, and the
// relative addresses of machine code into absolute ones. The encoder chooses them
// from the content alone. In an archive, a block's streams are coded side by side
// on threads that would otherwise be idle, and text in UTF-16 or with other line ends is
// coded as UTF-8 with newlines. Those blocks have the codec's second number, 7.
//
// The options are level, where 1 is fastest, 3 is smallest and 2 is the default,
// and code. With code=frozen every stream goes to frozen, so that it is quick to read.
// code=quick does the same in haste, and is quick to write as well.
package streams

import (
	"strconv"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/frozen"
	"github.com/antidictionary/dcar/codecs/mixed"
)

// Number is the codec's permanent number.
const Number codecs.Number = 5

func init() { codecs.Register(codec{Number}) }

const (
	quickLevel = iota // that of code=quick
	fastLevel
	defaultLevel
	bestLevel
)

type codec struct{ number codecs.Number }

func (c codec) Info() codecs.Info {
	return codecs.Info{
		Number:  c.number,
		Name:    "streams",
		Summary: "records, columns and words apart, each to its own code; for everyday use",
		Options: []codecs.Option{
			{Key: "level", Values: "1|2|3", Default: strconv.Itoa(defaultLevel), Usage: "1 is fastest and 3 is smallest, with code=mixed"},
			{Key: "code", Values: "mixed|frozen|quick", Default: "mixed", Usage: "frozen is larger, and many times quicker to read; quick is larger still, and quick to write too"},
		},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (_ codecs.Encoder, err error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	e := &encoder{level: defaultLevel}
	choice := "mixed"
	for _, s := range settings {
		if s.Key == "level" {
			e.level, err = s.Int(fastLevel, bestLevel)
		} else {
			_, err = s.Choice("mixed", "frozen", "quick")
			choice = s.Value
		}
		if err != nil {
			return nil, err
		}
	}
	switch choice {
	case "mixed":
		e.general = newCode(mixed.Number, codecs.Setting{Key: "level", Value: strconv.Itoa(e.level)})
	case "frozen":
		e.frozenOnly, e.general = true, newCode(frozen.Number)
	case "quick":
		e.frozenOnly, e.level, e.general = true, quickLevel, newCode(frozen.Number, codecs.Setting{Key: "level", Value: "1"})
	}
	e.stationary = newCode(frozen.Number, codecs.Setting{Key: "copies", Value: "long"}, codecs.Setting{Key: "depth", Value: "8"})
	e.trial = newCode(mixed.Number, codecs.Setting{Key: "level", Value: strconv.Itoa(fastLevel)})
	return e, nil
}

// The parameters of blocks that were not made by a level of code=mixed.
const frozenSetting, quickSetting = 0, 4

// setting returns a block's parameter, which says how it was made.
func (e *encoder) setting() byte {
	switch {
	case e.level == quickLevel:
		return quickSetting
	case e.frozenOnly:
		return frozenSetting
	}
	return byte(e.level)
}

// SettingsOf returns the settings that made a block, so that an archive can code its bytes again.
func (codec) SettingsOf(block codecs.Block, _ int) []codecs.Setting {
	switch {
	case len(block.Params) != 1 || block.Params[0] > quickSetting:
		return nil
	case block.Params[0] == quickSetting:
		return []codecs.Setting{{Key: "code", Value: "quick"}}
	case block.Params[0] == frozenSetting:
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
