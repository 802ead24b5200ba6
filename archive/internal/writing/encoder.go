package writing

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// Bounds on the bytes in a block.
const (
	defaultBlockSize = 32 << 20
	// minShrunkBlock is as far as the default is halved to fit the memory budget.
	minShrunkBlock = 64 << 10
	// minFeasibleBlock is as far as it is halved where the work would fail otherwise.
	minFeasibleBlock = 8 << 10
)

// DefaultCodec is the spec of the codec that is used when none is named.
const DefaultCodec = "streams"

// catalogCodec returns the spec that codes the catalogs of an archive whose data has the
// given spec. It is built in, so that any archive can be listed. Reading one file means
// reading every catalog, so an archive that is meant to be quick has them frozen too.
func catalogCodec(dataSpec string) string {
	if isQuickToRead(dataSpec) {
		return "frozen"
	}
	return "extended"
}

func isQuickToRead(spec string) bool {
	return spec == "frozen" || strings.HasPrefix(spec, "frozen:") || strings.Contains(spec, "code=frozen") || strings.Contains(spec, "code=quick")
}

// A blockEncoder turns bytes into a block with the best of its candidates.
type blockEncoder struct {
	name       string
	candidates []numberedEncoder
	// An encoder other than the first is passed over for a block that would take it
	// more than spare bytes of memory.
	spare int64
	// passedOver holds the modes of which that has been reported.
	passedOver []uint16
	// check says to decode each block again.
	check     bool
	blockSize int
	// sharedSize is how far into a block a small file may lie.
	sharedSize int
	// verbatim says that the codec must see every byte: one that is given its
	// antidictionary would find forbidden words where a repeat was cut out.
	verbatim bool
	// recompresses says to see through deflate streams.
	recompresses bool
}

// A sharedSizer is an encoder that wants small files in blocks smaller than its usual
// ones, so that one of them is quick to get. A size of 0 asks for nothing.
type sharedSizer interface{ SharedBlockSize() int }

type numberedEncoder struct {
	codecs.Encoder
	mode uint16
}

// A renumberer is an encoder whose codec has several numbers, of which each block takes the lowest that it can.
type renumberer interface {
	EncodeNumbered(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, codecs.Number, error)
}

func (e numberedEncoder) encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, uint16, error) {
	if r, ok := e.Encoder.(renumberer); ok {
		coded, number, err := r.EncodeNumbered(ctx, src, progress)
		return coded, uint16(number), err
	}
	coded, err := e.Encode(ctx, src, progress)
	return coded, e.mode, err
}

// newBlockEncoder returns the encoder for a spec, with the block size that it prefers.
func newBlockEncoder(spec string, check bool) (*blockEncoder, error) {
	if spec == codecs.Auto {
		return newAutoEncoder(check)
	}
	codec, encoder, err := codecs.Parse(spec)
	if err != nil {
		return nil, report.Wrap(err.Error(), report.ErrOption, err)
	}
	c := &blockEncoder{name: codec.Info().Name, check: check, blockSize: defaultBlockSize, sharedSize: defaultBlockSize}
	c.verbatim = strings.Contains(spec, "antidict=")
	c.candidates = []numberedEncoder{{encoder, uint16(codec.Info().Number)}}
	if sizer, ok := encoder.(codecs.BlockSizer); ok && sizer.BlockSize() > 0 {
		c.blockSize = min(c.blockSize, sizer.BlockSize())
	}
	if sizer, ok := encoder.(sharedSizer); ok && sizer.SharedBlockSize() > 0 {
		c.sharedSize = sizer.SharedBlockSize()
	}
	return c, nil
}

// newAutoEncoder cuts blocks as the default codec does, so that it does no worse.
func newAutoEncoder(check bool) (*blockEncoder, error) {
	c, err := newBlockEncoder(DefaultCodec, check)
	if err != nil {
		return nil, err
	}
	c.name = codecs.Auto
	for _, codec := range codecs.All() {
		// A codec that cannot work without settings is passed over.
		mode := uint16(codec.Info().Number)
		if encoder, err := codec.NewEncoder(); err == nil && mode != c.candidates[0].mode {
			c.candidates = append(c.candidates, numberedEncoder{encoder, mode})
		}
	}
	return c, nil
}

// copies reports whether the codec finds a block's own repeats, as all that are built in do from mixed on.
func (c *blockEncoder) copies() bool {
	const mixed = 4
	mode := codecs.Number(c.candidates[0].mode)
	return mode >= mixed && mode < codecs.FirstThirdParty
}

// tries reports whether encoder i is to be run on n bytes. Storing needs no run.
func (c *blockEncoder) tries(i, n int) bool {
	return c.candidates[i].mode != format.ModeStored && (i == 0 || c.candidates[i].EncodeMemory(n) <= c.spare)
}

// memory returns the most bytes that encode allocates for n bytes.
func (c *blockEncoder) memory(n int) (most int64) {
	for i, encoder := range c.candidates {
		if c.tries(i, n) {
			most = max(most, encoder.EncodeMemory(n))
		}
	}
	if len(c.candidates) > 1 {
		most += int64(n) // the best so far
	}
	if c.check {
		most += int64(n)
	}
	return most
}

// passes returns how many times encode goes through its input.
func (c *blockEncoder) passes() int {
	if c.check {
		return len(c.candidates) + 1
	}
	return len(c.candidates)
}

// encode returns the smallest block for src. If no encoder shrinks it, that is a
// stored block whose payload is src itself.
func (c *blockEncoder) encode(ctx context.Context, src []byte, nextPass func() codecs.Progress) (format.Block, error) {
	best := format.Block{Mode: format.ModeStored, Length: len(src), Sum: xxhash.Sum64(src), Payload: src}
	for i, encoder := range c.candidates {
		progress := nextPass()
		if !c.tries(i, len(src)) {
			continue
		}
		coded, mode, err := encoder.encode(ctx, src, progress)
		if err == nil {
			err = checkParts(coded)
		}
		if err != nil {
			return format.Block{}, err
		}
		if coded.Size() < blockcodec.Parts(best).Size() {
			best.Mode, best.Params, best.Antidictionary, best.Payload = mode, coded.Params, coded.Antidictionary, coded.Payload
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
		return &format.LimitError{What: "codec parameter size", Need: int64(len(coded.Params)), Limit: format.MaxParams}
	case len(coded.Antidictionary) > format.MaxAntidictionary:
		return &format.LimitError{What: "antidictionary size", Need: int64(len(coded.Antidictionary)), Limit: format.MaxAntidictionary}
	}
	return nil
}

func checkBlock(ctx context.Context, block format.Block, src []byte, progress codecs.Progress) error {
	var arena offheap.Arena
	defer arena.Free()
	decoded := offheap.Make[byte](&arena, len(src))
	err := blockcodec.Decode(ctx, decoded, block, progress)
	if ctx.Err() == nil && (err != nil || !bytes.Equal(decoded, src)) {
		return fmt.Errorf("the codec %s wrote a block that does not decode to its input", blockcodec.Name(block.Mode))
	}
	return ctx.Err()
}
