package codectest

import (
	"bytes"
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

// faulty copies its input, and has the fault that it names.
type faulty string

var calls atomic.Int64

func (faulty) Info() codecs.Info { return codecs.Info{Name: "faulty", Summary: "for tests"} }

func (f faulty) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if f == "takes any option" {
		return f, nil
	}
	return f, f.Info().CheckKeys(settings)
}

func (f faulty) EncodeMemory(n int) int64 { return 2 * int64(n) }

func (f faulty) DecodeMemory(codecs.Block, int) (int64, error) { return 0, nil }

func (f faulty) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	block := codecs.Block{Payload: bytes.Clone(src)}
	switch f {
	case "keeps its input":
		block.Payload = src
	case "clears its input":
		clear(src)
	case "varies":
		block.Params = []byte{byte(calls.Add(1))}
	case "is greedy":
		block.Antidictionary = make([]byte, 1<<20)
	case "ignores its context":
		ctx = context.WithoutCancel(ctx)
	case "is silent":
		progress = nil
	}
	return block, progress.Report(ctx, len(src))
}

func (f faulty) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	switch {
	case len(block.Payload) != len(dst) && f == "has its own error":
		return errors.New("wrong length")
	case len(block.Payload) != len(dst):
		return codecs.ErrCorrupt
	case len(dst) == 61 && f == "fails at one size":
		return nil
	}
	return progress.Report(ctx, copy(dst, block.Payload))
}

func TestEachFaultIsCaught(t *testing.T) {
	for fault, catcher := range map[faulty]string{
		"keeps its input":     "RoundTrip",
		"clears its input":    "RoundTrip",
		"fails at one size":   "RoundTrip",
		"varies":              "Concurrency",
		"is silent":           "Progress",
		"ignores its context": "Cancellation",
		"takes any option":    "Options",
		"is greedy":           "Memory",
		"has its own error":   "Damage",
	} {
		caught := false
		for _, check := range checks {
			caught = caught || check.name == catcher && check.run(subject{fault, fault}, t.Context()) != nil
		}
		if !caught {
			t.Errorf("%s passes a codec that %s", catcher, fault)
		}
	}
}

func TestSoundCodecPasses(t *testing.T) {
	for _, check := range checks {
		if err := check.run(subject{faulty(""), faulty("")}, t.Context()); err != nil {
			t.Errorf("%s: %v", check.name, err)
		}
	}
}
