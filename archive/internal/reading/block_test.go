package reading

import (
	"errors"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/records"
	_ "github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/format"
)

func TestAStoredBlockIsCheckedButNotCopied(t *testing.T) {
	payload := []byte("as it is")
	d := &decoding{parsed: format.Block{Length: len(payload), Sum: xxhash.Sum64(payload), Payload: payload}}
	if err := d.decode(t.Context(), nil); err != nil || len(d.data) != len(payload) || &d.data[0] != &payload[0] {
		t.Errorf("got %q and %v, want the payload itself", d.data, err)
	}
	wrongSum, wrongLength := d.parsed, d.parsed
	wrongSum.Sum++
	wrongLength.Length++
	for _, block := range []format.Block{wrongSum, wrongLength} {
		d := &decoding{parsed: block}
		if err := d.decode(t.Context(), nil); !errors.Is(err, records.ErrDamaged) || d.data != nil {
			t.Errorf("%+v: got %q and %v, want damage", block, d.data, err)
		}
	}
}
