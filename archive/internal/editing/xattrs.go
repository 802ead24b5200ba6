package editing

import (
	"slices"

	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// HasXattrs reports whether the archive has any extended attributes.
func (e *Editor) HasXattrs() bool {
	return len(e.xattrs.Rows) > 0
}

// dropXattrs takes out the extended attributes of the entries that go, or passes them to their heirs.
func (e *Editor) dropXattrs(going map[string]bool, heirs map[string]string) {
	isHeir := map[string]bool{}
	for _, heir := range heirs {
		isHeir[heir] = true
	}
	var rows []format.XattrRow
	for _, row := range e.xattrs.Rows {
		if heir := heirs[row.Path]; heir != "" {
			rows = append(rows, format.XattrRow{Path: heir, Xattrs: row.Xattrs})
		} else if !going[row.Path] && !isHeir[row.Path] {
			rows = append(rows, row)
		}
	}
	e.xattrs = xattrs.New(rows, e.xattrs.Partial)
}

// addXattrs takes in the attributes of the entries that were added.
func (a *Addition) addXattrs(added map[string]bool) {
	if a.newXattrs == nil {
		a.xattrs.Partial = a.xattrs.Partial || len(added) > 0
		return
	}
	rows := a.xattrs.Rows
	for _, row := range a.newXattrs.Rows {
		if added[row.Path] {
			rows = append(rows, row)
		}
	}
	// An archive with no rows does not say that its entries had no attributes.
	a.xattrs = xattrs.New(rows, a.xattrs.Partial || a.newXattrs.Partial || len(a.inventory.Xattrs.Rows) == 0)
}

// sameXattrs reports whether an input's attributes, if they are to be stored, are those of an old entry.
func (a *Addition) sameXattrs(path string, old *oldEntry) bool {
	if a.newXattrs == nil {
		return true
	}
	have, _ := a.xattrs.Of(old.Path)
	want, _ := a.newXattrs.Of(path)
	return slices.Equal(have, want)
}
