package disk

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOnlyNearNumbersOfOneStemAreParts(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.001", "a.003", "a.2026", "b.002"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if parts := Volumes(filepath.Join(dir, "a")); len(parts) != 2 || parts[1].Number != 3 {
		t.Errorf("got %v", parts)
	}
}

func TestPartsAreReadBackOnlyAsFarAsTheyAreWritten(t *testing.T) {
	ctx := WithVolumes(t.Context(), 2)
	err := WriteFile(ctx, filepath.Join(t.TempDir(), "a"), false, func(w io.Writer) error {
		_, _ = io.WriteString(w, "abcd")
		got := make([]byte, 4)
		n, err := WrittenVolumes(ctx).ReadAt(got, 1)
		if string(got[:n]) != "bcd" {
			t.Errorf("got %q", got[:n])
		}
		return err
	})
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Error(err)
	}
}

func TestThereIsNoPartAfterTheLastNumber(t *testing.T) {
	w := &volumeWriter{size: 1, temps: make([]string, maxVolumes)}
	if _, err := w.Write([]byte("x")); err == nil || !strings.Contains(err.Error(), "more than 99999 parts") {
		t.Errorf("got %v", err)
	}
}
