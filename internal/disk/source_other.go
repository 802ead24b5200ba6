//go:build !linux && !darwin

package disk

import (
	"io/fs"
	"os"
)

// Describe returns no details on this system.
func Describe(fs.FileInfo) Details {
	return Details{}
}

// OpenSource opens a file for reading.
func OpenSource(path string) (*os.File, error) {
	return os.Open(path)
}

// NextData returns the first run of data between offset and size, which on this
// system is all of it.
func NextData(_ *os.File, offset, size int64) (start, end int64) {
	return offset, size
}
