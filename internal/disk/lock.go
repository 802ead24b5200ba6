package disk

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/antidictionary/dcar/format"
)

// A Locked file is one that is to be read and then replaced. Others who would do the same wait.
type Locked struct {
	*os.File
	Info fs.FileInfo
	// path has no symlink at its end.
	path string
}

var errBusy = errors.New("another program is changing it")

// lockPoll is how often a lock is tried. The system's own wait could not be cancelled.
const lockPoll = 50 * time.Millisecond

// Lock opens a regular file, once no one else has it locked. If that takes a wait,
// it first calls waiting. The caller must call Close.
func Lock(ctx context.Context, name string, waiting func()) (*Locked, error) {
	for {
		locked, err := tryLock(name)
		if !errors.Is(err, errBusy) {
			return locked, Cause(err)
		}
		waiting()
		waiting = func() {}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}

func tryLock(name string) (l *Locked, err error) {
	l = &Locked{}
	if l.path, err = filepath.EvalSymlinks(name); err != nil {
		return nil, err
	}
	if info, err := os.Stat(l.path); err == nil && !ModeOf(info).IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	if l.File, err = openLocked(l.path); err != nil {
		return nil, err
	}
	// Whoever had the lock before may have put another file under the name.
	if l.Info, err = l.Stat(); err == nil && !IsNamed(l.Info, l.path) {
		err = errBusy
	}
	if err != nil {
		_ = l.Close() // it was not even read
		return nil, err
	}
	return l, nil
}

// Dir returns the folder that the file is in.
func (l *Locked) Dir() string {
	return filepath.Dir(l.path)
}

// Replace does what [WriteFile] does, and keeps the file's mode and extended attributes
// and, if it may, its owner.
func (l *Locked) Replace(ctx context.Context, write func(io.Writer) error) error {
	dir, err := OpenDir(l.Dir())
	if err != nil {
		return err
	}
	defer dir.Close()
	temp := TempName()
	defer dir.Discard(temp) // unless it has been renamed
	if err := dir.fill(ctx, temp, l.Info, write); err != nil {
		return err
	}
	l.passOnAccess(dir, temp)
	if now, err := os.Stat(l.path); err != nil || !os.SameFile(now, l.Info) || now.Size() != l.Info.Size() || !now.ModTime().Equal(l.Info.ModTime()) {
		return errors.New("another program changed it meanwhile, so it is left as that made it")
	}
	if HoldsOpenFiles {
		_ = l.Close() // if another takes the lock now, the rename fails
	}
	if err := dir.Rename(temp, filepath.Base(l.path), true); err != nil {
		return err
	}
	dir.sync()
	return nil
}

// passOnAccess does as much as the user and the file system allow.
func (l *Locked) passOnAccess(dir Dir, name string) {
	to := filepath.Join(l.Dir(), name)
	if old := Describe(l.Info); old.HasOwner && os.Lchown(to, int(old.UID), int(old.GID)) != nil {
		_ = os.Lchown(to, -1, int(old.GID))
	}
	// Without its ACL, the mode would give the file's group all that the mask allows.
	xattrs, _ := Xattrs(l.path, false)
	xattrs = slices.DeleteFunc(xattrs, func(x format.Xattr) bool { return IsPrivileged(x.Name) })
	if now, err := os.Stat(to); err == nil {
		_ = dir.Restore(name, Attributes{Mode: uint32(l.Info.Mode().Perm()), ModTime: now.ModTime(), Xattrs: xattrs, OnlyTheseACLs: true}, 0)
	}
}
