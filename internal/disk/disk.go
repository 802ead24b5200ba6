// Package disk is the archive's way to the file system: it makes things inside a
// folder without ever following a symlink, replaces files atomically, and finds
// owners, hard links and holes where the system has them.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/antidictionary/dcar/format"
)

// An ID tells one file from another, whatever names it goes by.
type ID struct {
	device, inode uint64
}

// SameDevice reports whether two files are on one file system, as far as is known.
func (id ID) SameDevice(other ID) bool {
	return id.device == other.device
}

// A Status describes something that is on disk.
type Status struct {
	ID       ID
	Type     fs.FileMode // only its type bits
	Size     int64
	ModTime  time.Time
	Mode     uint32 // the twelve Unix permission bits
	UID, GID uint32
}

// Details is what the system knows of a file beyond its [fs.FileInfo]. Of its
// Status, only the ID and the owner are set.
type Details struct {
	Status
	HasOwner bool
	// Linked says that the file has other names, which have the same ID.
	Linked bool
	// Sparse says that the file takes less room than its size, so it may have holes.
	Sparse bool
	// Allocated is the room that it takes.
	Allocated int64
	// Touched is when it was last made, changed or moved, as far as the system tells.
	Touched time.Time
}

// Attributes are what is restored of an entry beside its content.
type Attributes struct {
	Mode     uint32
	ModTime  time.Time
	UID, GID uint32
	// Owned says to set the owner. The set-uid and set-gid bits are set only once
	// that is done, or they would lend the rights of whoever unpacks.
	Owned  bool
	Xattrs []format.Xattr
	// OnlyTheseACLs says to remove any that was inherited from the folder above.
	OnlyTheseACLs bool
}

// ErrNotDir means that a path leads through a symlink or a file.
var ErrNotDir = errors.New("a symlink or file stands where its folder should")

// Fatal reports whether err is about the disk rather than one name on it, so that
// going on is of no use.
func Fatal(err error) bool {
	return isAny(err, unwritable) || isAny(err, unreadable)
}

// Unreadable reports whether err is what a bad sector gives.
func Unreadable(err error) bool {
	return isAny(err, unreadable)
}

// ClosedPipe reports whether err says that a pipe's reader has gone.
func ClosedPipe(err error) bool {
	return isAny(err, closedPipe)
}

func isAny(err error, targets []error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// Unfinished is the sticky bit. It is of no other use on a file or a private
// folder, so it marks those that an unpack is still filling, or was when it was killed.
const Unfinished = 0o1000

const tempPrefix, partPrefix, tempSuffix = ".dcar-", ".dcar-part-", ".tmp"

// TempName returns a name for something that is not yet whole.
func TempName() string {
	return tempPrefix + strconv.FormatUint(rand.Uint64(), 36) + tempSuffix
}

// PartName is TempName for a file that is being unpacked. See [Dir.Sweep].
func PartName() string {
	return partPrefix + TempName()[len(tempPrefix):]
}

// Fault lets tests fail or watch each call that changes the disk.
var Fault atomic.Pointer[func(operation string) error]

// do makes one call that changes the disk, again if a signal interrupts it.
func do(operation string, call func() error) error {
	return retry(func() error {
		if fault := Fault.Load(); fault != nil {
			if err := (*fault)(operation); err != nil {
				return err
			}
		}
		return call()
	})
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
