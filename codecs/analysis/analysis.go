// Package analysis measures what a codec makes of some data, with no container
// around it.
package analysis

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/internal/violation"
)

// maxBlock is the default block size of an archive.
const maxBlock = 32 << 20

// A Result adds up the blocks of one input.
type Result struct {
	// Input is the number of bytes coded, and Size what their blocks take.
	Input, Size int64
	// Antidictionary is the part of Size that holds antidictionaries.
	Antidictionary int64
	// Cases is nil unless the encoder is a [codecs.CaseCounter].
	Cases *codecs.Cases
	// Time is how long the encoder ran, on one thread.
	Time time.Duration
}

// BitsPerByte returns the bits of output for each byte of input, or 0 if there was none.
func (r Result) BitsPerByte() float64 {
	if r.Input == 0 {
		return 0
	}
	return 8 * float64(r.Size) / float64(r.Input)
}

// Measure encodes the first size bytes of data. It cuts them evenly into blocks
// of the encoder's default size, and holds one block in memory at a time. If
// the data holds a word of a given antidictionary, the error's offset counts from
// the start of the data.
func Measure(ctx context.Context, encoder codecs.Encoder, data io.ReaderAt, size int64) (Result, error) {
	result, _, err := MeasureStreams(ctx, encoder, data, size, nil)
	return result, err
}

// A Stream adds up the like parts into which a codec split the blocks of one input.
type Stream struct {
	// Name says what it holds. It is for people, and may change between releases.
	Name string
	// Codec is the name of the codec that it was handed to.
	Codec string
	// Input is the number of bytes that that codec was given, and Size what it made of them.
	Input, Size int64
}

// MeasureStreams is like [Measure], and also returns the streams, if the encoder
// is that of the codec streams. Unless it is nil, progress is told how many bytes are done.
func MeasureStreams(ctx context.Context, encoder codecs.Encoder, data io.ReaderAt, size int64, progress func(done int64)) (Result, []Stream, error) {
	var streams []Stream
	limit := int64(maxBlock)
	if sizer, ok := encoder.(codecs.BlockSizer); ok {
		limit = max(min(limit, int64(sizer.BlockSize())), 1)
	}
	var result Result
	if _, ok := encoder.(codecs.CaseCounter); ok {
		result.Cases = new(codecs.Cases)
	}
	buffer := make([]byte, min(max(size, 0), limit))
	for blocks := (size + limit - 1) / limit; blocks > 0; blocks-- {
		offset := result.Input
		src := buffer[:(size-offset+blocks-1)/blocks]
		if n, err := data.ReadAt(src, offset); n < len(src) {
			return Result{}, nil, fmt.Errorf("reading byte %d of %d: %w", offset+int64(n), size, err)
		}
		var inBlock codecs.Progress
		if progress != nil {
			inBlock = func(done int) { progress(offset + int64(done)) }
		}
		costs, err := result.add(ctx, encoder, src, inBlock)
		if err != nil {
			return Result{}, nil, locate(err, offset)
		}
		for _, cost := range costs {
			streams = addStream(streams, Stream(cost))
		}
	}
	return result, streams, nil
}

func addStream(streams []Stream, s Stream) []Stream {
	i := slices.IndexFunc(streams, func(known Stream) bool { return known.Name == s.Name && known.Codec == s.Codec })
	if i < 0 {
		return append(streams, s)
	}
	streams[i].Input += s.Input
	streams[i].Size += s.Size
	return streams
}

// locate says where in the data the error of the block at offset lies.
func locate(err error, offset int64) error {
	if found, ok := errors.AsType[*violation.Error](err); ok {
		first, _ := found.Bytes()
		return found.InFile(offset + first)
	}
	return fmt.Errorf("block at byte %d: %w", offset, err)
}

func (r *Result) add(ctx context.Context, encoder codecs.Encoder, src []byte, progress codecs.Progress) (costs []content.Cost, err error) {
	var block codecs.Block
	start := time.Now()
	if counter, ok := encoder.(codecs.CaseCounter); ok {
		var cases codecs.Cases
		block, cases, err = counter.EncodeCounting(ctx, src, progress)
		for i, count := range cases {
			r.Cases[i] += count
		}
	} else if itemizer, ok := encoder.(content.Itemizer); ok {
		block, costs, err = itemizer.EncodeItemized(ctx, src, progress)
	} else {
		block, err = encoder.Encode(ctx, src, progress)
	}
	r.Time += time.Since(start)
	r.Input += int64(len(src))
	r.Size += int64(block.Size())
	r.Antidictionary += int64(len(block.Antidictionary))
	return costs, err
}
