package reflate

import (
	"bytes"
	"compress/flate"
	"slices"
	"testing"
)

// small makes frames and segments so short that a test's streams span several.
var small = Options{Threads: 2, MaxContent: 32 << 10}

func TestStreamsAreFoundWhole(t *testing.T) {
	text := prose(1, 100_000)
	a, b := text[:30_000], text[30_000:]
	for _, c := range []struct {
		name  string
		file  []byte
		plain int // at most
	}{
		{"gzip", gzipped(text, 6), 8},
		{"fastest", gzipped(text, 1), 8},
		{"stored", gzipped(text, flate.NoCompression), 13},
		{"no matches", gzipped(text, flate.HuffmanOnly), 13},
		{"flushed", flushed(text, 9000), 8},
		{"members", slices.Concat(gzipped(a, 9), gzipped(b, 2)), 16},
		{"zlib among other bytes", slices.Concat(noise(1, 65530), zlibbed(a), noise(2, 140_000), zlibbed(b), a[:9]), 205_547},
		{"zip", zipped(a, nil, b), 300},
		{"PNG", png(text, 1000), 40},
		{"PNG in one chunk", png(text, 1<<20), 40},
	} {
		for _, options := range []Options{{}, small} {
			got := expand(t, NewExpander(options), c.file).tally()
			if !bytes.Equal(got.content, text) || got.plain > c.plain+13 || !MayHold(c.file) {
				t.Errorf("%s, %+v: %d bytes of content, and %d plain", c.name, options, len(got.content), got.plain)
			}
		}
	}
}

func TestNestedStreamsGoOnFromFrameToFrame(t *testing.T) {
	text := prose(2, 200_000)
	for _, options := range []Options{{}, {MaxContent: 100_000}} {
		file := gzipped(zipped(png(text, 4000)), flate.HuffmanOnly)
		got := expand(t, NewExpander(options), file).tally()
		if got.depth != 3 || !bytes.Equal(got.content, text) {
			t.Errorf("%+v: %d layers with %d bytes of content in %d frames", options, got.depth, len(got.content), got.frames)
		}
	}
}

func TestGunzip(t *testing.T) {
	text := prose(3, 100_000)
	file := slices.Concat(gzipped(text[:500], 6), gzipped(nil, 6), gzipped(text[500:], 6))
	for _, ps := range []parts{{{data: file}}, expand(t, NewExpander(small), file)} {
		if got, err := gunzip(t, ps); err != nil || !bytes.Equal(got, text) {
			t.Errorf("%d parts: %d bytes, %v", len(ps), len(got), err)
		}
	}
}
