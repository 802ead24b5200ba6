//go:build !linux && !darwin

package mount

import (
	"context"
	"fmt"
	"io/fs"
)

// Available returns why nothing can be mounted here.
func Available() error {
	return fmt.Errorf("%w: dcar mounts on Linux and macOS only; use 'dcar cat' or 'dcar unpack'", ErrNoFUSE)
}

// Claim fails as [Available] does.
func Claim(string) (release func(), err error) { return nil, Available() }

// Serve fails as [Available] does.
func Serve(context.Context, fs.FS, string, Options) error { return Available() }
