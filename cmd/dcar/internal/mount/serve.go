//go:build linux || darwin

package mount

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/hanwen/go-fuse/v2/fuse"
)

const spareThreads = 4

// Serve mounts fsys on dir, and returns once that is unmounted: from outside, or
// because ctx is done. The files of fsys must have ReadAt, and must never change.
func Serve(ctx context.Context, fsys fs.FS, dir string, options Options) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	handler, err := newHandler(fsys, options)
	if err != nil {
		return err
	}
	// Decoders keep their threads for long. With some to spare, a request never waits for one.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + spareThreads))
	server, err := fuse.NewServer(handler, dir, &fuse.MountOptions{
		Name: "dcar", FsName: options.Source, Options: []string{"ro"}, DirectMount: true,
		DisableXAttrs: true, EnableSymlinkCaching: true, ExplicitDataCacheControl: true,
		Logger: log.New(io.Discard, "", 0),
	})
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
