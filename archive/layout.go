package archive

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/report"
)

// Layout describes the archive. Like [Reader.List], it decodes no block.
func (r *Reader) Layout(ctx context.Context) (Layout, error) {
	reporter, err := report.New(r.opts)
	if err != nil {
		return Layout{}, err
	}
	layout, err := r.archive.Layout(ctx, reporter)
	layout.Summary = reporter.Summary
	return layout, reporter.Outcome(err)
}
