package writing

import (
	"context"
	"io"
	"runtime/debug"
	"testing"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/codecs"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/store"
	_ "github.com/antidictionary/dcar/codecs/streams"
)

// start returns a Writer that writes nowhere, and is closed when the test ends.
func start(t *testing.T, opts WriteOptions) *Writer {
	t.Helper()
	reporter, err := report.New(opts.Options)
	if err != nil {
		t.Fatal(err)
	}
	policy, err := NewPolicy(opts, reporter.Limits)
	if err != nil {
		t.Fatal(err)
	}
	w := NewWriter(context.WithoutCancel(t.Context()), io.Discard, policy, reporter)
	t.Cleanup(func() {
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	})
	return w
}

func TestTheIndexAndTheHistoryComeOutOfTheBudget(t *testing.T) {
	const memory = 64 << 20
	for name, opts := range map[string]report.Options{"asked for": {Memory: memory}, "the system's": {}} {
		t.Run(name, func(t *testing.T) {
			defer debug.SetMemoryLimit(debug.SetMemoryLimit(memory))
			with, without := start(t, WriteOptions{Options: opts}), start(t, WriteOptions{Options: opts, NoDedup: true})
			if less := without.BlockBudget() - with.BlockBudget(); less < memory/16 || less > memory/4 {
				t.Errorf("finding repeats leaves blocks %d bytes less", less)
			}
		})
	}
}

func TestBlocksShrinkOnlyUnderTheSystemsLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(48 << 20))
	if w := start(t, WriteOptions{Codec: "extended"}); w.longestBlock(w.encoder) != w.encoder.blockSize || len(w.shrunk) != 1 || w.expected != entry.UnknownSize {
		t.Errorf("for input of any size it has blocks of %d, with the notices %q", w.encoder.blockSize, w.shrunk)
	}
}

func TestAutoHoldsItsBestResultBesideTheNext(t *testing.T) {
	const n = 1000
	auto, err := newBlockEncoder(codecs.Auto, false)
	if err != nil {
		t.Fatal(err)
	}
	// With no memory to spare, it runs only its first codec.
	if more := auto.memory(n) - auto.candidates[0].EncodeMemory(n); more != n {
		t.Errorf("it takes %d bytes more than that codec", more)
	}
}

func TestAFrameHoldsNoMoreThanABlock(t *testing.T) {
	if n := start(t, WriteOptions{BlockSize: 1 << 20}).frameContent(); n != 1<<20 {
		t.Errorf("it holds %d bytes", n)
	}
}

func TestBlocksAndTablesShrinkUntilTheyCanBeCoded(t *testing.T) {
	for _, memory := range []int64{8 << 20, 16 << 20, 24 << 20} {
		w := start(t, WriteOptions{Options: report.Options{Memory: memory}, Codec: "streams:code=quick"})
		if block, table := w.encoder.memory(w.encoder.blockSize), w.catalog.memory(w.tableLimit); max(block, table) > memory {
			t.Errorf("of %d bytes, a block needs %d and a table %d", memory, block, table)
		}
	}
}
