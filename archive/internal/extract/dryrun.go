package extract

import (
	"errors"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// dryRun takes an entry in a dry run, which only looks at the disk.
func (u *unpacker) dryRun(e entry.Entry) error {
	if !u.isSelected(e) {
		return nil
	}
	s := &destination{path: u.strip(e.Path)}
	err := disk.CheckPath(s.path)
	if err == nil && e.Type == entry.HardLink {
		err = checkLinkTarget(e)
	}
	if err == nil {
		err = u.foresee(e, s)
	}
	if err == nil {
		u.made[s.path] = madeEntry{kind: e.Type, stripped: e.Path[:len(e.Path)-len(s.path)]}
	}
	return u.settle(e, err)
}

// foresee returns what would keep an entry from being made.
func (u *unpacker) foresee(e entry.Entry, s *destination) (err error) {
	if made, taken := u.made[s.path]; taken && (made.kind != entry.Dir || e.Type != entry.Dir) {
		return errClash
	}
	above, known := madeEntry{}, false
	for at := entry.Parent(s.path); at != "" && !known; at = entry.Parent(at) {
		above, known = u.made[at]
	}
	if known && above.kind != entry.Dir {
		return disk.ErrNotDir
	}
	if u.tree == nil {
		return nil
	}
	s.dir, s.name, err = u.tree.Parent(s.path, nil)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, disk.ErrNotDir) && known && u.Overwrite:
		return nil
	case err != nil:
		return err
	}
	if status, err := s.dir.Lstat(s.name); err == nil && status.Type.IsDir() && e.Type == entry.Dir {
		return nil
	}
	return u.probe(e, s)
}

// openTreeToLook leaves the tree nil if its folder is missing.
func (u *unpacker) openTreeToLook() (err error) {
	if u.tree, err = disk.OpenTree(u.dir); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return report.About(u.dir, disk.Cause(err))
	}
	return nil
}
