package editing

import (
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/format"
)

// drop takes the old entries with these paths out of their catalogs. Their bytes
// stay in the blocks, unclaimed.
func (e *Editor) drop(paths map[string]bool) {
	heirs := e.findHeirs(paths)
	e.dropXattrs(paths, heirs)
	for _, c := range e.old() {
		kept, unclaimed := c.Rows[:0], 0
		for _, row := range c.Rows {
			changed, stays := settle(&row, paths, heirs)
			c.Edited, e.Changed = c.Edited || changed, e.Changed || changed
			if !stays {
				unclaimed += row.Unclaimed + row.Length
				continue
			}
			if row.Type == format.TypeFile {
				row.Unclaimed, unclaimed = row.Unclaimed+unclaimed, 0
			}
			kept = append(kept, row)
		}
		c.Rows = kept
	}
}

// findHeirs returns, for each entry that goes while hard links to it stay, the path of the first of those.
func (e *Editor) findHeirs(going map[string]bool) map[string]string {
	heirs, linkable := map[string]string{}, map[string]bool{}
	for row := range entriesOf(e.old()) {
		switch {
		case going[row.Path] && entry.Linkable(entry.Type(row.Type)):
			linkable[row.Path] = true
		case !going[row.Path] && row.Type == format.TypeHardLink && linkable[row.Target] && heirs[row.Target] == "":
			heirs[row.Target] = row.Path
		}
	}
	return heirs
}

// settle decides what becomes of a row. An entry that has an heir stays in the
// heir's place and under its name.
func settle(row *format.Entry, going map[string]bool, heirs map[string]string) (changed, stays bool) {
	switch isLink := row.Type == format.TypeHardLink; {
	case heirs[row.Path] != "" && !isLink && row.Type != format.TypeDir:
		row.Path = heirs[row.Path]
		return true, true
	case going[row.Path], isLink && heirs[row.Target] == row.Path:
		return true, false
	case isLink && heirs[row.Target] != "":
		row.Target = heirs[row.Target]
		return true, true
	}
	return false, true
}

// dropWithdrawn takes out every piece of the files that could not be read to their end.
func (e *Editor) dropWithdrawn() {
	for i, c := range e.catalogs {
		if len(c.Rows) == 0 || c.Rows[0].Type != format.TypeWithdrawn {
			continue
		}
		c.Rows, c.Edited = c.Rows[1:], true
		for _, earlier := range slices.Backward(e.catalogs[:i]) {
			last := earlier.Rows[len(earlier.Rows)-1]
			earlier.Rows, earlier.Edited = earlier.Rows[:len(earlier.Rows)-1], true
			if !last.Continued {
				break
			}
		}
	}
}
