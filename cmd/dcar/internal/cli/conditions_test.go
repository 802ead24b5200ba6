package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"testing/fstest"

	"github.com/antidictionary/dcar/cmd/dcar/internal/mount"
)

// condition gives scripts [root], and also [fuse] and [xattrs], which hold if the system lets this
// user mount, and set attributes and ACLs.
func condition(name string) (bool, error) {
	dir, err := os.MkdirTemp("", name)
	if err != nil {
		return false, err
	}
	defer os.Remove(dir)
	ctx, unmount := context.WithCancel(context.Background())
	defer unmount()
	switch name {
	case "fuse":
		return mount.Available() == nil && mount.Serve(ctx, fstest.MapFS{}, dir, mount.Options{Mounted: unmount}) == nil, nil
	case "xattrs":
		return exec.Command("setfattr", "-n", "user.a", dir).Run() == nil && exec.Command("setfacl", "-m", "u:1:r", dir).Run() == nil, nil
	case "root":
		return os.Geteuid() == 0, nil
	default:
		return false, fmt.Errorf("unknown condition %q", name)
	}
}
