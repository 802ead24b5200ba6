package static

import (
	"errors"
	"testing"
)

// In a long run any number of suffixes share maxDepth bits, and maxOpen has room for two.
func TestBranchesAtTheGreatestDepthAreMerged(t *testing.T) {
	var s search
	for range 100 {
		s.attach(&subtree{sides: [2]side{{count: 1}, {count: 2}}}, maxDepth)
	}
	if len(s.open) != 1 || s.open[0].sides != [2]side{{count: 100}, {count: 200}} {
		t.Errorf("%d branches are open, and the first is %+v", len(s.open), s.open[0])
	}
}

func TestTheWalkOfTheSuffixTreeCanBeStopped(t *testing.T) {
	s := search{bits: []byte{0, 1}}
	stop := errors.New("stop")
	if _, err := s.walk([]int32{0, 1}, []int32{0, 0}, func(int, int) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}
