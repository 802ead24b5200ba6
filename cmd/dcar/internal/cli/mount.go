package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"sync/atomic"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/mount"
)

func mountCommand(e *env) *cli.Command {
	return &cli.Command{
		Name: "mount", Usage: "show an archive as a read-only folder", ArgsUsage: "ARCHIVE DIR",
		Description: `DIR must exist. dcar stays in the foreground until Ctrl-C, a signal or umount
ends it. Reading a damaged file gives an I/O error, and the exit code is then 3.
It needs FUSE: the package fuse3 on Linux, or macFUSE on macOS.

  dcar mount notes.dcar view`,
		Flags: []cli.Flag{e.identityFlag(), e.threadsFlag(), e.memoryFlag(), e.quietFlag()},
		Action: func(c *cli.Context) error {
			args, err := operands(c, 2, 2)
			if err != nil {
				return err
			}
			if err := mount.Available(); err != nil {
				return err
			}
			if info, err := os.Stat(args[1]); err != nil {
				err = hintIf(err, syscall.ENOTCONN, "a mount that was killed is still there; end it with umount or 'fusermount3 -u'")
				return hintIf(err, fs.ErrNotExist, "make the folder first")
			} else if !info.IsDir() {
				return usageErrorf("%q is not a folder: want ARCHIVE DIR", args[1])
			}
			err = e.read(args[0], e.options(), func(r *archive.Reader) error {
				return e.interruptibly(c.Context, func(ctx context.Context) error { return e.serve(ctx, r, args[0], args[1]) })
			})
			if !errors.Is(err, context.Canceled) {
				e.interruption = nil // a signal is the usual way to end
			}
			return err
		},
	}
}

// mostReadAhead keeps every core busy even with the largest blocks that are usual.
const mostReadAhead = 32 << 20

func (e *env) serve(ctx context.Context, r *archive.Reader, name, dir string) error {
	fsys, damage := r.FS(ctx)
	if fsys == nil {
		return damage
	}
	debug.SetGCPercent(25) // blocks that have left the cache would otherwise double its size
	var failure atomic.Pointer[error]
	err := mount.Serve(ctx, fsys, dir, mount.Options{
		Source: name, ReadAhead: min(mostReadAhead, e.memoryLimit()/16),
		Mounted: func() {
			e.notef("mounted %s on %s; press Ctrl-C to unmount", displayName(name, "standard input"), archive.Escape(dir))
		},
		Failed: func(path string, err error) {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			if ctx.Err() == nil {
				failure.CompareAndSwap(nil, &err)
				e.sayf("dcar: %s: %v", archive.Escape(path), err)
			}
		},
	})
	switch first := failure.Load(); {
	case err != nil:
		return fmt.Errorf("%s: %w", archive.Escape(dir), err)
	case first != nil:
		return fmt.Errorf("some files could not be read: %w", *first)
	default:
		return damage
	}
}
