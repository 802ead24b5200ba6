package inputs

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/quote"
)

// Xattrs returns the extended attributes of what was found, if they are to be
// stored. If not, it names the inputs that have some, and returns none.
func (f *Finder) Xattrs(ctx context.Context, store bool) (xattrs.Set, error) {
	var rows []format.XattrRow
	var unstored quote.List
	var size int64
	for _, in := range f.found {
		switch {
		case ctx.Err() != nil:
			return xattrs.Set{}, ctx.Err()
		case in.IsStream():
		case !store && in.hasXattrs():
			unstored.Add(in.Source())
		case store:
			if row := f.rowOf(in); len(row.Xattrs) > 0 {
				rows, size = append(rows, row), size+xattrs.Size(row)
			}
			if err := f.reporter.CheckMemory("keeping the extended attributes", size); err != nil {
				return xattrs.Set{}, err
			}
		}
	}
	f.caution(&unstored, "ACLs and extended attributes are stored only with --xattrs, and these have some")
	if store && !disk.HasXattrs {
		f.reporter.Warn(report.Notice, "", report.Important(errors.New("ACLs and extended attributes cannot be read on this system")))
	}
	return xattrs.New(rows, !disk.HasXattrs), nil
}

func (in *Input) hasXattrs() bool {
	names, _ := disk.XattrNames(in.Source(), in.followed) // they are not asked for
	return slices.ContainsFunc(names, func(name string) bool { return !disk.IsLabel(name) })
}

func (f *Finder) rowOf(in *Input) format.XattrRow {
	all, err := disk.Xattrs(in.Source(), in.followed)
	row := format.XattrRow{Path: in.storedPath(), Xattrs: all}
	if !xattrs.Fit(row) {
		row.Xattrs, err = nil, fmt.Errorf("they have over %d bytes", format.MaxTable)
	}
	if err != nil {
		f.reporter.Warn(report.Changed, in.Source(), fmt.Errorf("not all its extended attributes are stored: %w", err))
	}
	return row
}
