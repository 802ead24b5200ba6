package archive

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

// selecting runs an operation on the selected entries, and returns its outcome.
func (r *Reader) selecting(ctx context.Context, sel Selection, run func(*report.Reporter, *selection.Selector) error) (Summary, error) {
	reporter, err := report.New(r.opts)
	if err != nil {
		return Summary{}, err
	}
	selector, err := selection.New(sel)
	if err != nil {
		return Summary{}, err
	}
	if selector.Undecided(false) {
		defer r.archive.Keep(reporter.Limits)()
		preview := r.archive.Preview(ctx, reporter.Limits, selector.Undecided(true))
		_, err = preview.Traverse(ctx, reporter.Silent(), reading.Request{Wants: selector.Wants}, nil)
		if r.archive.IsPipe() {
			err = ctx.Err() // the traversal meets any other failure again, in its place
		}
	}
	if err == nil {
		err = selector.Decide()
	}
	if err == nil {
		err = selector.Check(run(reporter, selector))
		selector.ReportNames(reporter)
	}
	return reporter.Summary, reporter.Outcome(err)
}
