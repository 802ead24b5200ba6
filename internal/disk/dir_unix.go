//go:build linux || darwin

package disk

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// A Dir is an open folder. Its methods take the name of something right inside
// it, and never follow a symlink of that name.
type Dir struct {
	fd   int
	path string
}

func openAt(dir int, name string, flags int, mode uint32) (fd int, err error) {
	err = retry(func() error {
		fd, err = unix.Openat(dir, name, flags|unix.O_CLOEXEC, mode)
		return err
	})
	return fd, err
}

// OpenDir opens the folder at path.
func OpenDir(path string) (Dir, error) {
	fd, err := openAt(unix.AT_FDCWD, path, dirFlags, 0)
	return Dir{fd, path}, err
}

func (d Dir) open(name string) (Dir, error) {
	fd, err := openAt(d.fd, name, dirFlags|unix.O_NOFOLLOW, 0)
	if errors.Is(err, unix.ENOTDIR) || errors.Is(err, unix.ELOOP) {
		err = ErrNotDir
	}
	return Dir{fd, filepath.Join(d.path, name)}, err
}

// above opens the folder that holds d, if that has the given ID.
func (d Dir) above(id ID) (Dir, bool) {
	dir, err := d.open("..")
	if err != nil {
		return Dir{}, false
	}
	if status, err := dir.Lstat("."); err != nil || status.ID != id {
		dir.Close()
		return Dir{}, false
	}
	return dir, true
}

// Close closes the folder.
func (d Dir) Close() {
	_ = unix.Close(d.fd) // nothing was written through it
}

// sync makes a rename last, where the file system can.
func (d Dir) sync() {
	if fd, err := openAt(d.fd, ".", unix.O_RDONLY, 0); err == nil {
		_ = retry(func() error { return unix.Fsync(fd) })
		_ = unix.Close(fd)
	}
}

var fileTypes = map[uint32]fs.FileMode{
	unix.S_IFDIR: fs.ModeDir, unix.S_IFLNK: fs.ModeSymlink, unix.S_IFIFO: fs.ModeNamedPipe,
	unix.S_IFSOCK: fs.ModeSocket, unix.S_IFBLK: fs.ModeDevice, unix.S_IFCHR: fs.ModeDevice,
}

//nolint:unconvert // the fields' types differ from system to system
func statusOf(stat *unix.Stat_t) Status {
	return Status{
		ID:      ID{uint64(stat.Dev), stat.Ino},
		Type:    fileTypes[uint32(stat.Mode)&unix.S_IFMT],
		Size:    stat.Size,
		ModTime: time.Unix(stat.Mtim.Unix()),
		Mode:    uint32(stat.Mode) & 0o7777,
		UID:     stat.Uid,
		GID:     stat.Gid,
	}
}

// Lstat describes what has the name.
func (d Dir) Lstat(name string) (Status, error) {
	var stat unix.Stat_t
	err := retry(func() error { return unix.Fstatat(d.fd, name, &stat, unix.AT_SYMLINK_NOFOLLOW) })
	return statusOf(&stat), err
}

// Mkdir makes a folder.
func (d Dir) Mkdir(name string, mode uint32) error {
	return do("mkdir", func() error { return unix.Mkdirat(d.fd, name, mode) })
}

// Symlink makes a symlink.
func (d Dir) Symlink(name, target string) error {
	return do("symlink", func() error { return unix.Symlinkat(target, d.fd, name) })
}

// Link makes a hard link to what has the name target in from, even if that is a symlink.
func (d Dir) Link(name string, from Dir, target string) error {
	return do("link", func() error { return unix.Linkat(from.fd, target, d.fd, name, 0) })
}

// Mkfifo makes a FIFO.
func (d Dir) Mkfifo(name string) error {
	return do("mkfifo", func() error { return d.mkfifo(name) })
}

// Discard removes what has the name, if anything does and it is no folder.
func (d Dir) Discard(name string) {
	_ = retry(func() error { return unix.Unlinkat(d.fd, name, 0) })
}

func (d Dir) rename(from, to string) error {
	return unix.Renameat(d.fd, from, d.fd, to)
}

func (d Dir) renameExclusive(from, to string) error {
	err := d.renameNoReplace(from, to)
	if errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return d.renameIfFree(from, to)
	}
	return err
}

