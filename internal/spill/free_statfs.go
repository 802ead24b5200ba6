//go:build linux || darwin || freebsd

package spill

import (
	"math"
	"os"

	"golang.org/x/sys/unix"
)

// freeSpace returns the bytes that are free on the file's disk, if the disk says.
func freeSpace(file *os.File) int64 {
	var disk unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &disk) != nil || disk.Blocks == 0 {
		return math.MaxInt64
	}
	return int64(disk.Bavail) * int64(disk.Bsize) //nolint:unconvert // their types differ between systems
}
