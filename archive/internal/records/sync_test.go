package records

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// A Scanner reads a body in chunks, so the mark is tried at each side of a chunk's end.
func TestABodyThatHoldsTheSyncMarkIsDamage(t *testing.T) {
	const length = 2 * window
	places := []int{0, 1, length - len(format.Sync)}
	for at := window - format.MaxHeader; at <= window; at++ {
		places = append(places, at)
	}
	for _, at := range places {
		body := make([]byte, length)
		copy(body[at:], format.Sync)
		header := format.Header{Kind: 'x', Length: length, Sum: xxhash.Sum64(body)}
		data := append(header.Append([]byte(format.Signature)), body...)
		s := NewScanner(bytes.NewReader(data))
		record, err := s.Next(false)
		if err != nil {
			t.Fatal(err)
		}
		if err := s.Body(nil); !errors.Is(err, ErrDamaged) {
			t.Errorf("with the mark at %d, a scan gives %v", at, err)
		}
		if err := ReadBody(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), record, body); !errors.Is(err, ErrDamaged) {
			t.Errorf("with the mark at %d, ReadBody gives %v", at, err)
		}
	}
}
