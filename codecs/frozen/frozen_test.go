package frozen

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "frozen")
	codectest.Test(t, "frozen:level=1")
	codectest.Test(t, "frozen:copies=long")
	codectest.Test(t, "frozen:copies=off,depth=3")
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "frozen", "frozen:copies=off,depth=3") }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func noise(random *rand.Rand, n, values int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(random.IntN(values))
	}
	return data
}

func roundTrip(t *testing.T, spec string, src []byte) codecs.Block {
	t.Helper()
	codec, encoder, err := codecs.Parse(spec)
	check(t, err)
	block, err := encoder.Encode(t.Context(), src, nil)
	check(t, err)
	got := make([]byte, len(src))
	check(t, codec.Decode(t.Context(), got, block, nil))
	if !bytes.Equal(got, src) {
		t.Fatalf("%s: %d bytes do not come back", spec, len(src))
	}
	return block
}

// edited is made of runs of every length from its own past, with new and changed bytes between.
func edited(random *rand.Rand, n int) []byte {
	data := noise(random, 1+random.IntN(50), 256)
	for distance := 1; len(data) < n; {
		if random.IntN(2) == 0 {
			distance = 1 + random.IntN(min(len(data), 1<<random.IntN(18)))
		}
		for range random.IntN(2 << random.IntN(1+random.IntN(16))) {
			data = append(data, data[len(data)-distance])
		}
		data = append(data, data[len(data)-distance]+1)
		data = append(data, noise(random, random.IntN(3), 256)...)
	}
	return data[:n]
}

func TestCopiesOfEveryShapeComeBack(t *testing.T) {
	random := newRandom()
	for _, edge := range []int{longCopy, batch, 2 * batch, maxLength, 1 << 16} {
		for n := edge - 2; n <= edge+2; n++ {
			roundTrip(t, "frozen", edited(random, n))
			roundTrip(t, "frozen", make([]byte, n))
			roundTrip(t, "frozen:level=1", edited(random, n))
			roundTrip(t, "frozen:level=1", make([]byte, n))
			roundTrip(t, "frozen:copies=long", edited(random, n))
		}
	}
	roundTrip(t, "frozen", edited(random, 600_000))
	roundTrip(t, "frozen:level=1", edited(random, 600_000))
}

func TestSizes(t *testing.T) {
	random := newRandom()
	half := noise(random, 50_000, 256)
	// Each record is the last with one byte raised by 1, so the bytes alone are hard to predict.
	records := noise(random, 64, 256)
	for range 2000 {
		records = append(records, records[len(records)-64:]...)
		records[len(records)-1-random.IntN(64)]++
	}
	for _, c := range []struct {
		name, spec string
		src        []byte
		most       int
	}{
		{"one byte", "frozen", []byte("x"), 17},
		{"zeros", "frozen", make([]byte, 1<<20), 200},
		{"noise", "frozen", half, len(half) + 300},
		{"noise twice", "frozen", slices.Concat(half, half), len(half) + 400},
		{"four symbols", "frozen:copies=off", noise(random, 100_000, 4), 25_000 + 150},
		{"noise twice, quickly", "frozen:level=1", slices.Concat(half, half), len(half) + 500},
		{"four symbols, quickly", "frozen:level=1", noise(random, 400_000, 4), 100_000 + 500},
		{"records that change", "frozen", records, 2000 * 3 / 2},
	} {
		if got := roundTrip(t, c.spec, c.src).Size(); got > c.most {
			t.Errorf("%s: %d bytes, want at most %d", c.name, got, c.most)
		}
	}
}

func TestOptions(t *testing.T) {
	// Each symbol is the sum of the two before, so only states of depth 2 predict it.
	src := []byte{0, 1}
	for len(src) < 20_000 {
		src = append(src, (src[len(src)-1]+src[len(src)-2])%10)
	}
	shallow, deep := roundTrip(t, "frozen:copies=off,depth=1", src), roundTrip(t, "frozen:copies=off,depth=2", src)
	if copied := roundTrip(t, "frozen:depth=1", src); shallow.Size() < 3000 || deep.Size() > 300 || copied.Size() > 300 {
		t.Errorf("depth 1 takes %d bytes, depth 2 takes %d, and copies take %d", shallow.Size(), deep.Size(), copied.Size())
	}
	for _, spec := range []string{"frozen:depth=256", "frozen:depth=-1", "frozen:copies=yes", "frozen:level=3"} {
		if _, _, err := codecs.Parse(spec); !errors.Is(err, codecs.ErrOption) {
			t.Errorf("%s: got %v, want a bad option", spec, err)
		}
	}
}

