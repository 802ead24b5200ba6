package report

import (
	"slices"
	"testing"

	"github.com/antidictionary/dcar/format"
)

func recording(reports *[]Progress) *Reporter {
	return newReporter(Limits{}, Options{Progress: func(p Progress) { *reports = append(*reports, p) }})
}

func TestAMeterOnlyMovesOnAndNamesTheRowThatItHasReached(t *testing.T) {
	var got []Progress
	m := recording(&got).Meter([]format.Entry{{Path: "a", Length: 10}, {Path: "b", Length: 30}}, 40, 2)
	first, second := m.Pass(), m.Pass()
	first(10)
	first(4)
	second(20)
	m.Finish()
	m.Finish()
	want := []Progress{{Done: 5, Total: -1, Name: "a"}, {Done: 30, Total: -1, Name: "b"}, {Done: 40, Total: -1, Name: "b"}}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestATotalGrowsOnlyIfItIsKnownAndIsNeverPassed(t *testing.T) {
	var got []Progress
	r := recording(&got)
	r.ExpectMore(7)
	r.Advance(1, "")
	r.Expect(10)
	r.ExpectMore(5)
	r.Advance(1, "")
	r.Advance(20, "")
	if want := []Progress{{Done: 1, Total: -1}, {Done: 1, Total: 10}, {Done: 2, Total: 15}, {Done: 22, Total: 22}}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}
