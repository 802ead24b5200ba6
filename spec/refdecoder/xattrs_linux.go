package main

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// setXattr goes by the whole path, as makeFIFO does. It does not follow name if that is a symlink.
func setXattr(parent *os.Root, name string, a attribute) error {
	return unix.Lsetxattr(filepath.Join(parent.Name(), name), a.name, a.value, 0)
}
