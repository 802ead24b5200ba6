package disk

import (
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const dirFlags = unix.O_RDONLY | unix.O_DIRECTORY

// statFlags open a file only to describe it, and linkItself opens a symlink so.
const statFlags, linkItself = unix.O_EVTONLY | unix.O_NONBLOCK, unix.O_SYMLINK

func changeTime(stat *syscall.Stat_t) time.Time {
	return time.Unix(stat.Ctimespec.Unix())
}

const errNoXattr = unix.ENOATTR

// pathFrom returns the whole path, for the calls that take no folder.
func pathFrom(_ int, _, whole string) string {
	return whole
}

// mkfifo goes by path, as macOS before 13 has no mkfifoat.
func (d Dir) mkfifo(name string) error {
	return unix.Mkfifo(filepath.Join(d.path, name), 0o600)
}

func (d Dir) renameNoReplace(from, to string) error {
	return unix.RenameatxNp(d.fd, from, d.fd, to, unix.RENAME_EXCL)
}

// syncFile asks the drive to empty its cache too, which fsync on macOS does not.
func syncFile(fd int) error {
	if _, err := unix.FcntlInt(uintptr(fd), unix.F_FULLFSYNC, 0); err == nil {
		return nil
	}
	return unix.Fsync(fd)
}
