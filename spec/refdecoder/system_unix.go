//go:build unix

package main

import (
	"math"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// systemKeepsName is always true here, where a name that does not fit is an error and not altered.
func systemKeepsName(string) bool { return true }

// makeFIFO goes by the whole path, since not every Unix has mkfifoat.
func makeFIFO(parent *os.Root, name string) error {
	return unix.Mkfifo(filepath.Join(parent.Name(), name), 0o600)
}

// setTime does not use Chtimes, which follows symlinks and ends in the year 2262.
func setTime(parent *os.Root, name string, t time.Time) error {
	stamp, err := unix.TimeToTimespec(t)
	if err != nil {
		// Seconds have 32 bits here, so the nearest time that fits must do.
		stamp = unix.NsecToTimespec(min(max(t.Unix(), math.MinInt32), math.MaxInt32) * 1e9)
	}
	folder, err := parent.Open(".")
	if err != nil {
		return err
	}
	defer folder.Close()
	return unix.UtimesNanoAt(int(folder.Fd()), name, []unix.Timespec{stamp, stamp}, unix.AT_SYMLINK_NOFOLLOW)
}
