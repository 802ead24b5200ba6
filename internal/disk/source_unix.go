//go:build linux || darwin

package disk

import (
	"errors"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Describe returns the details of a file that was described by the os package.
func Describe(info fs.FileInfo) Details {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return Details{}
	}
	return Details{
		Status:   Status{ID: ID{uint64(stat.Dev), stat.Ino}, UID: stat.Uid, GID: stat.Gid}, //nolint:unconvert // signed on macOS
		HasOwner: true,
		Linked:   stat.Nlink > 1 && !info.IsDir(),
		Sparse:   info.Mode().IsRegular() && stat.Blocks*512 < stat.Size,
	}
}

// OpenSource opens a file for reading. If something else has taken its place, it
// neither follows a symlink nor waits on a FIFO.
func OpenSource(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDONLY|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
}

// NextData returns the first run of data between offset and size. What lies
// before it is a hole. If there is none, both results are size.
func NextData(file *os.File, offset, size int64) (start, end int64) {
	start, err := file.Seek(offset, unix.SEEK_DATA)
	if errors.Is(err, unix.ENXIO) {
		return size, size
	}
	if err == nil {
		end, err = file.Seek(start, unix.SEEK_HOLE)
	}
	if err != nil || start < offset || end <= start {
		return offset, size
	}
	return min(start, size), min(end, size)
}
