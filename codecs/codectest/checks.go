package codectest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/antidictionary/dcar/codecs"
)

var (
	errChangedInput = errors.New("the codec changed its input")
	errWrongBytes   = errors.New("the decoded bytes are not the original ones")
)

// longInput is enough for a codec to report progress more than once.
const longInput = 150_000

func (s subject) checkRoundTrips(ctx context.Context) error {
	for _, sample := range slices.Concat(thresholdSamples(), variedSamples(20_000)) {
		if _, err := s.roundTrip(ctx, sample.data); err != nil {
			return fmt.Errorf("%s: %w", sample, err)
		}
	}
	return nil
}

func (s subject) checkConcurrency(ctx context.Context) error {
	samples := variedSamples(3000)
	alone := make([]codecs.Block, len(samples))
	for i, sample := range samples {
		var err error
		if alone[i], err = s.Encode(ctx, sample.data, nil); err != nil {
			return fmt.Errorf("%s: %w", sample, err)
		}
	}
	errs := make([]error, len(samples))
	var group sync.WaitGroup
	for i, sample := range samples {
		group.Go(func() {
			if block, err := s.roundTrip(ctx, sample.data); err != nil {
				errs[i] = fmt.Errorf("%s: %w", sample, err)
			} else if !equalBlocks(block, alone[i]) {
				errs[i] = fmt.Errorf("%s: a second encoding gave another block", sample)
			}
		})
	}
	group.Wait()
	return errors.Join(errs...)
}

// An operation is the encoding or the decoding of one input.
type operation struct {
	name   string
	memory int64 // as the codec states it
	run    func(context.Context, codecs.Progress) error
}

// bothWays applies check to the encoding and to the decoding of src.
func (s subject) bothWays(ctx context.Context, src []byte, check func(operation) error) error {
	block, err := s.Encode(ctx, src, nil)
	if err != nil {
		return err
	}
	decodeMemory, err := s.DecodeMemory(header(block), len(src))
	if err != nil {
		return err
	}
	dst := make([]byte, len(src))
	encode := func(ctx context.Context, progress codecs.Progress) error {
		_, err := s.Encode(ctx, src, progress)
		return err
	}
	decode := func(ctx context.Context, progress codecs.Progress) error { return s.Decode(ctx, dst, block, progress) }
	for _, op := range []operation{{"encoding", s.EncodeMemory(len(src)), encode}, {"decoding", decodeMemory, decode}} {
		if err := check(op); err != nil {
			return fmt.Errorf("%s %d bytes: %w", op.name, len(src), err)
		}
	}
	return nil
}

func (s subject) checkProgress(ctx context.Context) error {
	for _, src := range [][]byte{text(1), noise(5000, 256), text(longInput)} {
		err := s.bothWays(ctx, src, func(op operation) error {
			counts := []int{0}
			if err := op.run(ctx, func(done int) { counts = append(counts, done) }); err != nil {
				return err
			}
			if !slices.IsSorted(counts) || counts[len(counts)-1] != len(src) {
				return fmt.Errorf("progress must rise to the length, but went %v", counts)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s subject) checkCancellation(ctx context.Context) error {
	return s.bothWays(ctx, text(longInput), func(op operation) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		midway := false
		err := op.run(ctx, func(done int) {
			midway = midway || done < longInput/2
			cancel()
		})
		if midway && !errors.Is(err, context.Canceled) {
			return unwanted("cancelled midway", err, context.Canceled)
		}
		cancel()
		if err := op.run(ctx, nil); !errors.Is(err, context.Canceled) {
			return unwanted("cancelled beforehand", err, context.Canceled)
		}
		return nil
	})
}

func (s subject) checkOptions(context.Context) error {
	info := s.Info()
	if info.Summary == "" {
		return errors.New("the codec has no summary")
	}
	if _, err := s.NewEncoder(codecs.Setting{Key: "no-such-option", Value: "1"}); !errors.Is(err, codecs.ErrOption) {
		return unwanted("an unknown option", err, codecs.ErrOption)
	}
	for _, option := range info.Options {
		if option.Key == "" || option.Values == "" || option.Usage == "" {
			return fmt.Errorf("option %q lacks a key, its values or its usage", option.Key)
		}
		if option.Default == "" {
			continue
		}
		setting := codecs.Setting{Key: option.Key, Value: option.Default}
		if _, err := s.NewEncoder(setting); err != nil {
			return fmt.Errorf("the default of %s is refused: %w", option.Key, err)
		}
		if _, err := s.NewEncoder(setting, setting); !errors.Is(err, codecs.ErrOption) {
			return unwanted(option.Key+" set twice", err, codecs.ErrOption)
		}
	}
	return nil
}

func (s subject) checkMemory(ctx context.Context) error {
	// The heap rounds sizes up, and the runtime allocates a little on its own.
	const slack = 64 << 10
	for _, src := range [][]byte{text(100), noise(30_000, 256), noise(30_000, 2), text(60_000)} {
		err := s.bothWays(ctx, src, func(op operation) error {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			err := op.run(ctx, nil)
			runtime.ReadMemStats(&after)
			if used := int64(after.TotalAlloc - before.TotalAlloc); op.memory < 0 || used > op.memory+slack {
				return fmt.Errorf("the codec states %d bytes of memory but allocated %d", op.memory, used)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func unwanted(what string, got, want error) error {
	if got == nil {
		return fmt.Errorf("%s: got no error, want %w", what, want)
	}
	return fmt.Errorf("%s: got %w, want %w", what, got, want)
}
