//go:build !unix

package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// systemKeepsName is false for the names that Windows would alter, split or take for a device.
func systemKeepsName(name string) bool {
	_, err := filepath.Localize(name)
	return err == nil && strings.TrimRight(name, ". ") == name
}

func makeFIFO(*os.Root, string) error {
	return errors.New("this system has no FIFOs")
}

// setTime passes over a symlink, because Chtimes would follow it.
func setTime(parent *os.Root, name string, t time.Time) error {
	info, err := parent.Lstat(name)
	if err != nil || info.Mode()&fs.ModeSymlink != 0 {
		return err
	}
	return parent.Chtimes(name, t, t)
}
