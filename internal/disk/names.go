package disk

import (
	"errors"
	"runtime"
	"strings"
	"unicode/utf8"
)

// Reasons for which a path cannot be unpacked.
var (
	ErrUnsafeName  = errors.New(`the path is absolute, or has an empty, "." or ".." element`)
	ErrWindowsName = errors.New("the name is one that Windows cannot hold")
)

// CheckPath returns an error unless path names, on this system, just what it
// says inside a folder.
func CheckPath(path string) error {
	return checkPath(path, runtime.GOOS == "windows")
}

// Inside reports whether path leads only downwards.
func Inside(path string) bool {
	return checkPath(path, false) == nil
}

func checkPath(path string, windows bool) error {
	for name := range strings.SplitSeq(path, "/") {
		switch {
		case name == "" || name == "." || name == "..":
			return ErrUnsafeName
		case windows && !windowsHolds(name):
			return ErrWindowsName
		}
	}
	return nil
}

// windowsHolds reports whether Windows takes name as it is: not trimmed, not as a
// device, a stream or a path.
func windowsHolds(name string) bool {
	forbidden := func(r rune) bool { return r < ' ' || strings.ContainsRune(`<>:"\|?*`, r) }
	if !utf8.ValidString(name) || strings.ContainsFunc(name, forbidden) || strings.TrimRight(name, ". ") != name {
		return false
	}
	stem, _, _ := strings.Cut(name, ".")
	stem = strings.ToUpper(strings.TrimRight(stem, " "))
	switch stem {
	case "CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$":
		return false
	}
	if !strings.HasPrefix(stem, "COM") && !strings.HasPrefix(stem, "LPT") {
		return true
	}
	return utf8.RuneCountInString(stem) != 4 || !strings.ContainsAny(stem[3:], "123456789¹²³")
}
