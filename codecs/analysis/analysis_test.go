package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/analysis"
	"github.com/antidictionary/dcar/codecs/antidict"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/static"
)

// A recorder keeps the blocks that it is given, and gives each a fixed size.
type recorder struct{ blocks []string }

func (*recorder) EncodeMemory(int) int64 { return 0 }
func (*recorder) BlockSize() int         { return 4 }

func (r *recorder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	r.blocks = append(r.blocks, string(src))
	return codecs.Block{Params: []byte{0}, Antidictionary: []byte{0, 0}, Payload: []byte{0, 0}}, progress.Report(ctx, len(src))
}

func TestMeasureCutsEvenlyAndAddsUp(t *testing.T) {
	var r recorder
	got, err := analysis.Measure(t.Context(), &r, strings.NewReader("abcdefghij"), 10)
	if err != nil || !slices.Equal(r.blocks, []string{"abcd", "efg", "hij"}) {
		t.Fatalf("the blocks are %q, %v", r.blocks, err)
	}
	if got.Size != 15 || got.Antidictionary != 6 || got.BitsPerByte() != 12 || got.Cases != nil {
		t.Errorf("got %+v", got)
	}
}

func TestMeasureNoticesShortInput(t *testing.T) {
	if _, err := analysis.Measure(t.Context(), new(recorder), strings.NewReader("abc"), 4); !errors.Is(err, io.EOF) {
		t.Errorf("got %v", err)
	}
}

type smallBlocks struct{ codecs.Encoder }

func (smallBlocks) BlockSize() int { return 4 }

func TestMeasurePlacesAForbiddenWordInTheData(t *testing.T) {
	for _, c := range []struct {
		codec, word, ending string
		offset              int64
	}{
		{"extended", "ab", "at offset 9", 9},
		{"static", "0000", "at offset 75 in bits, which is in byte 9", 75},
	} {
		list := filepath.Join(t.TempDir(), "words")
		if err := os.WriteFile(list, []byte(c.word), 0o600); err != nil {
			t.Fatal(err)
		}
		_, encoder, err := codecs.Parse(c.codec + ":antidict=" + list)
		if err != nil {
			t.Fatal(err)
		}
		_, err = analysis.Measure(t.Context(), smallBlocks{encoder}, strings.NewReader("UUUUUUUUUabU"), 12)
		found, ok := errors.AsType[*antidict.ForbiddenError](err)
		if !ok || found.Offset != c.offset || !strings.HasSuffix(err.Error(), c.ending) {
			t.Errorf("%s: got %v, want it %s", c.codec, err, c.ending)
		}
	}
}

func ExampleMeasure() {
	_, encoder, err := codecs.Parse("extended")
	if err != nil {
		log.Fatal(err)
	}
	data := strings.NewReader(strings.Repeat("abc", 100))
	result, err := analysis.Measure(context.Background(), encoder, data, data.Size())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Cases[1], "of", result.Input, "bytes cost nothing")
	// Output: 299 of 300 bytes cost nothing
}

func TestProgressRunsOnAcrossBlocks(t *testing.T) {
	var seen []int64
	_, _, err := analysis.MeasureStreams(t.Context(), &recorder{}, strings.NewReader("abcdefgh"), 8, func(done int64) { seen = append(seen, done) })
	if err != nil || !slices.Equal(seen, []int64{4, 8}) {
		t.Errorf("it went %v: %v", seen, err)
	}
}
