package report

import (
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/records"
)

// Outcome returns the error that the warnings add up to, joined with failure.
func (r *Reporter) Outcome(failure error) error {
	var damaged, incomplete, differs, skipped error
	if r.counts[Damage]+r.counts[Lost] > 0 {
		damaged = r.damageOutcome()
	}
	if n := r.counts[Failed]; n > 0 {
		incomplete = r.incompleteOutcome(n)
	}
	if n := r.counts[Differs]; n > 0 {
		differs = fmt.Errorf("%w in %s", ErrDiffers, count(n, "entry", "entries"))
	}
	if n := r.counts[Skipped] + r.counts[Changed]; n > 0 && failure == nil {
		skipped = &wrapped{count(n, "input was", "inputs were") + " skipped or changed while being read", []error{ErrSkipped}}
	}
	return Join(failure, damaged, incomplete, differs, skipped)
}

func (r *Reporter) damageOutcome() error {
	e := &wrapped{records.ErrDamaged.Error(), []error{records.ErrDamaged}}
	if r.truncated {
		e.message, e.causes = records.ErrTruncated.Error(), append(e.causes, records.ErrTruncated)
	}
	if first := r.first[Damage]; first != nil {
		e.causes = append(e.causes, first)
	}
	if n := r.counts[Lost]; n > 0 {
		e.message += ": " + count(n, "file is", "files are") + " known to be lost"
	}
	return e
}

func (r *Reporter) incompleteOutcome(n int) error {
	first, link := r.first[Failed], " left out: "
	if n > 1 {
		link = " left out; the first: "
	}
	return &wrapped{count(n, "entry was", "entries were") + link + first.Error(), []error{ErrIncomplete, first}}
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