// unlikeItsSample returns text with many states where a sample looks, and between those
// places the same pairs of letters followed by any byte at all.
func unlikeItsSample(n int) []byte {
	const letters = 25
	random := newRandom()
	rule := noise(random, letters*letters, letters)
	src := make([]byte, n)
	for i := 2; i < n; i++ {
		switch sampled := i/sampleRun%4 == 0; {
		case i%3 != 0:
			src[i] = byte(random.IntN(letters))
		case sampled:
			src[i] = letters + rule[int(src[i-2])*letters+int(src[i-1])]
		default:
			src[i] = byte(random.Uint32())
		}
	}
	return src
}

func TestAWalkAddsTheEdgesThatItsSampleLacked(t *testing.T) {
	src := unlikeItsSample(400_000)
	for room, fits := range map[int]bool{quickEdges: true, 50_000: false} {
		block, err := encoder{quick: true, depth: defaultDepth, copies: noCopies, quickEdges: room}.Encode(t.Context(), src, nil)
		check(t, err)
		got := make([]byte, len(src))
		check(t, codec{}.Decode(t.Context(), got, block, nil))
		h, _, err := readHeader(block, len(src))
		check(t, err)
		// With no room for its edges, a graph falls back on depth 1.
		if deep := h.size.States > 1+alphabet; deep != fits || !slices.Equal(got, src) {
			t.Errorf("room for %d edges gives %d states and %d edges, or other bytes", room, h.size.States, h.size.Edges)
		}
	}
}

func TestEveryValueLiesInTheSpanOfItsCode(t *testing.T) {
	inSpan := func(value uint32, s span) error {
		if x := (value - s.base) >> s.shift; x>>s.extra != 0 || s.base+x<<s.shift != value {
			return fmt.Errorf("%d is not in %+v", value, s)
		}
		return nil
	}
	for length := uint32(minLength); length <= maxLength; length++ {
		check(t, inSpan(length, lengthSpans[lengthCode(length)]))
	}
	for distance := uint32(1); distance < 1<<24; distance += 1 + distance>>12 {
		check(t, inSpan(distance, distanceSpans[distanceCode(distance)]))
	}
}

func TestLevelsAreAsTheSpecSays(t *testing.T) {
	for level := uint32(1); level <= 1<<14; level++ {
		if highest := 4*level*level + 1; levelOf(highest) != uint16(level) || levelOf(highest+1) != uint16(level+1) {
			t.Fatalf("level %d does not end at the count %d", level, highest)
		}
	}
}

func TestSharesFollowTheCounts(t *testing.T) {
	counts := []uint32{100_000_000, 40_000, 900, 30, 1, 0}
	edges, sizes := make([]storedEdge, len(counts)), make([]uint16, len(counts))
	for i, count := range counts {
		edges[i].level = levelOf(count)
	}
	divide(sizes, edges)
	sum := 0
	for i, size := range sizes {
		want := float64(counts[i]) / 100_040_931 * totalSlots
		sum += int(size)
		if math.Abs(float64(size)-want) > 1+want/100 || (size == 0) != (counts[i] == 0) {
			t.Errorf("the count %d has %d slots, want about %.1f", counts[i], size, want)
		}
	}
	if sum != totalSlots {
		t.Errorf("the sizes add up to %d", sum)
	}
}

func TestPricesFollowAChangeInTheData(t *testing.T) {
	counts, prices := make([]uint32, 2), make([]price, 2)
	// The first symbol is twice as frequent in all, but the second is all that has come lately.
	for round := range 150 {
		counts[round/100] += 1000
		setPrices(prices, counts)
	}
	if prices[1] > bit/2 || prices[0] < 4*bit {
		t.Errorf("the prices are %v, in units of 1/%d bit", prices, bit)
	}
}
