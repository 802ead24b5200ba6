package spill

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestWhatIsAppendedIsReadAnywhere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, memory := range []int64{0, 1001, 2<<20 + 5, 8 << 20} {
		b := New(memory, t.TempDir())
		for at := 0; at < len(data); {
			n := min(random.IntN(400_000), len(data)-at)
			if offset, err := b.Append(data[at : at+n]); offset != int64(at) || err != nil {
				t.Fatalf("memory %d: got %d and %v, want %d", memory, offset, err, at)
			}
			at += n
		}
		for range 100 {
			at, got := random.IntN(len(data)), make([]byte, random.IntN(1<<random.IntN(22)))
			want := data[at:min(at+len(got), len(data))]
			if n, err := b.ReadAt(got, int64(at)); !bytes.Equal(got[:n], want) || (err == io.EOF) != (n < len(got)) { //nolint:errorlint // ReaderAt's contract
				t.Fatalf("memory %d: %d bytes at %d gave %d and %v", memory, len(got), at, n, err)
			}
		}
		b.Close()
	}
}

func TestTheFileHasNoNameAndNothingPlain(t *testing.T) {
	dir := t.TempDir()
	b := New(0, dir)
	defer b.Close()
	if _, err := b.Append(bytes.Repeat([]byte("a secret"), 100_000)); err != nil {
		t.Fatal(err)
	}
	stored, err := io.ReadAll(b.segments[0].file)
	if err != nil || len(stored) < 100_000 || bytes.Contains(stored, []byte("secret")) {
		t.Errorf("the file has %d bytes, and %v; want them enciphered", len(stored), err)
	}
	if names, _ := os.ReadDir(dir); len(names) > 0 && runtime.GOOS != "windows" {
		t.Errorf("the folder holds %v", names)
	}
}

func TestWhatCameBeforeAFailureCanBeRead(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "missing")
	b := New(2, dir)
	defer b.Close()
	if _, err := b.Append([]byte("early")); err != nil {
		t.Fatal(err)
	}
	if _, err := b.Append(make([]byte, 200_000)); err == nil || strings.Count(err.Error(), dir) != 1 {
		t.Errorf("got %v, want an error that names the folder", err)
	}
	got := make([]byte, 5)
	if _, err := b.ReadAt(got, 0); err != nil || string(got) != "early" {
		t.Errorf("got %q and %v", got, err)
	}
}

// smallDisk makes the free space that of a disk of size bytes, which holds the
// buffers' files and as many bytes of output as the result points to.
func smallDisk(t *testing.T, size int64, buffers ...*Buffer) *int64 {
	output := new(int64)
	freeSpaceOf = func(*os.File) int64 {
		free := size - *output
		for _, b := range buffers {
			free -= b.filed - b.start
		}
		return free
	}
	t.Cleanup(func() {
		freeSpaceOf = freeSpace
		for _, b := range buffers {
			b.Close()
		}
	})
	return output
}

// fill appends MiBs that each hold their own number.
func fill(t *testing.T, b *Buffer, count int) {
	t.Helper()
	for i := range count {
		if _, err := b.Append(bytes.Repeat([]byte{byte(i)}, 1<<20)); err != nil {
			t.Fatal(err)
		}
	}
}

func holds(b *Buffer, number int) bool {
	got := make([]byte, 100)
	_, err := b.ReadAt(got, int64(number)<<20)
	return err == nil && bytes.Count(got, []byte{byte(number)}) == len(got)
}

func TestReleasedBytesGiveWayToOutput(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	const size = 100 << 20
	b, cache := New(1<<20, ""), NewCache(1<<20)
	output := smallDisk(t, size, b, cache)
	fill(t, b, 40)
	fill(t, cache, 20)
	b.Release(32 << 20)
	for ; *output < size-10<<20; *output += 1 << 20 {
		MakeRoom(1 << 20)
		if freeSpaceOf(nil) < 1<<20 {
			t.Fatalf("the disk is full after %d bytes", *output)
		}
		if holds(cache, 18) && !holds(b, 0) {
			t.Fatal("the cache did not go first")
		}
	}
	if _, err := b.ReadAt(make([]byte, 1), 0); !errors.Is(err, ErrDropped) || !errors.Is(err, errNoRoom) || !holds(b, 32) {
		t.Errorf("got %v for the oldest byte, or one that was not released is gone", err)
	}
}

func TestACacheKeepsItsLatestBytesWithoutRoom(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	onFullDisk, ring := NewCache(4<<20), NewRing(4<<20)
	smallDisk(t, 1<<20, onFullDisk, ring)
	for _, b := range []*Buffer{onFullDisk, ring} {
		fill(t, b, 10)
		if len(b.segments) > 0 || holds(b, 5) || !holds(b, 6) || !holds(b, 9) {
			t.Errorf("it holds the bytes from %d, in %d files", b.Start(), len(b.segments))
		}
	}
}

func TestDiscardedBytesLeaveTheDisk(t *testing.T) {
	b := New(1<<20, t.TempDir())
	defer b.Close()
	fill(t, b, 30)
	b.Discard(17 << 20)
	if b.Start() != 16<<20 || holds(b, 15) || !holds(b, 17) || !holds(b, 29) {
		t.Errorf("it holds the bytes from %d", b.Start())
	}
}

func TestACacheLeavesHalfTheDiskAndARingAllOfIt(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	cache, ring := NewCache(1<<20), NewRing(1<<20)
	smallDisk(t, 42<<20, cache, ring)
	fill(t, ring, 3)
	fill(t, cache, 20)
	if len(ring.segments) > 0 || len(cache.segments) == 0 || freeSpaceOf(nil) < 31<<20 {
		t.Errorf("the ring has %d files, the cache %d, and %d bytes are free", len(ring.segments), len(cache.segments), freeSpaceOf(nil))
	}
}

func TestAClosedBufferIsForgottenAndTakesNothing(t *testing.T) {
	b := New(0, t.TempDir())
	fill(t, b, 1)
	b.Close()
	_, err := b.Append([]byte("x"))
	if _, known := onDisk.Load(b); known || !errors.Is(err, fs.ErrClosed) {
		t.Errorf("known: %v, error: %v", known, err)
	}
}

func TestTheDiskIsLookedAtOnlyNowAndThen(t *testing.T) {
	b, looks := NewCache(1<<20), 0
	smallDisk(t, 1<<30, b)
	fill(t, b, 3)
	freeSpaceOf = func(*os.File) int64 {
		looks++
		return 1 << 30
	}
	for range 4 * roomStep / 1024 {
		MakeRoom(1024)
	}
	if looks != 4 {
		t.Errorf("there were %d looks", looks)
	}
}

func TestAMissingTemporaryFolderIsNamed(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	for _, name := range []string{"TMPDIR", "TMP", "TEMP"} {
		t.Setenv(name, missing)
	}
	b := New(0, "")
	defer b.Close()
	if _, err := b.Append(make([]byte, 4<<20)); err == nil || !strings.Contains(err.Error(), missing) {
		t.Errorf("got %v", err)
	}
}
