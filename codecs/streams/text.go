package streams

import (
	"bytes"
	"context"
	"slices"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
)

// numberWithText is the codec's number for blocks that may have the text step. A decoder
// that lacks the step then finds such a block unsupported, and not damaged.
const numberWithText codecs.Number = 7

// Revisions tells package codecs of the codec's other number.
func (codec) Revisions() []codecs.Codec { return []codecs.Codec{codec{numberWithText}} }

// EncodeNumbered is Encode for a caller that stores the codec's number beside each block,
// as package archive does. It returns the lowest number under which the block decodes.
func (e *encoder) EncodeNumbered(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, codecs.Number, error) {
	block, _, err := e.EncodeItemized(ctx, src, progress)
	// A plan starts with its first step, and the text steps are taken before any other.
	if err == nil && steps.Number(block.Antidictionary[0]) == steps.TextNumber {
		return block, numberWithText, nil
	}
	return block, Number, err
}

// cleanText returns d as UTF-8 with newlines, where it is text in another form.
func (p *planner) cleanText(d *draft) *draft {
	if p.keepsText {
		return d
	}
	wide := survey.UTF16(d.data)
	if wide != nil {
		d = p.split(d, &steps.Text{Pieces: wide})[0]
	}
	if lines := survey.LineEnds(d.data); lines != nil && (wide != nil || lineEndsMatter(d.data, lines)) {
		d = p.split(d, &steps.Text{Pieces: lines})[0]
	}
	return d
}

// lineEndsMatter reports whether some line ends are reason enough for the newer number. CR LF is
// common, and costs little as it is unless the lines are short.
func lineEndsMatter(data []byte, lines []steps.Piece) bool {
	const shortLine = 32
	return slices.ContainsFunc(lines, func(p steps.Piece) bool { return p.Form == steps.CR }) ||
		bytes.Count(data, []byte("\r")) > len(data)/shortLine
}
