package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"time"
)

// An unpacker writes entries as "Unpacking safely" in format.md, section 7, asks.
//
// It only ever creates names that are free. So the file system itself says
// when two paths are the same to it, and the earlier entry stays.
type unpacker struct {
	root     *os.Root
	folders  map[string]row  // whose modes and times are set last
	linkable map[string]bool // the files, symlinks and FIFOs restored so far
	xattrs   xattrs
	refused  int

	// A file is a draft until its last piece has come and its sum is checked,
	// so that one that is withdrawn or damaged leaves nothing behind.
	draft     *os.File
	draftName string
}

func newUnpacker(dir string) (*unpacker, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	return &unpacker{
		root:      root,
		folders:   map[string]row{},
		linkable:  map[string]bool{},
		xattrs:    xattrs{rows: map[string][]attribute{}},
		draftName: ".refdecoder-" + rand.Text(),
	}, nil
}

func (u *unpacker) newDraft() (*os.File, error) {
	var err error
	u.draft, err = u.root.OpenFile(u.draftName, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	return u.draft, err
}

// keepDraft makes the draft the file whose last piece is r.
func (u *unpacker) keepDraft(r row, size uint64) error {
	// The size must be set, since a file may end in a hole.
	err := errors.Join(u.draft.Truncate(int64(size)), u.draft.Close())
	u.draft = nil
	if err != nil {
		return err
	}
	u.restore(r)
	return u.dropDraft() // It is still there if the entry was refused.
}

func (u *unpacker) dropDraft() error {
	_ = u.draft.Close() // It may be nil, and its content is of no use.
	u.draft = nil
	if err := u.root.Remove(u.draftName); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// restore makes one entry, or reports why not.
func (u *unpacker) restore(r row) {
	if err := u.create(r); err != nil {
		u.refuse(r, err)
	}
}

func (u *unpacker) refuse(r row, why error) {
	u.refused++
	report(errUnsafe.because(fmt.Sprintf("%q: %q", r.path, why.Error())))
}

func (u *unpacker) create(r row) error {
	if r.entryType() == typeHardLink && !u.linkable[r.target] {
		return errors.New("its target is not an earlier file, symlink or FIFO")
	}
	parent, name, err := u.openParent(r.path)
	if err != nil {
		return err
	}
	defer parent.Close()
	if r.entryType() == typeFolder {
		if err := ensureFolder(parent, name); err != nil {
			return err
		}
		u.folders[r.path] = r
		return nil
	}
	if _, err := parent.Lstat(name); err == nil {
		return errors.New("its path is taken")
	}
	switch r.entryType() {
	case typeHardLink:
		return u.root.Link(r.target, r.path) // It shares its target's attributes.
	case typeFile:
		err = u.root.Rename(u.draftName, r.path)
	case typeSymlink:
		err = parent.Symlink(r.target, name)
	case typeFIFO:
		err = makeFIFO(parent, name)
	}
	if err != nil {
		return err
	}
	u.linkable[r.path] = true
	return u.setAttributes(parent, name, r)
}

// openParent opens the folder that holds a path's last element, and returns
// that element too. It makes the folders that are missing, and follows no symlink.
func (u *unpacker) openParent(path string) (*os.Root, string, error) {
	elements := strings.Split(path, "/")
	for _, name := range elements {
		if name == "" || name == "." || name == ".." {
			return nil, "", errors.New("its path is not clean and relative")
		}
		if !systemKeepsName(name) {
			return nil, "", errors.New("this system cannot hold its name")
		}
	}
	last := len(elements) - 1
	folder, err := u.root.OpenRoot(".")
	for i := 0; i < last && err == nil; i++ {
		folder, err = descend(folder, elements[i])
	}
	return folder, elements[last], err
}

// descend closes parent, and opens the folder name in it.
func descend(parent *os.Root, name string) (*os.Root, error) {
	defer parent.Close()
	if err := ensureFolder(parent, name); err != nil {
		return nil, err
	}
	return parent.OpenRoot(name)
}

func ensureFolder(parent *os.Root, name string) error {
	info, err := parent.Lstat(name)
	if err != nil {
		return parent.Mkdir(name, 0o777)
	}
	if !info.IsDir() {
		return errors.New("a symlink or a file is in the place of a folder")
	}
	return nil
}

// setAttributes leaves out set-uid and set-gid, because no owner is set.
func (u *unpacker) setAttributes(parent *os.Root, name string, r row) error {
	u.xattrs.set(parent, name, r.path)
	if err := setTime(parent, name, time.Unix(r.seconds, r.nanoseconds)); err != nil {
		return err
	}
	if r.entryType() == typeSymlink {
		return nil // Chmod would change what it points to.
	}
	mode := fs.FileMode(r.mode) & fs.ModePerm
	if r.mode&0o1000 != 0 {
		mode |= fs.ModeSticky
	}
	return parent.Chmod(name, mode)
}

// close finishes the folders, and fails if any entry was refused.
func (u *unpacker) close() error {
	defer u.root.Close()
	err := u.dropDraft()
	// A folder comes after what is in it, since its mode may shut the way there.
	for _, path := range slices.Backward(slices.Sorted(maps.Keys(u.folders))) {
		if err := u.finishFolder(u.folders[path]); err != nil {
			u.refuse(u.folders[path], err)
		}
	}
	if err == nil && u.refused > 0 {
		return errUnsafe.because(fmt.Sprintf("entries refused: %d", u.refused))
	}
	return err
}

func (u *unpacker) finishFolder(r row) error {
	parent, name, err := u.openParent(r.path)
	if err != nil {
		return err
	}
	defer parent.Close()
	return u.setAttributes(parent, name, r)
}
