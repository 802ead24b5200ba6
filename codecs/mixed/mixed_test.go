package mixed

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
	"github.com/antidictionary/dcar/codecs/internal/content"
)

var specs = []string{"mixed:level=1", "mixed:level=2", "mixed:level=3"}

func TestConformance(t *testing.T) {
	for _, spec := range specs {
		codectest.Test(t, spec)
	}
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, specs[0], specs[1:]...) }

func checkDecodes(tb testing.TB, block codecs.Block, want []byte) {
	tb.Helper()
	got := bytes.Repeat([]byte{0xA5}, len(want))
	if err := (codec{}).Decode(tb.Context(), got, block, nil); err != nil {
		tb.Fatal(err)
	}
	if !bytes.Equal(got, want) {
		tb.Fatal("the block decodes to other bytes")
	}
}

// codedSize makes the round trip, and returns the size of the block.
func codedSize(t *testing.T, level int, data []byte) int {
	t.Helper()
	block, err := encoder{level: level}.Encode(t.Context(), data, nil)
	if err != nil {
		t.Fatal(err)
	}
	checkDecodes(t, block, data)
	return block.Size()
}

func TestHigherLevelsAreSmaller(t *testing.T) {
	data := medley(seeded(1), 12<<10)
	if fast, usual, best := codedSize(t, 1, data), codedSize(t, 2, data), codedSize(t, 3, data); fast <= usual || usual <= best {
		t.Errorf("levels 1, 2 and 3 take %d, %d and %d bytes", fast, usual, best)
	}
}

// Each bound is the information in the data, known from how it is made, with
// some room for learning.
func TestSizesNearKnownInformation(t *testing.T) {
	rng := seeded(2)
	random, strand := noise(rng, 100_000), randomBases(rng, 30_000)
	for _, c := range []struct {
		name string
		data []byte
		most int
	}{
		{"zeros", make([]byte, 4<<20), 200},
		{"noise", random, 100_000 + 1000},
		{"noise twice", slices.Concat(random, []byte("between"), random), 100_000 + 1000},
		{"bases", fasta(strand, 70, "\n"), 30_000 / 4 * 104 / 100},
		{"both strands", slices.Concat(fasta(strand, 70, "\n"), fasta(oppositeStrand(strand), 60, "\r\n")), 30_000 / 4 * 110 / 100},
		// A call of 9 bytes holds 6 bits.
		{"calls", program(rng, 45_000), 5000 * 6 / 8 * 150 / 100},
	} {
		for level := 1; level <= len(levels); level++ {
			if size := codedSize(t, level, c.data); size > c.most {
				t.Errorf("%s at level %d: %d bytes, want at most %d", c.name, level, size, c.most)
			}
		}
	}
}

func TestSquashIsTheLogisticFunction(t *testing.T) {
	for logit := int32(-20 << 20); logit <= 20<<20; logit += 1 << 13 {
		want := 65536 / (1 + math.Exp2(-float64(logit)/(1<<20)))
		if got := squash(logit); got < 1 || got > 65535 || math.Abs(float64(got)-want) > 1.01 {
			t.Fatalf("squash(%d) = %d, want %.2f", logit, got, want)
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	spelled := func(change func(*recipe)) []byte {
		p := paramsFor(2, 100)
		p.preset = 0
		change(&p.recipes[records])
		return p.marshal()
	}
	for name, params := range map[string][]byte{
		"empty":                {},
		"cut short":            {2, 8, 8},
		"left over":            {2, 8, 8, 8, 0},
		"unknown preset":       {4, 8, 8, 8},
		"too many slots":       {2, 27, 8, 8},
		"slots for more bytes": {2, 15, 8, 8},
		"too few slots":        {2, 7, 8, 8},
		"part of a group":      spelled(func(r *recipe) { r.direct = r.direct[1:] }),
		"unknown fact":         spelled(func(r *recipe) { r.gates = []fact{factCount} }),
		"too many ranked":      spelled(func(r *recipe) { r.ranked = uint8(len(r.slots) + 1) }),
		"a key of nothing":     spelled(func(r *recipe) { r.matchKeys = []uint8{0} }),
	} {
		if _, err := (codec{}).DecodeMemory(codecs.Block{Params: params}, 100); !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: got %v, want ErrCorrupt", name, err)
		}
	}
	if _, err := (codec{}).DecodeMemory(codecs.Block{Params: spelled(func(*recipe) {})}, 100); err != nil {
		t.Errorf("the unchanged recipes: %v", err)
	}
}

func BenchmarkEncode(b *testing.B) {
	data := medley(seeded(3), 256<<10)
	for level := 1; level <= len(levels); level++ {
		b.Run(fmt.Sprint("level=", level), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				if _, err := (encoder{level: level}).Encode(b.Context(), data, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestAThoroughEncoderIsSmaller(t *testing.T) {
	data := prose(seeded(5), 2*minSpelledOut)
	for level := 1; level <= defaultLevel; level++ {
		usual := encoder{level: level}.For(content.CodedNumeric).(encoder)
		var sizes []int
		for _, e := range []codecs.Encoder{usual, usual.Thorough()} {
			block, err := e.Encode(t.Context(), data, nil)
			if err != nil {
				t.Fatal(err)
			}
			checkDecodes(t, block, data)
			sizes = append(sizes, block.Size())
		}
		if sizes[1] >= sizes[0] {
			t.Errorf("level %d: %d bytes as usual, and %d if thorough", level, sizes[0], sizes[1])
		}
	}
}

func TestDecodingStopsWhereTheStreamEnds(t *testing.T) {
	src := prose(seeded(7), 8*reportBytes)
	block, err := encoder{level: 1}.Encode(t.Context(), src, nil)
	if err != nil {
		t.Fatal(err)
	}
	block.Payload = block.Payload[:len(block.Payload)/16]
	reached := 0
	err = codec{}.Decode(t.Context(), make([]byte, len(src)), block, func(done int) { reached = done })
	if !errors.Is(err, codecs.ErrCorrupt) || reached > len(src)/4 {
		t.Errorf("it goes on to byte %d: %v", reached, err)
	}
}
