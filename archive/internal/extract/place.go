package extract

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/internal/disk"
)

var (
	// errPassedOver means that an entry was not made, and that there is nothing to say.
	errPassedOver = errors.New("passed over")
	// errExists is errPassedOver for an entry whose name is taken, and is to stay so.
	errExists   = fmt.Errorf("%w, as it exists", errPassedOver)
	errClash    = errors.New("another entry was unpacked under what is the same name on this disk")
	errIsFolder = errors.New("a folder has its name")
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
		err = u.makeFoldersAbove(e.Path)
	}
	if err == nil {
		s.dir, s.name, err = u.tree.Parent(s.path, func(path string) {
			u.made[path] = madeEntry{kind: entry.Dir, implied: true}
			u.filled(path)
		})
	}
	if err == nil && probe {
		err = u.probe(e, s)
	}
	return s, err
}

// probe decides what becomes of anything that has the destination's name.
func (u *unpacker) probe(e entry.Entry, s *destination) error {
	status, err := s.dir.Lstat(s.name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	switch _, made := u.made[s.path]; {
	case made || u.isOurs(status.ID):
		return errClash
	case u.SkipExisting && !isCutShort(e, status):
		return errExists
	case status.Type.IsDir():
		return errIsFolder
	case !u.Overwrite && !u.SkipExisting:
		return fs.ErrExist
	}
	s.replace = true
	return nil
}

// isCutShort reports whether status is that of e's file as a killed unpack left it.
func isCutShort(e entry.Entry, status disk.Status) bool {
	return e.Type == entry.File && e.Mode&fs.ModeSticky == 0 && status.Type.IsRegular() && status.Mode&disk.Unfinished != 0 && status.Size <= e.Size
}

func (u *unpacker) isOurs(id disk.ID) bool {
	_, ours := u.ours[id]
	return ours
}

// claim records that e was made at its destination.
func (u *unpacker) claim(e entry.Entry, s *destination, id disk.ID) {
	u.made[s.path] = madeEntry{kind: e.Type, stripped: e.Path[:len(e.Path)-len(s.path)]}
	u.ours[id] = struct{}{}
	u.noteWithheld(e)
	if e.Type != entry.Dir {
		u.filled(s.path)
	}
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
			u.notice(e.Path, s.dir.Restore(at, u.attributes(e), entry.ModeBits(e.Type)))
		}
		return err
	})
}
