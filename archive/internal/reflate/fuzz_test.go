package reflate

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
)

func seedFiles() [][]byte {
	text := prose(1, 1500)
	odd, _ := oddMember(text[:600])
	return [][]byte{
		gzipped(text, 6), flushed(slices.Repeat(text, 5), 2000), png(text, 100), odd,
		gzipped(zipped(zlibbed(slices.Repeat(text, 4)), text[:50]), 0), must(os.ReadFile(streamsDir + "zopfli.gz")),
	}
}

func FuzzExpander(f *testing.F) {
	for _, file := range seedFiles() {
		f.Add(file)
	}
	e := NewExpander(Options{MaxContent: LeastMaxContent})
	f.Fuzz(func(t *testing.T, file []byte) {
		ps := expand(t, e, file)
		checkGunzip(t, file, ps)
	})
}

func FuzzRebuild(f *testing.F) {
	add := func(frame []byte, length int) {
		if max(len(frame), length) < windowSize {
			f.Add(frame, uint16(length))
		}
	}
	for _, c := range validFrames() {
		add(c.frame, len(c.output))
	}
	for _, c := range invalidFrames() {
		add(c.frame, c.length)
	}
	for _, file := range seedFiles() {
		if p := expand(f, NewExpander(Options{MaxContent: LeastMaxContent}), file)[0]; p.length > 0 {
			add(p.data, p.length)
		}
	}
	f.Fuzz(func(t *testing.T, frame []byte, length uint16) {
		// Every byte must be written, whatever was there and however many threads write.
		a, b := make([]byte, length), bytes.Repeat([]byte{255}, int(length))
		errA, errB := Rebuild(t.Context(), a, frame, 1), Rebuild(t.Context(), b, frame, 3)
		if errA == nil && (errB != nil || !bytes.Equal(a, b)) || errA != nil && !errors.Is(errB, ErrInvalid) {
			t.Fatalf("two rebuildings differ: %v, %v", errA, errB)
		}
		err := NewGunzip(t.Context(), io.Discard, 1).Frame(frame, int(length))
		if errA == nil && errors.Is(err, ErrInvalid) {
			t.Fatalf("Gunzip refuses a valid frame: %v", err)
		}
	})
}
