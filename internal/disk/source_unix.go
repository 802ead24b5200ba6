//go:build linux || darwin

package disk

import (
	"errors"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/format"
)

// Describe returns the details of a file that was described by the os package.
func Describe(info fs.FileInfo) Details {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return Details{Touched: info.ModTime()}
	}
	return Details{
		Status:    Status{ID: ID{uint64(stat.Dev), stat.Ino}, UID: stat.Uid, GID: stat.Gid}, //nolint:unconvert // signed on macOS
		HasOwner:  true,
		Linked:    stat.Nlink > 1 && !info.IsDir(),
		Sparse:    info.Mode().IsRegular() && stat.Blocks*512 < stat.Size,
		Allocated: stat.Blocks * 512,
		Touched:   changeTime(stat),
	}
}

// reach calls use with a folder and a path from it that is short enough for the
// system, however long the given one is.
func reach(path string, use func(dir int, rest string) error) error {
	dir := unix.AT_FDCWD
	defer func() { closeFolder(dir) }()
	for len(path) >= unix.PathMax {
		slash := strings.LastIndexByte(path[:unix.PathMax-1], '/')
		if slash <= 0 {
			return unix.ENAMETOOLONG
		}
		next, err := openAt(dir, path[:slash], dirFlags, 0)
		if err != nil {
			return err
		}
		closeFolder(dir)
		dir, path = next, strings.TrimLeft(path[slash:], "/")
	}
	return retry(func() error { return use(dir, path) })
}

func closeFolder(dir int) {
	if dir != unix.AT_FDCWD {
		_ = unix.Close(dir) // nothing was written through it
	}
}

func openPath(path string, flags int) (file *os.File, err error) {
	err = reach(path, func(dir int, rest string) error {
		fd, err := openAt(dir, rest, flags, 0)
		if err == nil {
			file = os.NewFile(uintptr(fd), path)
		}
		return err
	})
	return file, err
}

// Lstat is [os.Lstat] for a path of any length.
func Lstat(path string) (fs.FileInfo, error) {
	if len(path) < unix.PathMax {
		return os.Lstat(path)
	}
	return statLong(path, statFlags|linkItself)
}

// Stat is [os.Stat] for a path of any length.
func Stat(path string) (fs.FileInfo, error) {
	if len(path) < unix.PathMax {
		return os.Stat(path)
	}
	return statLong(path, statFlags)
}

func statLong(path string, flags int) (fs.FileInfo, error) {
	file, err := openPath(path, flags)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // nothing was written through it
	return file.Stat()
}

// Readlink is [os.Readlink] for a path of any length.
func Readlink(path string) (target string, err error) {
	err = reach(path, func(dir int, rest string) error {
		target, err = Dir{fd: dir}.Readlink(rest)
		return err
	})
	return target, err
}

// Readlink returns a symlink's target.
func (d Dir) Readlink(name string) (target string, err error) {
	for size := 256; len(target) == 0 && err == nil && size <= 4*format.MaxPath; size *= 4 {
		err = retry(func() error {
			buffer := make([]byte, size)
			n, err := unix.Readlinkat(d.fd, name, buffer)
			if err == nil && n < size {
				target = string(buffer[:n])
			}
			return err
		})
	}
	return target, err
}

func openFolder(path string) (*os.File, error) {
	return openPath(path, unix.O_RDONLY|unix.O_DIRECTORY)
}

// sourceFlags keep from waiting on a FIFO that has taken a file's place.
const sourceFlags = unix.O_RDONLY | unix.O_NONBLOCK

// OpenSource opens a file for reading, through a symlink only if follow is set.
func OpenSource(path string, follow bool) (*os.File, error) {
	if follow {
		return openPath(path, sourceFlags)
	}
	return openPath(path, sourceFlags|unix.O_NOFOLLOW)
}

// OpenSource opens a file for reading.
func (d Dir) OpenSource(name string) (*os.File, error) {
	fd, err := openAt(d.fd, name, sourceFlags|unix.O_NOFOLLOW, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}

// FakeSeek lets tests answer in place of the system where holes are.
var FakeSeek atomic.Pointer[func(file *os.File, offset int64, whence int) (int64, error)]

// NextData returns the first run of data between offset and size. What lies
// before it is a hole. If there is none, both results are size.
func NextData(file *os.File, offset, size int64) (start, end int64) {
	seek := (*os.File).Seek
	if fake := FakeSeek.Load(); fake != nil {
		seek = *fake
	}
	// From inside data, macOS may answer SEEK_DATA with the next run, so that is
	// asked only from where SEEK_HOLE has found a hole.
	start = offset
	end, err := seek(file, offset, unix.SEEK_HOLE)
	if err == nil && end == offset {
		if start, err = seek(file, offset, unix.SEEK_DATA); errors.Is(err, unix.ENXIO) {
			return size, size
		} else if err == nil {
			end, err = seek(file, start, unix.SEEK_HOLE)
		}
	}
	if err != nil || start < offset || end <= start {
		return offset, size
	}
	return min(start, size), min(end, size)
}

// Umask returns the permissions that new files are denied.
func Umask() fs.FileMode {
	status, _ := os.ReadFile("/proc/self/status") // only Linux has it
	if _, rest, found := strings.Cut(string(status), "\nUmask:\t"); found {
		if mask, err := strconv.ParseUint(rest[:min(4, len(rest))], 8, 32); err == nil {
			return fs.FileMode(mask)
		}
	}
	// It can be read only by setting it. Should another goroutine make a file meanwhile, that is private.
	mask := unix.Umask(0o077)
	unix.Umask(mask)
	return fs.FileMode(mask)
}
