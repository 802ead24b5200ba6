package reading

import (
	"testing"

	"github.com/cespare/xxhash/v2"

	_ "github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/format"
)

func TestAStoredBlockIsCheckedButNotCopied(t *testing.T) {
	payload := []byte("as it is")
	u := &loadedBlock{parsed: format.Block{Length: len(payload), Sum: xxhash.Sum64(payload), Payload: payload}}
	if err := u.decode(t.Context(), nil); err != nil || len(u.data) != len(payload) || &u.data[0] != &payload[0] {
		t.Errorf("got %q and %v, want the payload itself", u.data, err)
	}
	wrongSum, wrongLength := u.parsed, u.parsed
	wrongSum.Sum++
	wrongLength.Length++
	for _, block := range []format.Block{wrongSum, wrongLength} {
		u := &loadedBlock{parsed: block}
		if err := u.decode(t.Context(), nil); err != nil || u.data != nil || u.damage == nil {
			t.Errorf("%+v: got %q and %v, want damage", block, u.data, err)
		}
	}
}
