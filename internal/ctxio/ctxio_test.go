//go:build unix

package ctxio

import (
	"context"
	"errors"
	"io"
	"os"
	"testing"
	"time"
)

func TestACancelledReadOfAPipeTakesNoLaterByte(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := NewReader(ctx, r).Read(make([]byte, 10)); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatal(err)
	}
	if _, err := w.WriteString("later"); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(r); string(got) != "later" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}
