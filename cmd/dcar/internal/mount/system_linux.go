package mount

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

// opensFoldersItself is the capability of a kernel that needs no request to open a folder.
const opensFoldersItself = fuse.CAP_NO_OPENDIR_SUPPORT

const showsACLs = true

// hidesUnenforcedACLs reports whether this is a user namespace, in which the kernel
// shows a mount's ACLs only if it is also asked to enforce them.
func hidesUnenforcedACLs() bool {
	mapping, err := os.ReadFile("/proc/self/uid_map")
	return err == nil && !bytes.Contains(mapping, []byte(" 4294967295\n"))
}

func isFUSE(system *unix.Statfs_t) bool { return system.Type == unix.FUSE_SUPER_MAGIC }

// Available returns nil, or what has to be installed before anything can be mounted.
func Available() error {
	if _, err := os.Stat("/dev/fuse"); err != nil {
		return fmt.Errorf("%w: there is no /dev/fuse; install the package fuse3 and run 'modprobe fuse', "+
			"or start the container with --device /dev/fuse", ErrNoFUSE)
	}
	if os.Geteuid() == 0 {
		return nil
	}
	_, err := fusermount()
	return err
}

// fusermount finds the program that mounts for users other than root, as go-fuse does.
func fusermount() (string, error) {
	for _, name := range []string{"fusermount3", "/bin/fusermount3", "fusermount", "/bin/fusermount"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%w: there is no fusermount3; install the package fuse3", ErrNoFUSE)
}

// explain adds what to do to a refusal to mount.
func explain(err error) error {
	if _, missing := fusermount(); missing != nil {
		return missing
	}
	return fmt.Errorf("the system refused to mount there: %w", err)
}

// detach unmounts a folder that is in use.
func detach(dir string) error {
	err := unix.Unmount(dir, unix.MNT_DETACH)
	if program, missing := fusermount(); errors.Is(err, unix.EPERM) && missing == nil {
		return exec.Command(program, "-u", "-z", dir).Run()
	}
	return err
}
