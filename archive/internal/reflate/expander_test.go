package reflate

import (
	"bytes"
	"compress/flate"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"reflect"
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
			if !bytes.Equal(got.content, text) || got.plain > c.plain+13 {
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

func TestAFourthLayerStaysAsItIs(t *testing.T) {
	innermost := gzipped(prose(3, 2000), 6)
	got := expand(t, NewExpander(small), gzipped(gzipped(gzipped(innermost, 6), 6), 6)).tally()
	if got.depth != MaxDepth || !bytes.Equal(got.content, innermost) {
		t.Errorf("%d layers with %d bytes of content", got.depth, len(got.content))
	}
}

func TestOtherProducers(t *testing.T) {
	text, e := must(os.ReadFile(streamsDir+"text.txt")), NewExpander(Options{})
	for name, most := range map[string]int{ // bytes of corrections
		"gzip-1.gz": 16, "gzip-6.gz": 0, "gzip-9.gz": 16, "pigz.zlib": 0, "go.gz": 50, "go-2.gz": 50,
		"libdeflate-6.gz": 70, "libdeflate-9.gz": 70, "bgzip.gz": 70, "igzip.gz": 400, "7-zip.gz": 500, "zopfli.gz": 500,
		"info-zip.zip": 0, "zlib-fixed.zlib": 2, "zlib-small-window.zlib": 90, "zlib-filtered.png": 24,
	} {
		got := expand(t, e, must(os.ReadFile(streamsDir+name))).tally()
		want := text
		if name == "info-zip.zip" {
			want = slices.Concat(text[:3000], text[len(text)-3000:])
		}
		if !bytes.Equal(bytes.ReplaceAll(got.content, []byte{0}, nil), want) || got.corrections > most {
			t.Errorf("%s: %d bytes of content and %d of corrections", name, len(got.content), got.corrections)
		}
	}
}

func TestSettingsFollowTheStreams(t *testing.T) {
	e, text := NewExpander(Options{}), prose(4, 60_000)
	first, second := must(os.ReadFile(streamsDir+"gzip-1.gz")), gzipped(text, 6)
	apart := expand(t, e, first).tally().corrections + expand(t, e, second).tally().corrections
	if got := expand(t, e, slices.Concat(first, second)).tally().corrections; got > apart+40 {
		t.Errorf("%d bytes of corrections together, and %d apart", got, apart)
	}
}

func TestPartsDoNotDependOnThreadsOrWrites(t *testing.T) {
	text := prose(5, 60_000)
	file := slices.Concat(noise(1, portion-2000), png(text, 3000), zipped(gzipped(text, 1), text[:900]))
	want := expand(t, NewExpander(small), file)
	e := NewExpander(Options{Threads: 1, MaxContent: small.MaxContent})
	for _, size := range []int{1, 50_001} {
		var got parts
		e.Reset(t.Context(), &got)
		for p := range slices.Chunk(file, size) {
			must(e.Write(p))
		}
		if err := e.Close(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("writes of %d bytes give other parts: %v", size, err)
		}
	}
}

func TestAStreamIsFoundAcrossTheEdgeOfAPortion(t *testing.T) {
	text, e := prose(6, 150), NewExpander(small)
	for _, stream := range [][]byte{gzipped(text, 6), png(text, 40), zipped(text)} {
		for before := 0; before < len(stream); before += 1 + before/50 {
			got := expand(t, e, append(make([]byte, portion-before), stream...)).tally()
			if !bytes.Equal(got.content, text) {
				t.Fatalf("%.4q, %d bytes before the edge: %d bytes of content", stream, before, len(got.content))
			}
		}
	}
}

func TestCutAndDamagedStreams(t *testing.T) {
	text, e := prose(7, 1300), NewExpander(Options{MaxContent: LeastMaxContent})
	file, seen := gzipped(text, 6), 0
	for n := range file {
		ps := expand(t, e, file[:n])
		got := ps.tally().content
		if !bytes.HasPrefix(text, got) || len(got) < seen {
			t.Fatalf("cut at %d: %d bytes of content", n, len(got))
		}
		seen = len(got)
		checkGunzip(t, file[:n], ps)
	}
	if seen != len(text) {
		t.Errorf("a stream without its last byte gives %d bytes", seen)
	}
	for _, file := range [][]byte{file, png(gzipped(text, 6), 100)} {
		for i := 0; i < len(file); i += 7 {
			damaged := bytes.Clone(file)
			damaged[i] ^= 1 << (i % 8)
			checkGunzip(t, damaged, expand(t, e, damaged))
		}
	}
}

func TestAnOddStreamIsKeptUpToItsOddity(t *testing.T) {
	text := noise(1, 700)
	for i := range text {
		text[i] &= 127
	}
	file, content := oddMember(text)
	ps := expand(t, NewExpander(small), file)
	if got := ps.tally().content; !bytes.Equal(got, text) {
		t.Errorf("%d bytes of content", len(got))
	}
	if got, err := gunzip(t, ps); err != nil || !bytes.Equal(got, content) {
		t.Errorf("Gunzip gives %d bytes, %v", len(got), err)
	}
}

func TestWhatIsNoGainStaysPlain(t *testing.T) {
	// In a run of one letter, matches at any distance are valid, and cannot be guessed.
	pairs, r := []int{1, 1, int(fixed), 2}, rand.New(rand.NewPCG(1, 1))
	for range 16 {
		pairs = append(pairs, 0x30+'a', -8)
	}
	for range 500 {
		pairs = append(pairs, 1+r.IntN(8), -7, r.IntN(4), -5)
	}
	unguessable := member(handMade(append(pairs, 0, -7)...), nil)
	e := NewExpander(Options{})
	for name, file := range map[string][]byte{"noise": noise(1, 1<<20), "empty": gzipped(nil, 6), "unguessable": unguessable} {
		if got := expand(t, e, file).tally(); got.frames > 0 {
			t.Errorf("%s: %d frames", name, got.frames)
		}
	}
	if got := expand(t, e, gzipped(unguessable, flate.NoCompression)).tally(); got.depth != 1 {
		t.Errorf("inside another stream, it gives %d layers", got.depth)
	}
}

func TestExpansionIsLimited(t *testing.T) {
	const credit = 100_000
	file := gzipped(bytes.Repeat(gzipped(make([]byte, 1<<20), 1), 100), 6)
	var ps parts
	e := NewExpander(Options{})
	e.Reset(t.Context(), &ps)
	e.shared.credit = credit
	writeAndClose(e, file)
	if got, most := len(ps.tally().content), credit+maxExpansion*len(file); got > most || got < most/2 {
		t.Errorf("%d bytes of content, where %d are allowed", got, most)
	}
}

type failingSink struct{ plain, frame error }

func (s failingSink) Plain([]byte) error      { return s.plain }
func (s failingSink) Frame([]byte, int) error { return s.frame }

func TestErrorsAreReturned(t *testing.T) {
	file, e := append([]byte("plain"), gzipped(prose(8, 500), 6)...), NewExpander(small)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		sink failingSink
		want error
	}{
		{t.Context(), failingSink{plain: os.ErrClosed}, os.ErrClosed},
		{t.Context(), failingSink{frame: os.ErrClosed}, os.ErrClosed},
		{cancelled, failingSink{}, context.Canceled},
	} {
		e.Reset(c.ctx, c.sink)
		must(e.Write(file))
		if err := e.Close(); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
	frame := expand(t, e, file)[1]
	if err := Rebuild(cancelled, make([]byte, frame.length), frame.data, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("Rebuild returns %v", err)
	}
}
