// Package disk is the archive's way to the file system: it makes things inside a
// folder without ever following a symlink, replaces files atomically, and finds
// owners, hard links and holes where the system has them.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"
)

// An ID tells one file from another, whatever names it goes by.
type ID struct {
	device, inode uint64
}

// A Status describes something that is on disk.
type Status struct {
	ID       ID
	IsDir    bool
	Mode     uint32 // the twelve Unix permission bits
	UID, GID uint32
}

// Details is what the system knows of a file beyond its [fs.FileInfo].
type Details struct {
	Status
	HasOwner bool
	// Linked says that the file has other names, which have the same ID.
	Linked bool
	// Sparse says that the file takes less room than its size, so it may have holes.
	Sparse bool
}

// Attributes are what is restored of an entry beside its content.
type Attributes struct {
	Mode     uint32
	ModTime  time.Time
	UID, GID uint32
	// Owned says to set the owner. The set-uid and set-gid bits are set only once
	// that is done, or they would lend the rights of whoever unpacks.
	Owned bool
}

// ErrNotDir means that a path leads through a symlink or a file.
var ErrNotDir = errors.New("a symlink or file stands where its folder should")

// Fatal reports whether err is about the disk rather than one name on it, so that
// going on is of no use.
func Fatal(err error) bool {
	for _, fatal := range [...]error{syscall.ENOSPC, syscall.EDQUOT, syscall.EROFS, syscall.EIO} {
		if errors.Is(err, fatal) {
			return true
		}
	}
	return false
}

// TempName returns a name for something that is not yet whole.
func TempName() string {
	return ".dcar-" + strconv.FormatUint(rand.Uint64(), 36) + ".tmp"
}

// Fault lets tests fail or watch each call that changes the disk.
var Fault atomic.Pointer[func(operation string) error]

// do makes one call that changes the disk, again if a signal interrupts it.
func do(operation string, call func() error) error {
	if fault := Fault.Load(); fault != nil {
		if err := (*fault)(operation); err != nil {
			return err
		}
	}
	return retry(call)
}

func retry(call func() error) error {
	for {
		if err := call(); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}

// Cause strips from err the operation and the path, which callers put better. It
// never turns a failure into the end of an input.
func Cause(err error) error {
	if pathErr, ok := err.(*fs.PathError); ok && pathErr.Err != io.EOF { //nolint:errorlint // only an outermost one is stripped
		return pathErr.Err
	}
	return err
}

// renameIfFree is for file systems that cannot rename without replacing.
func (d Dir) renameIfFree(from, to string) error {
	if _, err := d.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return d.rename(from, to)
}

// Rename renames within the folder. Unless replace is set, it fails with
// [fs.ErrExist] if the new name is taken.
func (d Dir) Rename(from, to string, replace bool) error {
	return do("rename", func() error {
		if replace {
			return d.rename(from, to)
		}
		return d.renameExclusive(from, to)
	})
}
