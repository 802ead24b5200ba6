// Package dynamic is the one-pass antidictionary code of Ota and Morita,
// "Asymptotic Optimality of Antidictionary Codes", Table II. Importing it
// registers the codec "dynamic".
//
// Encoder and decoder grow the same suffix tree, of a fixed depth, and code each
// symbol at its modified active point β. A symbol that has followed β before
// costs nothing if it is the only one (Case 1), and is otherwise coded by β's
// counts (Case 2). Any other symbol would complete a word that was forbidden so
// far (Case 0): the encoder sends the interval I since the last such symbol, and
// the symbol's rank R among those that follow β's suffixes.
//
// The options are depth, the paper's d; coder, which sends I and R either in the
// Elias ω* code ("paper") or as adaptive flags ("adaptive"); and edges, the size
// at which the tree starts afresh. Its encoders are [codecs.CaseCounter]s.
// spec/dynamic.md defines the bitstream.
package dynamic

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// Number is the mode of a block that this codec wrote.
const Number codecs.Number = 3

// fixedMemory covers a model apart from its tree.
const fixedMemory = 32 << 10

func init() { codecs.Register(codec{}) }

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{
		Number:  Number,
		Name:    "dynamic",
		Summary: "one-pass DCA on a growing suffix tree (Table II of Ota and Morita)",
		Options: []codecs.Option{{
			Key: "depth", Values: fmt.Sprintf("0..%d", depthLimit), Default: strconv.Itoa(defaults.depth),
			Usage: "longest context, in bytes",
		}, {
			Key: "coder", Values: strings.Join(coderNames, "|"), Default: coderNames[defaults.coder],
			Usage: "send intervals and ranks as adaptive flags, or in the Elias omega code",
		}, {
			Key: "edges", Values: fmt.Sprintf("1..%d", edgeLimit), Default: strconv.Itoa(defaults.maxEdges),
			Usage: "start a new tree at this size; an edge takes at most 32 bytes",
		}},
	}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	e := encoder{defaults}
	for _, setting := range settings {
		if err := e.set(setting); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	p, err := readParams(block, n)
	if err != nil {
		return 0, err
	}
	return fixedMemory + cellBytes*treeCells(p, n), nil
}

func (codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	p, err := readParams(block, len(dst))
	if err != nil {
		return err
	}
	var coder rangecoder.Coder
	m, stream := model{coder: &coder}, block.Payload
	if p.coder == adaptiveCoder {
		m.novelty = &adaptive{coder: &coder}
	} else if m.novelty, stream, err = newPaperDecoder(block.Payload, len(dst)); err != nil {
		return err
	}
	var arena offheap.Arena
	defer arena.Free()
	coder, m.tree = rangecoder.NewDecoder(stream), newTree(&arena, p, dst)
	if err := m.run(ctx, progress); err != nil {
		return err
	}
	return coder.Close()
}

type encoder struct{ params }

// streamRoom is twice what random bytes need.
func streamRoom(n int) int64 { return 2*int64(n) + 64 }

func (e encoder) EncodeMemory(n int) int64 {
	memory := fixedMemory + cellBytes*treeCells(e.params, n) + 2*streamRoom(n)
	if e.coder == paperCoder {
		// I and R take at most 18 bits a symbol, and append allocates five times that.
		memory += 12 * int64(n)
	}
	return memory
}

func (e encoder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	block, _, err := e.EncodeCounting(ctx, src, progress)
	return block, err
}

func (e encoder) EncodeCounting(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, codecs.Cases, error) {
	if len(src) > lengthLimit {
		return codecs.Block{}, codecs.Cases{}, fmt.Errorf("dynamic: a block holds at most %d bytes, not %d", lengthLimit, len(src))
	}
	var arena offheap.Arena
	defer arena.Free()
	coder := rangecoder.NewEncoder(offheap.Make[byte](&arena, int(min(streamRoom(len(src)), lengthLimit))))
	var paper paperEncoder
	m := model{tree: newTree(&arena, e.params, src), coder: &coder, novelty: &paper}
	if e.coder == adaptiveCoder {
		m.novelty = &adaptive{coder: &coder}
	}
	if err := m.run(ctx, progress); err != nil {
		return codecs.Block{}, codecs.Cases{}, err
	}
	var words []byte
	if e.coder == paperCoder {
		words = paper.finish()
	}
	return codecs.Block{Params: e.bytes(), Payload: slices.Concat(words, coder.Finish())}, m.cases, nil
}
