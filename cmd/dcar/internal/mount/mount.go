// Package mount shows a file system in a folder, read-only, through FUSE.
package mount

import "errors"

// ErrNoFUSE is wrapped by the error for a system on which nothing can be mounted.
var ErrNoFUSE = errors.New("FUSE is not available")

// ErrInUse is the error for a folder on which something has been mounted through FUSE.
var ErrInUse = errors.New("something is mounted there already")

// Options say how to mount.
type Options struct {
	// Source is the name that the table of mounts shows.
	Source string
	// AllowOther lets other users in. The kernel then holds everyone to the stored modes and ACLs.
	AllowOther bool
	// ReadAhead is the most bytes to ask for before they are wanted.
	ReadAhead int64
	// Mounted is called once the files can be read.
	Mounted func()
	// Failed is called, from any goroutine, for the first read of a file that fails.
	Failed func(path string, err error)
}
