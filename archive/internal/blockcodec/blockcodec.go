// Package blockcodec joins the container's blocks to the codecs that decode them.
package blockcodec

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// Name returns the name of the codec with that number, or "#" and the number.
func Name(mode uint16) string {
	codec, err := codecs.ByNumber(codecs.Number(mode))
	if err != nil {
		return "#" + strconv.Itoa(int(mode))
	}
	return codec.Info().Name
}

// Parts returns what the codec sees of a block.
func Parts(block format.Block) codecs.Block {
	return codecs.Block{Params: block.Params, Antidictionary: block.Antidictionary, Payload: block.Payload}
}

// DecodeMemory returns the bytes that decoding a block takes, its result included.
func DecodeMemory(block format.Block) (int64, error) {
	codec, err := codecs.ByNumber(codecs.Number(block.Mode))
	if err != nil {
		return 0, err
	}
	model, err := codec.DecodeMemory(Parts(block), block.Length)
	return report.AddSizes(int64(block.Length), model), err
}

var errBlockSum = fmt.Errorf("%w: it decodes to the wrong bytes", codecs.ErrCorrupt)

// Decode fills dst, which has the block's length, and checks it.
func Decode(ctx context.Context, dst []byte, block format.Block, progress codecs.Progress) error {
	codec, err := codecs.ByNumber(codecs.Number(block.Mode))
	if err != nil {
		return err
	}
	if err := codec.Decode(ctx, dst, Parts(block), progress); err != nil {
		return err
	}
	if xxhash.Sum64(dst) != block.Sum {
		return errBlockSum
	}
	return nil
}

// IsCorrupt reports whether err says that bytes under a sound checksum make no sense.
func IsCorrupt(err error) bool {
	return errors.Is(err, codecs.ErrCorrupt) || errors.Is(err, format.ErrMalformed)
}
