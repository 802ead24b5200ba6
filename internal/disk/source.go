package disk

import (
	"io/fs"
	"os"
	"runtime"
	"slices"
)

// ModeOf returns the type and permissions with which to store a file.
func ModeOf(info fs.FileInfo) fs.FileMode {
	if folder, native := hasFolderAttribute(info); native {
		return windowsMode(info.Mode(), folder)
	}
	return info.Mode()
}

// windowsMode mends what Go makes of a file on Windows: that all may write to it,
// and that a junction or a file that is synced with a cloud is of no known type.
func windowsMode(mode fs.FileMode, folderAttribute bool) fs.FileMode {
	switch {
	case mode.IsDir(): // its read-only attribute means only that it has a view of its own
		return fs.ModeDir | 0o755
	case mode&fs.ModeSymlink != 0, mode&fs.ModeIrregular != 0 && folderAttribute:
		return fs.ModeSymlink | 0o777
	}
	return mode &^ (fs.ModeIrregular | 0o133)
}

// ReadNames returns the names in a folder, in order, as far as they could be read.
func ReadNames(path string) ([]string, error) {
	dir, err := openFolder(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = dir.Close() }() // it was only read
	names, err := dir.Readdirnames(-1)
	slices.Sort(names)
	return names, err
}

// HoldsOpenFiles says that a file which is open cannot be replaced on this system.
const HoldsOpenFiles = runtime.GOOS == "windows"

// IsNamed reports whether name leads to the file that info describes.
func IsNamed(info fs.FileInfo, name string) bool {
	named, err := Stat(name)
	return err == nil && info != nil && os.SameFile(info, named)
}
