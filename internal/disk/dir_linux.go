package disk

import (
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// O_PATH opens a folder that may be entered but not listed.
const dirFlags = unix.O_PATH | unix.O_DIRECTORY

// statFlags open a file only to describe it, and linkItself opens a symlink so.
const statFlags, linkItself = unix.O_PATH, unix.O_NOFOLLOW

func changeTime(stat *syscall.Stat_t) time.Time {
	return time.Unix(stat.Ctim.Unix())
}

const errNoXattr = unix.ENODATA

// pathFrom returns a path to name in dir, for the calls that take no folder.
func pathFrom(dir int, name, _ string) string {
	if dir == unix.AT_FDCWD {
		return name
	}
	return "/proc/self/fd/" + strconv.Itoa(dir) + "/" + name
}

func (d Dir) mkfifo(name string) error {
	return unix.Mkfifoat(d.fd, name, 0o600)
}

func (d Dir) renameNoReplace(from, to string) error {
	return unix.Renameat2(d.fd, from, d.fd, to, unix.RENAME_NOREPLACE)
}

func syncFile(fd int) error {
	return unix.Fsync(fd)
}
