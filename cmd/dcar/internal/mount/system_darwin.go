package mount

import (
	"fmt"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// opensFoldersItself is a capability that macFUSE lacks.
const opensFoldersItself = 0

// showsACLs is false since the system has no use for those of Linux.
const showsACLs = false

func hidesUnenforcedACLs() bool { return false }

func isFUSE(system *unix.Statfs_t) bool {
	return strings.Contains(unix.ByteSliceToString(system.Fstypename[:]), "fuse")
}

// Available returns nil, or what has to be installed before anything can be mounted.
func Available() error {
	if found, _ := filepath.Glob("/Library/Filesystems/*fuse.fs"); len(found) == 0 { // the pattern is valid
		return fmt.Errorf("%w: install macFUSE, as with 'brew install --cask macfuse'", ErrNoFUSE)
	}
	return nil
}

// explain adds what to do to a refusal to mount.
func explain(err error) error {
	return fmt.Errorf("the system refused to mount there; see that macFUSE is allowed in the system's settings: %w", err)
}

// detach unmounts a folder that is in use.
func detach(dir string) error { return unix.Unmount(dir, unix.MNT_FORCE) }