// Chmod sets the permission bits of a file or folder.
func (d Dir) Chmod(name string, mode uint32) error {
	return retry(func() error {
		err := unix.Fchmodat(d.fd, name, mode, unix.AT_SYMLINK_NOFOLLOW)
		if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, unix.EPERM) { // Linux before 6.6, or a sandbox
			return unix.Fchmodat(d.fd, name, mode, 0)
		}
		return err
	})
}

// SetModTime sets the modification time.
func (d Dir) SetModTime(name string, t time.Time) error {
	modTime, err := unix.TimeToTimespec(t)
	if err != nil {
		return err
	}
	times := []unix.Timespec{unix.NsecToTimespec(time.Now().UnixNano()), modTime}
	return retry(func() error { return unix.UtimesNanoAt(d.fd, name, times, unix.AT_SYMLINK_NOFOLLOW) })
}

// Restore gives attributes to what has the name and type. A symlink has no mode of its own.
func (d Dir) Restore(name string, a Attributes, kind fs.FileMode) error {
	chown := func() error { return unix.Fchownat(d.fd, name, int(a.UID), int(a.GID), unix.AT_SYMLINK_NOFOLLOW) }
	chmod := func(mode uint32) error {
		if kind == fs.ModeSymlink {
			return nil
		}
		return d.Chmod(name, mode)
	}
	return d.restore(name, a, chown, chmod, d.xattrSetter(name, kind.IsDir()))
}

// restore does all that it can, and returns the first failure.
func (d Dir) restore(name string, a Attributes, chown func() error, chmod func(uint32) error, xattrs xattrSetter) (first error) {
	note := func(what string, err error) {
		if err != nil && first == nil {
			first = fmt.Errorf("its %s could not be set: %w", what, err)
		}
	}
	if a.Owned {
		note("owner", retry(chown))
	}
	if !a.Owned || first != nil {
		a.Mode &^= unix.S_ISUID | unix.S_ISGID
	}
	first = cmp.Or(xattrs.setAll(&a), first) // after the owner, whose change drops capabilities
	note("time", d.SetModTime(name, a.ModTime))
	note("mode", retry(func() error { return chmod(a.Mode) })) // last, as it ends the mark of Unfinished
	return first
}

// A File is a new file that is open for writing. It is a bare descriptor, since
// an os.File costs several more system calls.
type File struct {
	fd int
}

// Create makes a file. It fails with fs.ErrExist if the name is taken.
func (d Dir) Create(name string, mode uint32) (file File, err error) {
	err = do("create", func() error {
		file.fd, err = openAt(d.fd, name, unix.O_WRONLY|unix.O_CREAT|unix.O_EXCL, mode)
		return err
	})
	return file, err
}

func (f File) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		err = do("write", func() error {
			n, err := unix.Write(f.fd, p[written:])
			written += max(0, n)
			if n == 0 && err == nil {
				return io.ErrShortWrite
			}
			return err
		})
	}
	return written, err
}

// Extend adds a hole of n bytes to the end of the file.
func (f File) Extend(n int64) error {
	var size int64
	err := retry(func() (err error) {
		size, err = unix.Seek(f.fd, n, io.SeekCurrent)
		return err
	})
	if err != nil {
		return err
	}
	return do("truncate", func() error { return unix.Ftruncate(f.fd, size) })
}

func (f File) sync() error {
	if err := syncFile(f.fd); !errors.Is(err, unix.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// Close closes the file, and reports a write that failed late.
func (f File) Close() error {
	err := unix.Close(f.fd)
	if errors.Is(err, unix.EINTR) {
		err = nil // it is closed all the same
	}
	return do("close", func() error { return err })
}

// Finish gives attributes to the file, which has the name in d, and closes it.
// Failing to set them is a flaw; err means that the content is in doubt.
func (f File) Finish(d Dir, name string, a Attributes) (id ID, flaw, err error) {
	var stat unix.Stat_t
	if err := retry(func() error { return unix.Fstat(f.fd, &stat) }); err != nil {
		_ = f.Close()
		return ID{}, nil, err
	}
	now := statusOf(&stat)
	chown := func() error {
		if now.UID == a.UID && now.GID == a.GID {
			return nil
		}
		return unix.Fchown(f.fd, int(a.UID), int(a.GID))
	}
	chmod := func(mode uint32) error {
		if now.Mode == mode && len(a.Xattrs) == 0 { // an ACL changes it
			return nil
		}
		return unix.Fchmod(f.fd, mode)
	}
	flaw = d.restore(name, a, chown, chmod, f.setXattr)
	return now.ID, flaw, f.Close()
}
