package inputs

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// DryRun reports the entries that [Write] would add and those that it would
// skip. It opens files, but reads none.
func DryRun(ctx context.Context, found []*Input, reporter *report.Reporter) error {
	firstName := map[disk.ID]string{}
	for _, in := range found {
		if err := ctx.Err(); err != nil {
			return err
		}
		e := in.Entry()
		if first, seen := firstName[in.ID]; in.Linked && seen {
			e.Type, e.Target = entry.HardLink, first
		} else if e.Type == entry.File && !in.IsStream() {
			file, err := in.Open()
			if err != nil {
				reporter.Warn(report.Skipped, in.Source(), disk.Cause(err))
				continue
			}
			e.Size = file.Size()
			file.Close()
		}
		if in.Linked && e.Type != entry.HardLink {
			firstName[in.ID] = e.Path
		}
		reporter.Visit(e)
	}
	return nil
}
