package repeats

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// A memoryStore rebuilds what it is told.
type memoryStore struct {
	stored, rebuilt []byte
	references      int
	// doubts is how many matches it is yet to refuse, and looks counts the calls of After.
	doubts, looks int
}

func (s *memoryStore) Bounds() (open, next int64) { return int64(len(s.stored)), int64(len(s.stored)) }

func (s *memoryStore) After(address int64, n int) []byte {
	s.looks++
	rest := s.stored[min(int(address), len(s.stored)):]
	return rest[:min(n, len(rest))]
}

func (s *memoryStore) Before(address int64, n int) []byte {
	return s.stored[max(0, int(address)-n):address]
}

func (s *memoryStore) Confirm(int64, []byte) bool {
	s.doubts--
	return s.doubts < 0
}

func (s *memoryStore) Keep(p []byte) {
	s.stored, s.rebuilt = append(s.stored, p...), append(s.rebuilt, p...)
}

func (s *memoryStore) Refer(address int64, n int) {
	s.rebuilt, s.references = append(s.rebuilt, s.stored[address:][:n]...), s.references+1
}

func split(t testing.TB, memory int64, files ...[]byte) *memoryStore {
	t.Helper()
	return splitInto(t, &memoryStore{}, memory, files...)
}

func splitInto(t testing.TB, s *memoryStore, memory int64, files ...[]byte) *memoryStore {
	t.Helper()
	f := New(s, memory)
	defer f.Free()
	for _, file := range files {
		for f.BeginFile(false); len(file) > MaxWindow; {
			file = file[f.Split(file[:MaxWindow], false):]
		}
		f.Split(file, true)
	}
	if !bytes.Equal(s.rebuilt, slices.Concat(files...)) {
		t.Fatal("the verdicts do not add up to the files")
	}
	return s
}

func noise(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func TestAnchorsAreThoseOfThePlainHash(t *testing.T) {
	data, bound := noise(1, 20_000), uint64(1)<<59
	var plain, rolling uint64
	for at, last, i := 0, 0, 0; i < len(data); i++ {
		if plain = plain<<1 + gear[data[i]]; plain < bound && i+1-last >= leastGap {
			if at, rolling = nextAnchor(data, at, rolling, bound); at != i+1 || rolling != plain {
				t.Fatalf("got an anchor at %d, want one at %d", at, i+1)
			}
			last = at
		}
	}
}

func TestAThinnedIndexStillFindsALongRepeat(t *testing.T) {
	first, between := noise(1, 1<<20), noise(2, 8<<20)
	// The index has room for 512 anchors, one for each 18 KiB.
	if s := split(t, 0, first, between, first[5:]); len(s.stored) > len(between)+len(first)*101/100 {
		t.Errorf("%d bytes of the repeat are stored", len(s.stored)-len(between)-len(first))
	}
}

func TestAShortRepeatIsLeftToTheCodec(t *testing.T) {
	first := noise(1, 100_000)
	if s := split(t, 1<<20, first, slices.Concat(noise(2, 9000), first[500:900], noise(3, 9000)), first[:100]); s.references > 0 {
		t.Errorf("there are %d references", s.references)
	}
}

func TestAReferenceFollowsOnPastChangedHeaders(t *testing.T) {
	first := noise(1, 200_000)
	second := slices.Clone(first)
	for at := 4096; at < len(second)-512; at += 1024 {
		second[at], second[at+100] = ^second[at], ^second[at+100]
	}
	if s := split(t, 1<<20, first, second); len(s.stored) > len(first)+400 {
		t.Errorf("%d bytes of the second are stored", len(s.stored)-len(first))
	}
}

func TestPeriodicDataMakesFewReferences(t *testing.T) {
	for _, period := range []int{1, 2, 7, 300, 5000} {
		if s := split(t, 1<<20, bytes.Repeat(noise(1, period), 2<<20/period)); s.references > 2<<20/4000 {
			t.Errorf("a period of %d makes %d references", period, s.references)
		}
	}
}

func TestALongRunOfOneByteIsARepeat(t *testing.T) {
	zeros, spaces := make([]byte, 3<<20), bytes.Repeat([]byte{' '}, 200_001)
	s := split(t, 1<<20, slices.Concat(noise(1, 999), zeros, spaces, noise(2, 999), zeros[:leastRun+batchSize]), spaces)
	if len(s.stored) > 2*999+2*storedRun+10_000 {
		t.Errorf("%d bytes are stored", len(s.stored))
	}
}

func TestForgottenAnchorsMakeRoom(t *testing.T) {
	f := New(&memoryStore{}, 0)
	defer f.Free()
	for i := range int64(100) {
		f.Forget(i << 15)
		f.Learn(noise(byte(i), 1<<15), i<<15)
	}
	if f.index.spacing() > 1<<anchorBits {
		t.Errorf("the index has been thinned to one anchor in %d bytes", f.index.spacing())
	}
}

func BenchmarkSplit(b *testing.B) {
	data := noise(1, 64<<20)
	s := &memoryStore{stored: make([]byte, 0, len(data)), rebuilt: make([]byte, 0, len(data))}
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		s.stored, s.rebuilt = s.stored[:0], s.rebuilt[:0]
		f := New(s, 256<<20)
		for rest := data; len(rest) > MaxWindow; {
			rest = rest[f.Split(rest[:MaxWindow], false):]
		}
		f.Free()
	}
}

func TestNewBytesAreNotComparedWithAnything(t *testing.T) {
	if s := split(t, 1<<20, noise(1, 50_000), noise(2, 50_000)); s.looks > 0 {
		t.Errorf("the store was read %d times", s.looks)
	}
}

func TestAMatchThatIsRefusedIsStoredAndTheNextIsFound(t *testing.T) {
	a, b := noise(1, 3000), noise(2, 3000)
	s := splitInto(t, &memoryStore{doubts: 1}, 1<<20, a, b, slices.Concat(noise(3, 1000), a, noise(4, 1000), b))
	if s.references != 1 || len(s.stored) != 11_000 {
		t.Errorf("%d references, and %d bytes stored", s.references, len(s.stored))
	}
}
