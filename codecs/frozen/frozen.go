// Package frozen is the static antidictionary code made quick to read: Table I of
// Ota and Morita with the counts stored beside A. Importing it registers the
// codec "frozen", which spec/frozen.md defines.
//
// Nothing is learned during the walk, so G(A) is read-only, and the walk is cut
// into strands that are decoded in step. Repeats become copies, whose lengths and
// distances are symbols of the same walk.
//
// The options are level, where 1 is several times quicker to write than the default of 2;
// depth=N, the length of the longest state to look for; and copies.
// On data with few repeats, copies=long and copies=off save most of the encoder's time.
package frozen

import (
	"context"
	"fmt"
	"strconv"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/codecs/internal/twopass"
	"github.com/antidictionary/dcar/internal/offheap"
)

// Number is the codec's number in an archive.
const Number codecs.Number = 6

const (
	defaultDepth = 11
	maxDepth     = 255
)

func init() { codecs.Register(codec{}) }

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "frozen",
		Summary: "antidictionary code with stored counts and copies; quick to read",
		Options: []codecs.Option{
			{
				Key: "depth", Values: "0.." + strconv.Itoa(maxDepth), Default: strconv.Itoa(defaultDepth),
				Usage: "find forbidden words of up to this many symbols and one more; at most " + strconv.Itoa(quickDepth) + " at level 1",
			},
			{Key: "level", Values: "1|2", Default: "2", Usage: "1 is several times quicker to write, and 2 is smaller"},
			{Key: "copies", Values: "on|long|off", Default: "on", Usage: "copy all the repeats that pay, only long ones, or none"},
		},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	e := encoder{depth: defaultDepth, quickEdges: quickEdges}
	for _, setting := range settings {
		var err error
		var choice int
		switch setting.Key {
		case "depth":
			e.depth, err = setting.Int(0, maxDepth)
		case "level":
			choice, err = setting.Int(1, 2)
			e.quick = choice == 1
		default:
			choice, err = setting.Choice("on", "long", "off")
			e.copies = copying(choice)
		}
		if err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	h, _, err := readHeader(block, n)
	if err != nil || n == 0 {
		return 0, err
	}
	return builderMemory(h.size) + tableMemory(h.size) + 2*int64(h.symbols), nil
}

func (codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	if err := progress.Report(ctx, 0); err != nil {
		return err
	}
	h, stream, err := readHeader(block, len(dst))
	if err != nil || len(dst) == 0 {
		return err
	}
	var arena offheap.Arena
	defer arena.Free()
	t, err := readTable(ctx, &arena, h, stream)
	if err != nil {
		return err
	}
	symbols := offheap.Make[uint16](&arena, h.symbols)
	extra, err := walk(t, symbols, h.strandLength, block.Payload, reporter(ctx, progress, len(dst)).Within(30, 80))
	if err != nil {
		return err
	}
	if err := expand(dst, symbols, extra); err != nil {
		return err
	}
	return progress.Report(ctx, len(dst))
}

func readTable(ctx context.Context, arena *offheap.Arena, h header, stream []byte) (table, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	b := newBuilder(&scratch, h.size, rangecoder.NewDecoder(stream))
	if err := b.build(ctx, 0); err != nil {
		return table{}, err
	}
	if err := b.coder.Close(); err != nil {
		return table{}, fmt.Errorf("antidictionary: %w", err)
	}
	return newTable(arena, &scratch, &b.storedGraph, h.size), nil
}

// reporter turns parts of the work on a block into bytes done.
func reporter(ctx context.Context, progress codecs.Progress, n int) twopass.Reporter {
	return func(part, whole int) error {
		return progress.Report(ctx, int(int64(n)*int64(part)/int64(whole)))
	}
}

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", codecs.ErrCorrupt, fmt.Sprintf(format, args...))
}
