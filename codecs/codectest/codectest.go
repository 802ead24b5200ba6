// Package codectest checks a codec against the contract of package codecs.
// Every built-in codec passes it, and a third party's should too:
//
//	func TestConformance(t *testing.T) {
//		codectest.Test(t, "mine")
//		codectest.Test(t, "mine:level=9")
//	}
//
//	func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "mine", "mine:level=9") }
package codectest

import (
	"bytes"
	"context"
	"fmt"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

// Test checks a registered codec in one setting, which spec names as
// [codecs.Parse] reads it. The subtests are:
//
//   - RoundTrip: sizes around powers of two, and varied data, come back the same,
//     and the codec neither changes nor keeps its input.
//   - Concurrency: the same input gives the same block, also from many goroutines.
//   - Progress: the count never falls, and ends at the block's length.
//   - Cancellation: a context that is done stops the work with its error.
//   - Options: the codec describes itself, takes its defaults, and refuses
//     unknown and repeated keys.
//   - Memory: the codec takes no more from Go's heap than it states.
//   - Damage: a damaged block decodes or gives [codecs.ErrCorrupt]. A panic or a
//     hang fails the test binary in the usual way.
//
// The data is the same on every run, and about 2 MB of it is coded. Memory
// counts the allocations of the whole process, so do not call Test from a
// parallel test.
func Test(t *testing.T, spec string) {
	t.Helper()
	s := newSubject(t, spec)
	t.Run(spec, func(t *testing.T) {
		for _, check := range checks {
			t.Run(check.name, func(t *testing.T) {
				if err := check.run(s, t.Context()); err != nil {
					t.Error(err)
				}
			})
		}
	})
}

var checks = []struct {
	name string
	run  func(subject, context.Context) error
}{
	{"RoundTrip", subject.checkRoundTrips},
	{"Concurrency", subject.checkConcurrency},
	{"Progress", subject.checkProgress},
	{"Cancellation", subject.checkCancellation},
	{"Options", subject.checkOptions},
	{"Memory", subject.checkMemory},
	{"Damage", subject.checkDamage},
}

// A subject is the codec and the encoder under test.
type subject struct {
	codecs.Codec
	codecs.Encoder
}

func newSubject(tb testing.TB, spec string) subject {
	tb.Helper()
	codec, encoder, err := codecs.Parse(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return subject{codec, encoder}
}

// roundTrip returns the block for src, having checked that it decodes to src.
func (s subject) roundTrip(ctx context.Context, src []byte) (codecs.Block, error) {
	lent := bytes.Clone(src)
	block, err := s.Encode(ctx, lent, nil)
	switch {
	case err != nil:
		return block, fmt.Errorf("encoding: %w", err)
	case !bytes.Equal(lent, src):
		return block, errChangedInput
	case len(block.Params) > codecs.MaxParams:
		return block, fmt.Errorf("the parameters take %d bytes; the limit is %d", len(block.Params), codecs.MaxParams)
	}
	// A block that shares memory with the input is spoiled here, and a decoder
	// that counts on a zeroed dst is caught.
	for i := range lent {
		lent[i] = ^lent[i]
	}
	if _, err := s.DecodeMemory(header(block), len(src)); err != nil {
		return block, fmt.Errorf("asking for the decoder's memory: %w", err)
	}
	lentBlock := cloneBlock(block)
	switch err := s.Decode(ctx, lent, lentBlock, nil); {
	case err != nil:
		return block, fmt.Errorf("decoding: %w", err)
	case !bytes.Equal(lent, src):
		return block, errWrongBytes
	case !equalBlocks(lentBlock, block):
		return block, errChangedInput
	}
	return block, nil
}

// header returns what a reader knows of a block before it reads the payload.
func header(b codecs.Block) codecs.Block {
	return codecs.Block{Params: b.Params, Antidictionary: b.Antidictionary}
}

func cloneBlock(b codecs.Block) codecs.Block {
	return codecs.Block{
		Params:         bytes.Clone(b.Params),
		Antidictionary: bytes.Clone(b.Antidictionary),
		Payload:        bytes.Clone(b.Payload),
	}
}

func equalBlocks(a, b codecs.Block) bool {
	return bytes.Equal(a.Params, b.Params) && bytes.Equal(a.Antidictionary, b.Antidictionary) &&
		bytes.Equal(a.Payload, b.Payload)
}
