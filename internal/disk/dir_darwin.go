package disk

import (
	"path/filepath"

	"golang.org/x/sys/unix"
)

const dirFlags = unix.O_RDONLY | unix.O_DIRECTORY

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
