package spill

import (
	"bytes"
	"io"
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
	for _, memory := range []int64{0, 1001, chunkSize + 5, 8 << 20} {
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
	if _, err := b.Append(bytes.Repeat([]byte("a secret"), tailSize)); err != nil {
		t.Fatal(err)
	}
	stored, err := io.ReadAll(b.file)
	if err != nil || len(stored) < tailSize || bytes.Contains(stored, []byte("secret")) {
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
	if _, err := b.Append(make([]byte, 2*tailSize)); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v, want an error that names the folder", err)
	}
	got := make([]byte, 5)
	if _, err := b.ReadAt(got, 0); err != nil || string(got) != "early" {
		t.Errorf("got %q and %v", got, err)
	}
}
