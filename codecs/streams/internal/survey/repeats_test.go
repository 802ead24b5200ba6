package survey

import (
	"math/rand/v2"
	"testing"
)

// drawn returns n bytes of words of 64 random bytes, each picked from those that pool names for its place.
func drawn(n int, pool func(at int) (first, size int)) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, n)
	for at := 0; at < n; at += 64 {
		first, size := pool(at)
		_, _ = rand.NewChaCha8(seedOf(first + random.IntN(size))).Read(data[at : at+64])
	}
	return data
}

func seedOf(n int) [32]byte { return [32]byte{byte(n), byte(n >> 8), byte(n >> 16), byte(n >> 24)} }

func TestRepeatsAndDriftOfKnownSources(t *testing.T) {
	const n = 1 << 20
	for _, c := range []struct {
		name           string
		pool           func(at int) (first, size int)
		repeats, drift float64
	}{
		{"no word twice", func(int) (int, int) { return 0, 1 << 30 }, 0, 0},
		{"frequent words", func(int) (int, int) { return 0, 100 }, 0, 0},
		// Of 16,384 words from 4,096, three quarters have been seen. 57 of a word's 64 places start 8 bytes inside it.
		{"rare words", func(int) (int, int) { return 0, n / 256 }, 0.75 * 57 / 64, 0},
		{"new words every 64 KiB", func(at int) (int, int) { return at >> 16 * 8, 8 }, 0, 0.9},
	} {
		data := drawn(n, c.pool)
		if got := RareRepeats(data, 8, 4<<10); got < c.repeats-0.1 || got > c.repeats+0.1 {
			t.Errorf("%s: the share of rare repeats is %.2f, want %.2f", c.name, got, c.repeats)
		}
		if got := Drift(data); got < c.drift-0.1 || got > c.drift+0.1 {
			t.Errorf("%s: the drift is %.2f, want %.2f", c.name, got, c.drift)
		}
	}
}
