package writing

import (
	"fmt"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
)

// A nameTable holds the type of what has each path so far. A folder that holds an
// entry counts, with or without an entry of its own.
type nameTable map[string]entry.Type

// check returns why e could not be unpacked after the entries so far, if it could not.
func (t nameTable) check(e entry.Entry) error {
	if kind, taken := t[e.Path]; taken && (kind != entry.Dir || e.Type != entry.Dir) {
		return report.Wrap(fmt.Sprintf("the archive already has a %v with this path", kind), fs.ErrInvalid, fs.ErrExist)
	}
	for above := entry.Parent(e.Path); above != ""; above = entry.Parent(above) {
		if kind, taken := t[above]; taken && kind == entry.Dir {
			break
		} else if taken {
			return fmt.Errorf("%w: %q is a %v, not a folder", fs.ErrInvalid, above, kind)
		}
	}
	if kind, taken := t[e.Target]; e.Type == entry.HardLink && (!taken || !entry.Linkable(kind)) {
		return fmt.Errorf("%w: the target %q is not an earlier file, symlink or FIFO", fs.ErrInvalid, e.Target)
	}
	return nil
}

// add notes an entry that has passed check.
func (t nameTable) add(e entry.Entry) {
	t[e.Path] = e.Type
	for above := entry.Parent(e.Path); above != "" && t[above] != entry.Dir; above = entry.Parent(above) {
		t[above] = entry.Dir
	}
}
