package reflate

import (
	"bytes"
	"compress/flate"
	"errors"
	"slices"
	"testing"
)

func TestAFrameStandsForAboutTheMostContent(t *testing.T) {
	// Long names make the members far larger than their content.
	short := gzipped([]byte("text"), 6)
	named := slices.Concat([]byte(gzipMagic+"\x08123456"), bytes.Repeat([]byte("n"), 3000), []byte{0}, short[10:])
	for _, p := range expand(t, NewExpander(small), bytes.Repeat(named, 40)) {
		if p.length == 0 || p.length > small.MaxContent+len(named) {
			t.Errorf("a part of %d bytes stands for %d", len(p.data), p.length)
		}
	}
}

func TestSegmentsEndBetweenBlocks(t *testing.T) {
	const blockSize = 3000
	first := expand(t, NewExpander(Options{MaxContent: 40_000}), flushed(prose(1, 30_000), blockSize))[0]
	var f frame
	must(0, f.read(first.data, first.length))
	var starts []int
	for _, p := range f.layers[0].pieces {
		starts = append(starts, p.at)
	}
	// A segment should have a quarter of the most content.
	if want := []int{0, 4 * blockSize, 8 * blockSize}; !slices.Equal(starts, want) {
		t.Errorf("pieces start at %d, want %d", starts, want)
	}
}

func TestAFrameThatFailsItsChecksIsNotUsed(t *testing.T) {
	file := gzipped(noise(1, 9*portion), flate.NoCompression)
	for name, spoil := range map[string]func(*Expander){
		"other bytes": func(e *Expander) { e.parsers[0].content()[5]++ },
		"too long":    func(e *Expander) { e.options.MaxContent = LeastMaxContent },
	} {
		var ps parts
		e := NewExpander(Options{})
		e.Reset(t.Context(), &ps)
		must(e.Write(file))
		spoil(e)
		if err := e.Close(); err != nil || len(ps) != 1 || !bytes.Equal(ps[0].data, file) {
			t.Errorf("%s: %d parts, %v", name, len(ps), err)
		}
	}
}

func TestWaitingForAnInnerStreamUsesUpTheCredit(t *testing.T) {
	// The inner stream is too short to be believed, and each empty block after it has it probed again.
	inner := gzipped(make([]byte, provingContent-5000), 6)
	inner = inner[:len(inner)-20]
	fourEmptyBlocks := []byte{0x02, 0x08, 0x20, 0x80, 0x00}
	stream := slices.Concat([]byte{0, byte(len(inner)), 0, ^byte(len(inner)), 255}, inner, bytes.Repeat(fourEmptyBlocks, 200), []byte{3, 0})
	if got := expand(t, NewExpander(Options{}), member(stream, inner)).tally(); got.plain < 500 {
		t.Errorf("only %d bytes stay plain", got.plain)
	}
}

func TestRebuildingStopsWhereTheOutputIsFull(t *testing.T) {
	steps := append(slices.Repeat([]func(*script){emptyBlock(fixed)}, 10), lastBlock(3, false))
	if err := Rebuild(t.Context(), make([]byte, 2), onePiece("a", steps...), 1); !errors.Is(err, errOutputLength) {
		t.Errorf("got %v", err)
	}
}

func TestRebuildMemoryCountsTablesWithoutKeepingThem(t *testing.T) {
	few, many := withSeams(1), withSeams(1001)
	if more := RebuildMemory(many, 1) - RebuildMemory(few, 1); more != 1000*entryMemory {
		t.Errorf("1,000 seams need %d bytes", more)
	}
	if n := testing.AllocsPerRun(5, func() { RebuildMemory(many, 1) }); n > 1 {
		t.Errorf("%v allocations", n)
	}
}

func TestAPNGThatIsCutNearASeam(t *testing.T) {
	text, e := prose(7, 1500), NewExpander(small)
	file := png(text, 30)
	for n := len(file) - 200; n < len(file); n++ {
		if got := expand(t, e, file[:n]).tally().content; len(got) < len(text)-400 || !bytes.HasPrefix(text, got) {
			t.Fatalf("cut at %d: %d bytes of content", n, len(got))
		}
	}
}
