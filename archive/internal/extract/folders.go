package extract

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/quote"
)

const (
	ownerOnly = 0o700
	// workingMode is a folder's mode while it is being filled.
	workingMode = ownerOnly | disk.Unfinished
	setGID      = 0o2000 // which a folder may inherit
)

// A folder is waiting for its attributes, which it gets when nothing more is made in it.
type folder struct {
	path       string
	attributes disk.Attributes
	// kept says that it was there before, with the entry's mode, as after an earlier
	// unpack. It only gets back the mode if it was opened, and the time if it was filled.
	kept, opened bool
}

// A folderSet is what an unpack knows of the archive's folders.
type folderSet struct {
	waiting []*folder
	kept    map[string]*folder // those of waiting that are, by path on disk
	// filled holds those in which something was made, which may be before their entries come.
	filled map[string]bool
	// onTheWay holds by their paths in the archive the entries that are not selected,
	// until something below one is. Those above lastParent have been made.
	onTheWay   map[string]entry.Entry
	lastParent string
	// private names those that were there before and stay private, unlike their entries.
	private quote.List
}

// passFolder takes the entry of a folder that is not selected.
func (u *unpacker) passFolder(e entry.Entry) error {
	if u.made[u.strip(e.Path)].implied {
		return u.makeFolder(e, false)
	}
	u.folders.onTheWay[e.Path], u.folders.lastParent = e, ""
	return nil
}

// makeFoldersAbove makes those folders above path whose entries were passed.
func (u *unpacker) makeFoldersAbove(path string) error {
	set, parent := &u.folders, entry.Parent(path)
	if len(set.onTheWay) == 0 || parent == set.lastParent {
		return nil
	}
	var above []entry.Entry
	for at := parent; at != ""; at = entry.Parent(at) {
		if e, passed := set.onTheWay[at]; passed {
			above = append(above, e)
			delete(set.onTheWay, at)
		}
	}
	for _, e := range slices.Backward(above) {
		// Any other failure shows when the entry below is made.
		if err := u.makeFolder(e, false); disk.Fatal(err) {
			return err
		}
	}
	set.lastParent = parent
	return nil
}

// makeFolder makes a folder, or uses one that is there. Only one that is selected
// can replace something else.
func (u *unpacker) makeFolder(e entry.Entry, selected bool) error {
	s, err := u.place(e, false)
	if err != nil {
		return err
	}
	f := &folder{path: s.path, attributes: u.attributes(e)}
	if err = s.dir.Mkdir(s.name, workingMode); errors.Is(err, fs.ErrExist) {
		var ours bool
		if ours, err = u.reuseFolder(e, s, f, selected); !ours {
			return err
		}
	} else if err == nil {
		u.filled(s.path)
	}
	if err != nil {
		return err
	}
	status, err := s.dir.Lstat(s.name)
	if err == nil {
		u.claim(e, s, status.ID)
		u.folders.waiting = append(u.folders.waiting, f)
	}
	return err
}

// reuseFolder deals with what has the name of a folder's entry. It reports whether
// that is now a folder which is to get the entry's attributes.
func (u *unpacker) reuseFolder(e entry.Entry, s *destination, f *folder, selected bool) (ours bool, err error) {
	status, err := s.dir.Lstat(s.name)
	unfinished := status.Mode&^setGID == workingMode && (u.isRoot || int(status.UID) == os.Geteuid())
	switch {
	case err != nil || u.made[s.path].kind == entry.Dir:
		return err == nil, err
	case !status.Type.IsDir() && !selected:
		return false, disk.ErrNotDir
	case !status.Type.IsDir() || u.isOurs(status.ID):
		if err := u.probe(e, s); err != nil {
			return false, err
		}
		s.dir.Discard(s.name)
		return true, s.dir.Mkdir(s.name, workingMode)
	case u.Overwrite || unfinished:
		u.open(s, status)
		return true, nil
	case u.folders.kept[s.path] != nil:
	case status.Mode&0o1777 == f.attributes.Mode&0o1777:
		f.kept, f.opened, f.attributes.Mode = true, u.open(s, status), status.Mode
		u.folders.waiting, u.folders.kept[s.path] = append(u.folders.waiting, f), f
	case u.SkipExisting && status.Mode&^setGID == ownerOnly:
		u.folders.private.Add(s.path)
	}
	return false, nil
}

// open lets the owner fill a folder that is read-only, and reports whether it did.
// If it cannot, what goes in the folder fails.
func (u *unpacker) open(s *destination, status disk.Status) bool {
	return !u.isRoot && status.Mode&ownerOnly != ownerOnly && s.dir.Chmod(s.name, workingMode|status.Mode&setGID) == nil
}

// filled notes that something was made at path, which has changed its folder's time.
func (u *unpacker) filled(path string) {
	u.folders.filled[entry.Parent(path)] = true
}

// grace is how long folders go on getting their attributes after cancellation, so
// that an interrupted unpack seldom leaves any unfinished.
const grace = 200 * time.Millisecond

// finishFolders gives folders their attributes, each before the one that holds it.
func (u *unpacker) finishFolders(ctx context.Context) error {
	slices.SortStableFunc(u.folders.waiting, func(a, b *folder) int { return strings.Compare(b.path, a.path) })
	deadline := time.Now().Add(grace)
	for _, f := range u.folders.waiting {
		if err := ctx.Err(); err != nil && time.Now().After(deadline) {
			return err
		}
		dir, name, err := u.tree.Parent(f.path, nil)
		if err == nil {
			err = f.finish(dir, name, u.folders.filled[f.path])
		}
		u.notice(f.path, err)
	}
	if private := &u.folders.private; private.Len() > 0 {
		u.notice("", report.Important(fmt.Errorf("these folders were there already and keep their mode of 700, which is not the archive's: %v", private)))
	}
	return nil
}

func (f *folder) finish(dir disk.Dir, name string, filled bool) error {
	if !f.kept {
		return dir.Restore(name, f.attributes, fs.ModeDir)
	}
	if filled {
		_ = dir.SetModTime(name, f.attributes.ModTime) // not if it is someone else's
	}
	if f.opened {
		return dir.Chmod(name, f.attributes.Mode)
	}
	return nil
}
