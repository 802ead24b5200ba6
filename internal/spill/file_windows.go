package spill

import (
	"crypto/rand"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

func temporaryFolders() []string {
	return []string{os.TempDir()}
}

// createNameless comes as near as Windows allows: the name goes when the process does.
func createNameless(dir string) (*os.File, error) {
	name := filepath.Join(dir, ".dcar-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

func freeSpace(file *os.File) int64 {
	var free uint64
	dir, err := windows.UTF16PtrFromString(filepath.Dir(file.Name()))
	if err != nil || windows.GetDiskFreeSpaceEx(dir, &free, nil, nil) != nil {
		return math.MaxInt64
	}
	return int64(free)
}
