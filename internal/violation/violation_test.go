package violation

import (
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func TestAnOffsetIsInTheBlockUntilItIsPlacedInAFile(t *testing.T) {
	inBlock := New("words", antidict.ForbiddenError{Offset: 19}, true)
	for err, want := range map[*Error]string{inBlock: "in byte 2 of the block", inBlock.InFile(7): "in byte 7"} {
		if !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}
