package disk

import "golang.org/x/sys/unix"

// O_PATH opens a folder that may be entered but not listed.
const dirFlags = unix.O_PATH | unix.O_DIRECTORY

func (d Dir) mkfifo(name string) error {
	return unix.Mkfifoat(d.fd, name, 0o600)
}

func (d Dir) renameNoReplace(from, to string) error {
	return unix.Renameat2(d.fd, from, d.fd, to, unix.RENAME_NOREPLACE)
}

func syncFile(fd int) error {
	return unix.Fsync(fd)
}
