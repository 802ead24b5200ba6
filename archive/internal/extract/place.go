package extract

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/internal/disk"
)

var (
	// errPassedOver means that an entry was not made, and that there is nothing to say.
	errPassedOver = errors.New("passed over")
	errClash      = errors.New("another entry was unpacked under what is the same name on this disk")
	errIsFolder   = errors.New("a folder has its name")
)

// A destination is where an entry goes.
type destination struct {
	// dir is valid until another entry is placed.
	dir        disk.Dir
	name, path string
	// replace says that something has the name, and is to be replaced.
	replace bool
}

// place finds an entry's destination, making the folders above it. If probe is set, it
// also makes sure that the name can be had.
func (u *unpacker) place(e entry.Entry, probe bool) (*destination, error) {
	s := &destination{path: u.strip(e.Path)}
	err := disk.CheckPath(s.path)
	if err == nil {
		s.dir, s.name, err = u.tree.Parent(s.path, func(path string) { u.made[path] = madeEntry{kind: entry.Dir} })
	}
	if err == nil && probe {
		err = u.probe(s)
	}
	return s, err
}

// probe decides what becomes of anything that has the destination's name.
func (u *unpacker) probe(s *destination) error {
	status, err := s.dir.Lstat(s.name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	_, ours := u.ours[status.ID]
	switch _, made := u.made[s.path]; {
	case made || ours:
		return errClash
	case u.SkipExisting:
		return errPassedOver
	case status.IsDir:
		return errIsFolder
	case !u.Overwrite:
		return fs.ErrExist
	}
	s.replace = true
	return nil
}

// claim records that e was made at its destination.
func (u *unpacker) claim(e entry.Entry, s *destination, id disk.ID) {
	u.made[s.path] = madeEntry{kind: e.Type, stripped: e.Path[:len(e.Path)-len(s.path)]}
	u.ours[id] = struct{}{}
}

// makeNode makes something without content, by a call that makes it at a given name.
func (u *unpacker) makeNode(e entry.Entry, create func(s *destination, at string) error) error {
	s, err := u.place(e, true)
	if err != nil {
		return err
	}
	at := s.name
	if s.replace {
		at = disk.TempName()
	}
	if err := create(s, at); err != nil {
		return err
	}
	if s.replace {
		if err := s.dir.Rename(at, s.name, true); err != nil {
			s.dir.Discard(at)
			return err
		}
	}
	status, err := s.dir.Lstat(s.name)
	u.claim(e, s, status.ID)
	return err
}

// makeSpecial makes a symlink or a FIFO.
func (u *unpacker) makeSpecial(e entry.Entry) error {
	return u.makeNode(e, func(s *destination, at string) (err error) {
		if e.Type == entry.Symlink {
			err = s.dir.Symlink(at, e.Target)
		} else {
			err = s.dir.Mkfifo(at)
		}
		if err == nil {
			u.notice(e.Path, s.dir.Restore(at, u.attributes(e), e.Type == entry.Symlink))
		}
		return err
	})
}

// A folder is waiting for its attributes.
type folder struct {
	path       string
	attributes disk.Attributes
}

// ownerOnly is a folder's mode while it is being filled.
const ownerOnly = 0o700

func (u *unpacker) makeFolder(e entry.Entry) error {
	s, err := u.place(e, false)
	if err != nil {
		return err
	}
	if err = s.dir.Mkdir(s.name, ownerOnly); errors.Is(err, fs.ErrExist) {
		var kept bool
		if kept, err = u.reuseFolder(s); kept {
			return nil
		}
	}
	if err != nil {
		return err
	}
	status, err := s.dir.Lstat(s.name)
	if err == nil {
		u.claim(e, s, status.ID)
		u.folders = append(u.folders, folder{s.path, u.attributes(e)})
	}
	return err
}

// reuseFolder deals with what has the name of a folder's entry. It reports whether
// that is a folder which is to keep its own attributes.
func (u *unpacker) reuseFolder(s *destination) (kept bool, err error) {
	status, err := s.dir.Lstat(s.name)
	_, ours := u.ours[status.ID]
	switch made := u.made[s.path]; {
	case err != nil || made.kind == entry.Dir:
		return false, err
	case !status.IsDir || ours:
		if err := u.probe(s); err != nil {
			return false, err
		}
		s.dir.Discard(s.name)
		return false, s.dir.Mkdir(s.name, ownerOnly)
	case u.Overwrite && status.Mode&ownerOnly != ownerOnly:
		_ = s.dir.Chmod(s.name, status.Mode|ownerOnly) // if this fails, so will what goes in it
	}
	return !u.Overwrite, nil
}

// grace is how long folders go on getting their attributes after cancellation, so
// that an interrupted unpack seldom leaves any at ownerOnly.
const grace = 200 * time.Millisecond

// finishFolders gives folders their attributes, each before the one that holds it.
func (u *unpacker) finishFolders(ctx context.Context) error {
	slices.SortStableFunc(u.folders, func(a, b folder) int { return strings.Compare(b.path, a.path) })
	deadline := time.Now().Add(grace)
	for _, f := range u.folders {
		if err := ctx.Err(); err != nil && time.Now().After(deadline) {
			return err
		}
		dir, name, err := u.tree.Parent(f.path, nil)
		if err == nil {
			err = dir.Restore(name, f.attributes, false)
		}
		u.notice(f.path, err)
	}
	return nil
}
