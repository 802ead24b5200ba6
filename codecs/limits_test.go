package codecs_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	_ "github.com/antidictionary/dcar/codecs/dynamic"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/frozen"
	_ "github.com/antidictionary/dcar/codecs/static"
	_ "github.com/antidictionary/dcar/codecs/streams"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestABlockOverTheLimitIsRefused(t *testing.T) {
	if math.MaxInt == math.MaxInt32 {
		t.Skip("such a block does not fit in the address space")
	}
	var arena offheap.Arena
	defer arena.Free()
	huge := offheap.Make[byte](&arena, math.MaxInt32) // never touched, so it takes no memory
	for name, want := range map[string]string{
		"static": "up to 128 MiB", "extended": "up to 1024 MiB", "frozen": "up to 256 MiB",
		"dynamic": "at most 2147483646 bytes", "mixed": "limit of 1073741824", "streams": "limit of 1073741824",
	} {
		codec, encoder, err := codecs.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err = encoder.Encode(ctx, huge, func(done int) {
			if done > 0 {
				cancel()
			}
		})
		cancel()
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), name) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
		if name == "mixed" {
			block, _ := encoder.Encode(t.Context(), []byte("x"), nil)
			if _, err := codec.DecodeMemory(block, len(huge)); !errors.Is(err, codecs.ErrCorrupt) {
				t.Errorf("a mixed block that claims %d bytes gives %v", len(huge), err)
			}
		}
	}
}

func TestAnEmptyBlockHasNoPayload(t *testing.T) {
	for _, name := range []string{"static", "extended", "frozen"} {
		codec, encoder, err := codecs.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		block, err := encoder.Encode(t.Context(), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		block.Payload = []byte{0}
		if err := codec.Decode(t.Context(), nil, block, nil); !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: got %v, want a corrupt block", name, err)
		}
	}
}

// An encoder that overstates its memory is given fewer threads.
func TestQuickSettingsAskForLittleMemory(t *testing.T) {
	for _, c := range []struct {
		spec    string
		n, most int
	}{
		{"frozen:level=1", 8 << 20, 128 << 20},
		{"frozen:level=1", 60_000, 12 << 20},
		{"frozen:copies=off", 60_000, 6 << 20},
		{"frozen:copies=long", 1 << 20, 32 << 20},
		{"mixed:level=1", 30_000, 5 << 20},
	} {
		_, encoder, err := codecs.Parse(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		if got := encoder.EncodeMemory(c.n); got > int64(c.most) {
			t.Errorf("%s asks for %d bytes to code %d, want at most %d", c.spec, got, c.n, c.most)
		}
	}
}
