//go:build !linux && !darwin

package disk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"
)

// A Dir is an open folder. Its methods take the name of something right inside
// it, and never follow a symlink of that name.
type Dir struct {
	root *os.Root
}

// OpenDir opens the folder at path.
func OpenDir(path string) (Dir, error) {
	root, err := os.OpenRoot(path)
	return Dir{root}, Cause(err)
}

func (d Dir) open(name string) (Dir, error) {
	switch status, err := d.Lstat(name); {
	case err != nil:
		return Dir{}, err
	case !status.Type.IsDir():
		return Dir{}, ErrNotDir
	}
	root, err := d.root.OpenRoot(name)
	return Dir{root}, Cause(err)
}

func (Dir) above(ID) (Dir, bool) {
	return Dir{}, false
}

// Close closes the folder.
func (d Dir) Close() {
	_ = d.root.Close() // nothing was written through it
}

func (d Dir) sync() {}

func (d Dir) join(name string) string {
	return filepath.Join(d.root.Name(), name)
}

// id stands in for an inode number. Names that differ only in case share one.
func (d Dir) id(name string) ID {
	return ID{inode: xxhash.Sum64String(strings.ToUpper(d.join(name)))}
}

// Lstat describes what has the name.
func (d Dir) Lstat(name string) (Status, error) {
	info, err := d.root.Lstat(name)
	if err != nil {
		return Status{}, Cause(err)
	}
	mode := ModeOf(info)
	return Status{ID: d.id(name), Type: mode.Type(), Size: info.Size(), ModTime: info.ModTime(), Mode: uint32(mode.Perm())}, nil
}

// Readlink returns a symlink's target, with slashes between its elements.
func (d Dir) Readlink(name string) (string, error) {
	target, err := d.root.Readlink(name)
	return filepath.ToSlash(target), Cause(err)
}

// OpenSource opens a file for reading.
func (d Dir) OpenSource(name string) (*os.File, error) {
	file, err := d.root.Open(name)
	return file, Cause(err)
}

// Sweep does nothing, as a file cannot be held on this system.
func (Dir) Sweep(func(ID) bool) {}

// Mkdir makes a folder.
func (d Dir) Mkdir(name string, mode uint32) error {
	return do("mkdir", func() error { return Cause(d.root.Mkdir(name, fs.FileMode(mode).Perm())) })
}

// Symlink makes a symlink.
func (d Dir) Symlink(name, target string) error {
	if runtime.GOOS == "windows" && !utf8.ValidString(target) {
		return ErrWindowsName
	}
	return do("symlink", func() error { return linkCause(d.root.Symlink(filepath.FromSlash(target), name)) })
}

// Link makes a hard link to what has the name target in from.
func (d Dir) Link(name string, from Dir, target string) error {
	return do("link", func() error { return linkCause(os.Link(from.join(target), d.join(name))) })
}

func linkCause(err error) error {
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// Mkfifo fails, as this system has no FIFOs that can be made here.
func (d Dir) Mkfifo(string) error {
	return fmt.Errorf("a FIFO is an %w on %s", errors.ErrUnsupported, runtime.GOOS)
}

// Discard removes what has the name, if anything does.
func (d Dir) Discard(name string) {
	if err := d.root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
		_ = os.Remove(d.join(name)) // by an older call, which Wine has too
	}
}

func (d Dir) rename(from, to string) error {
	err := d.root.Rename(from, to)
	// Windows replaces no file that is read-only.
	if old, _ := d.Lstat(to); errors.Is(err, fs.ErrPermission) && old.Type.IsRegular() && old.Mode&0o200 == 0 && d.Chmod(to, 0o600) == nil {
		if err = d.root.Rename(from, to); err != nil {
			_ = d.Chmod(to, old.Mode) // the first failure is the one to report
		}
	}
	return linkCause(err)
}

func (d Dir) renameExclusive(from, to string) error {
	return d.renameIfFree(from, to)
}

// Chmod sets the permission bits of a file or folder.
func (d Dir) Chmod(name string, mode uint32) error {
	return Cause(d.root.Chmod(name, fs.FileMode(mode).Perm()))
}

// SetModTime sets the modification time.
func (d Dir) SetModTime(name string, t time.Time) error {
	return Cause(d.root.Chtimes(name, time.Time{}, t))
}

// Restore gives a time and a mode to what has the name, unless it is a symlink.
func (d Dir) Restore(name string, a Attributes, kind fs.FileMode) error {
	if kind == fs.ModeSymlink {
		return nil
	}
	timeErr := d.SetModTime(name, a.ModTime)
	if err := d.Chmod(name, a.Mode); err != nil {
		return fmt.Errorf("its mode could not be set: %w", err)
	}
	if timeErr != nil {
		return fmt.Errorf("its time could not be set: %w", timeErr)
	}
	return nil
}

// A File is a new file that is open for writing.
type File struct {
	file *os.File
}

// Create makes a file. It fails with [fs.ErrExist] if the name is taken.
func (d Dir) Create(name string, mode uint32) (file File, err error) {
	err = do("create", func() error {
		file.file, err = d.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fs.FileMode(mode).Perm())
		return Cause(err)
	})
	return file, err
}

// Hold does nothing, as nothing is swept on this system.
func (File) Hold() (release func()) {
	return func() {}
}

func (f File) Write(p []byte) (n int, err error) {
	err = do("write", func() error {
		n, err = f.file.Write(p)
		return Cause(err)
	})
	return n, err
}

// Extend adds n zeros to the end of the file.
func (f File) Extend(n int64) error {
	size, err := f.file.Seek(n, io.SeekCurrent)
	if err != nil {
		return Cause(err)
	}
	return do("truncate", func() error { return Cause(f.file.Truncate(size)) })
}

func (f File) sync() error {
	return Cause(f.file.Sync())
}

// Close closes the file, and reports a write that failed late.
func (f File) Close() error {
	err := f.file.Close()
	return do("close", func() error { return Cause(err) })
}

// Finish closes the file, which has the name in d, and gives it attributes.
// Failing to set them is a flaw; err means that the content is in doubt.
func (f File) Finish(d Dir, name string, a Attributes) (id ID, flaw, err error) {
	if err := f.Close(); err != nil {
		return ID{}, nil, err
	}
	return d.id(name), d.Restore(name, a, 0), nil
}
