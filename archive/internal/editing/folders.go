package editing

import (
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/format"
)

// raiseFolders moves each folder ahead of all that is in it. One that was replaced comes
// after its old files, and a hard link may have taken a place before its own folder.
// An unpack that was stopped in between could not tell that folder from one of the user's.
func (e *Editor) raiseFolders() {
	toCome, raised := map[string]format.Entry{}, map[string]bool{}
	for row := range entriesOf(e.catalogs) {
		if _, again := toCome[row.Path]; row.Type == format.TypeDir && !again {
			toCome[row.Path] = *row
		}
	}
	for _, c := range e.catalogs {
		rows, room := make([]format.Entry, 0, len(c.Rows)), format.MaxEntries-len(c.Rows)
		for _, row := range c.Rows {
			if row.Type == format.TypeDir && raised[row.Path] {
				delete(raised, row.Path)
				c.Edited = true
				continue
			}
			at := len(rows)
			for above := entry.Parent(row.Path); above != "" && !row.Continued && room > 0; above = entry.Parent(above) {
				if folder, late := toCome[above]; late {
					delete(toCome, above)
					rows, raised[above], c.Edited, room = slices.Insert(rows, at, folder), true, true, room-1
				}
			}
			delete(toCome, row.Path)
			rows = append(rows, row)
		}
		c.Rows = rows
	}
}
