// Package mount shows a file system in a folder, read-only, through FUSE.
package mount

import "errors"

// ErrNoFUSE is wrapped by the error for a system on which nothing can be mounted.
var ErrNoFUSE = errors.New("FUSE is not available")

// Options say how to mount.
type Options struct {
	// Source is the name that the table of mounts shows.
	Source string
	// ReadAhead is the most bytes to ask for before they are wanted.
	ReadAhead int64
	// Mounted is called once the files can be read.
	Mounted func()
	// Failed is called, from any goroutine, for the first read of a file that fails.
	Failed func(path string, err error)
}
