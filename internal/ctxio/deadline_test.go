package ctxio

import (
	"context"
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"
)

func TestAConnectionIsOfUseAfterACancelledRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := NewReader(ctx, near).Read(make([]byte, 10)); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		go func() {
			_, _ = io.WriteString(far, "later")
			far.Close()
		}()
		if got, err := io.ReadAll(near); string(got) != "later" || err != nil {
			t.Errorf("%q, %v", got, err)
		}
	})
}

// Most readers must not be in use once the call that was given them has returned.
func TestAnOrdinaryReaderIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if n, err := NewReader(ctx, slowReader{}).Read(make([]byte, 10)); n != 10 || err != nil {
			t.Errorf("%d, %v", n, err)
		}
	})
}

type slowReader struct{}

func (slowReader) Read(p []byte) (int, error) {
	time.Sleep(time.Minute)
	return len(p), nil
}
