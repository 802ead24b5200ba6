// Package store is the codec that leaves bytes as they are. An archive also
// uses it for any block that another codec would make larger.
package store

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
)

// Number is the mode of a stored block. Its payload is the original bytes, and
// it has neither parameters nor an antidictionary.
const Number codecs.Number = 0

// step is how many bytes are copied between reports of progress.
const step = 4 << 20

func init() { codecs.Register(codec{}) }

type codec struct{}

func (codec) Info() codecs.Info {
	return codecs.Info{Number: Number, Name: "store", Summary: "no compression"}
}

func (c codec) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if err := c.Info().CheckKeys(settings); err != nil {
		return nil, err
	}
	return c, nil
}

func (codec) EncodeMemory(n int) int64 { return int64(n) }

func (codec) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	payload := make([]byte, len(src))
	if err := copyReporting(ctx, payload, src, progress); err != nil {
		return codecs.Block{}, err
	}
	return codecs.Block{Payload: payload}, nil
}

func (codec) DecodeMemory(block codecs.Block, _ int) (int64, error) {
	if len(block.Params) != 0 || len(block.Antidictionary) != 0 {
		return 0, fmt.Errorf("%w: a stored block has parameters or an antidictionary", codecs.ErrCorrupt)
	}
	return 0, nil
}

func (c codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	if _, err := c.DecodeMemory(block, len(dst)); err != nil {
		return err
	}
	if len(block.Payload) != len(dst) {
		return fmt.Errorf("%w: a stored block of %d bytes holds %d", codecs.ErrCorrupt, len(dst), len(block.Payload))
	}
	return copyReporting(ctx, dst, block.Payload, progress)
}

func copyReporting(ctx context.Context, dst, src []byte, progress codecs.Progress) error {
	for done := 0; ; {
		done += copy(dst[done:], src[done:done+min(step, len(src)-done)])
		if err := progress.Report(ctx, done); err != nil || done == len(src) {
			return err
		}
	}
}
