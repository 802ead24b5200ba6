package entry

import (
	"context"
	"errors"
	"testing"

	"github.com/antidictionary/dcar/format"
)

// Going through a hole is what notices that the context is done.
func TestAHoleTooLongToBeSummedTakesNoWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for length, want := range map[int64]error{format.MaxSummedHoles: context.Canceled, format.MaxSummedHoles + 1: nil} {
		var sum ContentSum
		sum.Reset()
		if err := sum.Skip(ctx, length); !errors.Is(err, want) || sum.Known() != (want != nil) {
			t.Errorf("%d bytes: %v", length, err)
		}
	}
}
