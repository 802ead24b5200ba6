//go:build linux || darwin

package disk

import (
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// Hold keeps [Dir.Sweep] from removing the file for as long as it is open.
func (f File) Hold() {
	_ = retry(func() error { return unix.Flock(f.fd, unix.LOCK_EX|unix.LOCK_NB) }) // without locks, nothing is swept
}

// Sweep removes the temporary files that are marked [Unfinished] and that no
// process holds. They are what a killed unpack has left.
func (d Dir) Sweep() {
	fd, err := openAt(d.fd, ".", unix.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return
	}
	list := os.NewFile(uintptr(fd), d.path)
	defer func() { _ = list.Close() }() // it was only read
	names, _ := list.Readdirnames(-1)
	for _, name := range names {
		if strings.HasPrefix(name, tempPrefix) && strings.HasSuffix(name, tempSuffix) {
			d.sweep(name)
		}
	}
}

func (d Dir) sweep(name string) {
	if status, err := d.Lstat(name); err != nil || !status.Type.IsRegular() || status.Mode&Unfinished == 0 {
		return
	}
	if fd, err := openAt(d.fd, name, sourceFlags|unix.O_NOFOLLOW, 0); err == nil {
		if unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB) == nil {
			d.Discard(name)
		}
		_ = unix.Close(fd) // it was only locked
	}
}
