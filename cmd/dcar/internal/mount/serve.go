//go:build linux || darwin

package mount

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

const spareThreads = 4

// Claim reserves a folder for [Serve] until release is called. With two mounts on one
// folder, the first to end would take away the other's, and leave its own dead.
func Claim(dir string) (release func(), err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return func() {}, nil //nolint:nilerr // mounting says why, if it fails too
	}
	// The lock is on the folder below the mount, and covers the time until that shows.
	if isMountedOn(folder) || errors.Is(unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
		folder.Close()
		return nil, ErrInUse
	}
	return func() { folder.Close() }, nil
}

// isMountedOn reports whether an open folder is the top of a FUSE file system.
func isMountedOn(folder *os.File) bool {
	var system unix.Statfs_t
	var self, parent unix.Stat_t
	fd := int(folder.Fd())
	return unix.Fstatfs(fd, &system) == nil && isFUSE(&system) &&
		unix.Fstat(fd, &self) == nil && unix.Fstatat(fd, "..", &parent, 0) == nil && self.Dev != parent.Dev
}

func mountOptions(options Options, hasXattrs bool) *fuse.MountOptions {
	o := &fuse.MountOptions{
		Name: "dcar", FsName: options.Source, Options: []string{"ro"}, DirectMount: true,
		DisableXAttrs: !hasXattrs, EnableSymlinkCaching: true, ExplicitDataCacheControl: true,
		AllowOther: options.AllowOther, EnableAcl: hasXattrs && (options.AllowOther || hidesUnenforcedACLs()),
		Logger: log.New(io.Discard, "", 0),
	}
	if options.AllowOther {
		o.Options = append(o.Options, "default_permissions")
	}
	return o
}

// Serve mounts fsys on dir, and returns once that is unmounted: from outside, or
// because ctx is done. The files of fsys must have ReadAt, and must never change.
func Serve(ctx context.Context, fsys fs.FS, dir string, options Options) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	handler, err := newHandler(ctx, fsys, options)
	if err != nil {
		return err
	}
	// Decoders keep their threads for long. With some to spare, a request never waits for one.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareThreads))
	server, err := fuse.NewServer(handler, dir, mountOptions(options, handler.hasXattrs))
	if err != nil {
		return explain(errors.New(strings.TrimSpace(err.Error())))
	}
	unmounted := make(chan struct{})
	go func() {
		server.Serve()
		close(unmounted)
	}()
	if err := server.WaitMount(); err != nil {
		_ = detach(dir) // it may not be mounted
		return explain(err)
	}
	options.Mounted()
	select {
	case <-unmounted:
		return nil
	case <-ctx.Done():
	}
	// Programs that still have files open get errors once this process has ended.
	if err := detach(dir); err != nil {
		return fmt.Errorf("cannot unmount: %w", err)
	}
	return nil
}
