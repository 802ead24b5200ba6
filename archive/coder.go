package archive

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// Bounds on the bytes in a block.
const (
	defaultBlockSize = 32 << 20
	// minShrunkBlock is as far as the default is halved to fit the memory budget.
	minShrunkBlock = 64 << 10
)

// catalogCodec codes catalogs. It is built in, so that any archive can be listed,
// and of those that shrink a table well it decodes several times the fastest.
const catalogCodec = "extended"

// A coder turns bytes into a block with the best of its encoders.
type coder struct {
	name     string
	encoders []numberedEncoder
	// An encoder other than the first is passed over for a block that would take it
	// more than spare bytes of memory.
	spare int64
	// passedOver holds the modes of which that has been reported.
	passedOver []uint16
	// check says to decode each block again.
	check     bool
	blockSize int
}

type numberedEncoder struct {
	codecs.Encoder
	mode uint16
}

// newCoder returns the coder for a spec, with the block size that it prefers.
func newCoder(spec string, check bool) (*coder, error) {
	if spec == codecs.Auto {
		return newAutoCoder(check)
	}
	codec, encoder, err := codecs.Parse(spec)
	if err != nil {
		return nil, &wrapped{err.Error(), []error{ErrOption, err}}
	}
	c := &coder{name: codec.Info().Name, check: check, blockSize: defaultBlockSize}
	c.encoders = []numberedEncoder{{encoder, uint16(codec.Info().Number)}}
	if sizer, ok := encoder.(codecs.BlockSizer); ok && sizer.BlockSize() > 0 {
		c.blockSize = min(c.blockSize, sizer.BlockSize())
	}
	return c, nil
}

// newAutoCoder cuts blocks as the default codec does, so that it does no worse.
func newAutoCoder(check bool) (*coder, error) {
	c, err := newCoder(DefaultCodec, check)
	if err != nil {
		return nil, err
	}
	c.name = codecs.Auto
	for _, codec := range codecs.All() {
		// A codec that cannot work without settings is passed over.
		mode := uint16(codec.Info().Number)
		if encoder, err := codec.NewEncoder(); err == nil && mode != c.encoders[0].mode {
			c.encoders = append(c.encoders, numberedEncoder{encoder, mode})
		}
	}
	return c, nil
}

// tries reports whether encoder i is to be run on n bytes. Storing needs no run.
func (c *coder) tries(i, n int) bool {
	return c.encoders[i].mode != format.ModeStored && (i == 0 || c.encoders[i].EncodeMemory(n) <= c.spare)
}

// memory returns the most bytes that encode allocates for n bytes.
func (c *coder) memory(n int) (most int64) {
	for i, encoder := range c.encoders {
		if c.tries(i, n) {
			most = max(most, encoder.EncodeMemory(n))
		}
	}
	if len(c.encoders) > 1 {
		most += int64(n) // the best so far
	}
	if c.check {
		most += int64(n)
	}
	return most
}

// passes returns how many times encode goes through its input.
func (c *coder) passes() int {
	if c.check {
		return len(c.encoders) + 1
	}
	return len(c.encoders)
}

// encode returns the smallest block for src. If no encoder shrinks it, that is a
// stored block whose payload is src itself.
func (c *coder) encode(ctx context.Context, src []byte, nextPass func() codecs.Progress) (format.Block, error) {
	best := format.Block{Mode: format.ModeStored, Length: len(src), Sum: xxhash.Sum64(src), Payload: src}
	for i, encoder := range c.encoders {
		progress := nextPass()
		if !c.tries(i, len(src)) {
			continue
		}
		coded, err := encoder.Encode(ctx, src, progress)
		if err == nil {
			err = checkParts(coded)
		}
		if err != nil {
			return format.Block{}, err
		}
		if coded.Size() < partsOf(best).Size() {
			best.Mode, best.Params, best.Antidictionary, best.Payload = encoder.mode, coded.Params, coded.Antidictionary, coded.Payload
		}
	}
	if c.check && best.Mode != format.ModeStored {
		return best, checkBlock(ctx, best, src, nextPass())
	}
	return best, nil
}

func noProgress() codecs.Progress { return nil }

func checkParts(coded codecs.Block) error {
	switch {
	case len(coded.Params) > format.MaxParams:
		return &LimitError{What: "codec parameter size", Need: int64(len(coded.Params)), Limit: format.MaxParams}
	case len(coded.Antidictionary) > format.MaxAntidictionary:
		return &LimitError{What: "antidictionary size", Need: int64(len(coded.Antidictionary)), Limit: format.MaxAntidictionary}
	}
	return nil
}

func checkBlock(ctx context.Context, block format.Block, src []byte, progress codecs.Progress) error {
	var arena offheap.Arena
	defer arena.Free()
	decoded := offheap.Make[byte](&arena, len(src))
	err := decode(ctx, decoded, block, progress)
	if ctx.Err() == nil && (err != nil || !bytes.Equal(decoded, src)) {
		return fmt.Errorf("the codec %s wrote a block that does not decode to its input", codecName(block.Mode))
	}
	return ctx.Err()
}

func partsOf(block format.Block) codecs.Block {
	return codecs.Block{Params: block.Params, Antidictionary: block.Antidictionary, Payload: block.Payload}
}

// decodeMemory returns the bytes that decoding a block takes, its result included.
func decodeMemory(block format.Block) (int64, error) {
	codec, err := codecs.ByNumber(codecs.Number(block.Mode))
	if err != nil {
		return 0, err
	}
	model, err := codec.DecodeMemory(partsOf(block), block.Length)
	return addSizes(int64(block.Length), model), err
}

var errBlockSum = fmt.Errorf("%w: it decodes to the wrong bytes", codecs.ErrCorrupt)

// decode fills dst, which has the block's length, and checks it.
func decode(ctx context.Context, dst []byte, block format.Block, progress codecs.Progress) error {
	codec, err := codecs.ByNumber(codecs.Number(block.Mode))
	if err != nil {
		return err
	}
	if err := codec.Decode(ctx, dst, partsOf(block), progress); err != nil {
		return err
	}
	if xxhash.Sum64(dst) != block.Sum {
		return errBlockSum
	}
	return nil
}

// isCorrupt reports whether err says that bytes under a sound checksum make no sense.
func isCorrupt(err error) bool {
	return errors.Is(err, codecs.ErrCorrupt) || errors.Is(err, format.ErrMalformed)
}
