package codectest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

// A damaged block may claim more memory than a test should take. A reader would
// refuse it by its budget, so it is not decoded here either.
const memoryBudget = 256 << 20

// Fuzz is the body of a fuzz target for a registered codec. It seeds f with
// blocks from each spec, as [codecs.Parse] reads them; they all name one codec.
//
// Whatever block the fuzzer makes must be refused with [codecs.ErrCorrupt] or
// decode, the same way twice. Its payload, taken as plain data, must also make
// the round trip in one of the settings.
func Fuzz(f *testing.F, spec string, more ...string) {
	f.Helper()
	var subjects []subject
	for _, spec := range append([]string{spec}, more...) {
		s := newSubject(f, spec)
		subjects = append(subjects, s)
		for _, sample := range append(variedSamples(400), sample{"empty", nil}, sample{"text", text(4000)}) {
			block, err := s.Encode(f.Context(), sample.data, nil)
			if err != nil {
				f.Fatalf("%s: %s: %v", spec, sample, err)
			}
			f.Add(block.Params, block.Antidictionary, block.Payload, uint16(len(sample.data)))
		}
	}
	f.Fuzz(func(t *testing.T, params, antidictionary, payload []byte, n uint16) {
		s := subjects[int(n)%len(subjects)]
		block := codecs.Block{Params: params, Antidictionary: antidictionary, Payload: payload}
		if err := s.survive(t.Context(), block, int(n)); err != nil {
			t.Error(err)
		}
		if _, err := s.roundTrip(t.Context(), payload); err != nil {
			t.Errorf("the payload as plain data: %v", err)
		}
	})
}

// survive checks the decoder's conduct on a block that may hold anything.
func (s subject) survive(ctx context.Context, block codecs.Block, n int) error {
	memory, err := s.DecodeMemory(header(block), n)
	switch {
	case err != nil && !errors.Is(err, codecs.ErrCorrupt):
		return unwanted("asking for the decoder's memory", err, codecs.ErrCorrupt)
	case memory < 0:
		return fmt.Errorf("the decoder states %d bytes of memory", memory)
	case memory > memoryBudget:
		return nil
	}
	first, second := make([]byte, n), bytes.Repeat([]byte{0xff}, n)
	if err := s.Decode(ctx, first, block, nil); errors.Is(err, codecs.ErrCorrupt) {
		return nil
	} else if err != nil {
		return unwanted("decoding", err, codecs.ErrCorrupt)
	}
	if err := s.Decode(ctx, second, block, nil); err != nil || !bytes.Equal(first, second) {
		return errors.Join(errors.New("the block decoded differently the second time"), err)
	}
	return nil
}

func (s subject) checkDamage(ctx context.Context) error {
	for _, src := range [][]byte{text(1200), noise(300, 256), fibonacci(500)} {
		block, err := s.Encode(ctx, src, nil)
		if err != nil {
			return err
		}
		for _, n := range []int{0, 1, len(src) - 1, len(src) + 1, 10 * len(src)} {
			if err := s.survive(ctx, block, n); err != nil {
				return fmt.Errorf("a block of %d bytes decoded as %d: %w", len(src), n, err)
			}
		}
		for name, part := range map[string]*[]byte{
			"parameters": &block.Params, "antidictionary": &block.Antidictionary, "payload": &block.Payload,
		} {
			sound := *part
			for _, *part = range spoil(sound) {
				if err := s.survive(ctx, block, len(src)); err != nil {
					return fmt.Errorf("%s %x in place of %x: %w", name, *part, sound, err)
				}
			}
			*part = sound
		}
	}
	return nil
}

// spoil returns damaged copies of part.
func spoil(part []byte) [][]byte {
	n := len(part)
	spoiled := [][]byte{
		nil, append(bytes.Clone(part), 0), make([]byte, n), bytes.Repeat([]byte{0xff}, n), noise(n+8, 256),
	}
	if n == 0 {
		return spoiled
	}
	spoiled = append(spoiled, bytes.Clone(part[1:]), bytes.Clone(part[:n/2]), bytes.Clone(part[:n-1]))
	// Every bit of a short part is flipped, and some all through a long one.
	for bit := 0; bit < 8*n; bit += n/4 | 1 {
		flipped := bytes.Clone(part)
		flipped[bit/8] ^= 1 << (bit % 8)
		spoiled = append(spoiled, flipped)
	}
	return spoiled
}
