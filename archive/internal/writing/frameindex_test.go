package writing

import (
	"slices"
	"testing"
)

func TestAFullFrameIndexKeepsTheFramesThatSaveMost(t *testing.T) {
	x := newFrameIndex(10 * placement{{}}.memory())
	for i := range 30 {
		x.add(tag{byte(i)}, placement{{length: 1000 << (i % 6)}})
	}
	x.add(tag{30}, placement{{length: 1000}})
	for i := range 31 {
		if _, kept := x.byTag[tag{byte(i)}]; kept != (i%6 >= 4) {
			t.Errorf("frame %d is kept: %v", i, kept)
		}
	}
}

func TestRunsThatTouchAreOne(t *testing.T) {
	if got := (placement{}).with(10, 5).with(15, 5).with(0, 5); !slices.Equal(got, placement{{10, 10}, {0, 5}}) {
		t.Errorf("got %v", got)
	}
}
