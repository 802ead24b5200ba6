package archive

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

// selecting runs an operation on the selected entries, and returns its outcome.
func (r *Reader) selecting(
	ctx context.Context, sel Selection, run func(*reading.Archive, *report.Reporter, *selection.Selector) error,
) (Summary, error) {
	reporter, err := report.New(r.opts)
	if err != nil {
		return Summary{}, err
	}
	selector, err := selection.New(sel)
	if err != nil {
		return Summary{}, err
	}
	archive := r.archive
	if archive.IsPipe() && selector.Undecided(true) {
		var release func()
		if archive, release, err = archive.Spool(ctx, reporter); err != nil {
			return Summary{}, err
		}
		defer release()
	}
	if !archive.IsPipe() && selector.Undecided(false) {
		err = archive.List(ctx, reporter.Silent(), func(path string, folder bool) bool {
			selector.Wants(path, folder)
			return false
		}, nil)
	}
	if err == nil {
		err = selector.Decide()
	}
	if err == nil {
		err = selector.Check(run(archive, reporter, selector))
		selector.ReportNames(reporter)
	}
	return reporter.Summary, reporter.Outcome(err)
}
