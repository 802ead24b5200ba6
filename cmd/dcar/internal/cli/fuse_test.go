package cli

import (
	"context"
	"fmt"
	"os"
	"testing/fstest"

	"github.com/antidictionary/dcar/cmd/dcar/internal/mount"
)

// condition gives scripts [fuse], which holds if the system lets this user mount.
func condition(name string) (bool, error) {
	if name != "fuse" {
		return false, fmt.Errorf("unknown condition %q", name)
	}
	dir, err := os.MkdirTemp("", "fuse")
	if err != nil {
		return false, err
	}
	defer os.Remove(dir)
	ctx, unmount := context.WithCancel(context.Background())
	defer unmount()
	return mount.Available() == nil && mount.Serve(ctx, fstest.MapFS{}, dir, mount.Options{Mounted: unmount}) == nil, nil
}
