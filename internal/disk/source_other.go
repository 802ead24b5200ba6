//go:build !linux && !darwin

package disk

import (
	"io/fs"
	"os"
	"path/filepath"
)

// Describe returns few details on this system.
func Describe(info fs.FileInfo) Details {
	return Details{Touched: info.ModTime()}
}

// Lstat is [os.Lstat].
func Lstat(path string) (fs.FileInfo, error) {
	return os.Lstat(path)
}

// Stat is [os.Stat].
func Stat(path string) (fs.FileInfo, error) {
	return os.Stat(path)
}

// Readlink returns a symlink's target, with slashes between its elements.
func Readlink(path string) (string, error) {
	target, err := os.Readlink(path)
	return filepath.ToSlash(target), err
}

func openFolder(path string) (*os.File, error) {
	return os.Open(path)
}

// OpenSource opens a file for reading.
func OpenSource(path string, _ bool) (*os.File, error) {
	return os.Open(path)
}

// NextData returns the first run of data between offset and size, which on this
// system is all of it.
func NextData(_ *os.File, offset, size int64) (start, end int64) {
	return offset, size
}

// Umask returns the permissions that new files are denied.
func Umask() fs.FileMode {
	return 0o022
}
