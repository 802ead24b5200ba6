//go:build linux || darwin

package disk

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// Hold keeps [Dir.Sweep] from removing the file, even once it is closed, until release is called.
func (f File) Hold() (release func()) {
	fd, err := unix.FcntlInt(uintptr(f.fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return func() {}
	}
	_ = retry(func() error { return unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB) }) // without locks, nothing is swept
	return func() { _ = unix.Close(fd) }
}

// Sweep removes the files with a [PartName] that no process holds, which a killed
// unpack has left, unless keep says otherwise.
func (d Dir) Sweep(keep func(ID) bool) {
	fd, err := openAt(d.fd, ".", unix.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return
	}
	list := os.NewFile(uintptr(fd), d.path)
	defer func() { _ = list.Close() }() // it was only read
	names, _ := list.Readdirnames(-1)
	for _, name := range names {
		if strings.HasPrefix(name, partPrefix) && strings.HasSuffix(name, tempSuffix) {
			d.sweep(name, keep)
		}
	}
}

func (d Dir) sweep(name string, keep func(ID) bool) {
	status, err := d.Lstat(name)
	if err != nil || !status.Type.IsRegular() || keep(status.ID) {
		return
	}
	if fd, err := openAt(d.fd, name, sourceFlags|unix.O_NOFOLLOW, 0); err == nil {
		if unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB) == nil {
			d.Discard(name)
		}
		_ = unix.Close(fd) // it was only locked
	}
}
