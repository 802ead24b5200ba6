package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync/atomic"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/mount"
	"github.com/antidictionary/dcar/cmd/dcar/internal/volume"
)

type mounter struct {
	*env
	allowOther bool
}

func mountCommand(e *env) *cli.Command {
	m := &mounter{env: e}
	return &cli.Command{
		Name: "mount", Usage: "show an archive as a read-only folder", ArgsUsage: "ARCHIVE DIR",
		Description: `DIR must exist. dcar stays in the foreground until Ctrl-C, a signal or umount
ends it. Reading a damaged file gives an I/O error, and the exit code is then 3.
It needs FUSE: the package fuse3 on Linux, or macFUSE on macOS.

  dcar mount notes.dcar view`,
		Flags: []cli.Flag{
			boolFlag("allow-other", "let other users in, as far as the stored owners, modes and ACLs allow", &m.allowOther),
			e.identityFlag(), e.threadsFlag(), e.memoryFlag(), e.quietFlag(),
		},
		Action: m.run,
	}
}

func (m *mounter) run(c *cli.Context) error {
	args, err := operands(c, 2, 2)
	if err != nil {
		return err
	}
	name, dir := args[0], args[1]
	if err := cmp.Or(mount.Available(), m.checkFolder(name, dir)); err != nil {
		return err
	}
	release, err := mount.Claim(dir)
	if err != nil {
		return hinted{withName(archive.Escape(dir), err), "end that mount first, or name another folder"}
	}
	defer release()
	err = m.read(name, m.options(), func(r *archive.Reader) error {
		return m.interruptibly(c.Context, func(ctx context.Context) error { return m.serve(ctx, r, name, dir) })
	})
	if !errors.Is(err, context.Canceled) {
		m.interruption = nil // a signal is the usual way to end
	}
	return err
}

func (m *mounter) checkFolder(name, dir string) error {
	info, err := os.Stat(dir)
	if err != nil {
		err = hintIf(err, syscall.ENOTCONN, "a mount that was killed is still there; end it with umount or 'fusermount3 -u'")
		return hintIf(err, fs.ErrNotExist, "make the folder first")
	}
	if !info.IsDir() {
		return usageErrorf("%q is not a folder: want ARCHIVE DIR", dir)
	}
	// Parts are opened by name for each read.
	if parts := volume.Find(name, m.moreParts[name], startsFile); parts != nil && !parts.IsOneFile() && within(realPath(parts.First()), realPath(dir)) {
		return usageErrorf("the parts are in %q, so a mount there would hide them", dir)
	}
	return nil
}

// realPath returns the absolute path without symlinks, as far as that can be found.
func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// mostReadAhead keeps every core busy even with the largest blocks that are usual.
const mostReadAhead = 32 << 20

func (m *mounter) serve(ctx context.Context, r *archive.Reader, name, dir string) error {
	fsys, damage := r.FS(ctx)
	if fsys == nil {
		return damage
	}
	debug.SetGCPercent(25) // blocks that have left the cache would otherwise double its size
	var failure atomic.Pointer[error]
	err := mount.Serve(ctx, fsys, dir, mount.Options{
		Source: name, AllowOther: m.allowOther, ReadAhead: min(mostReadAhead, m.memoryLimit()/16),
		Mounted: func() {
			m.notef("mounted %s on %s; press Ctrl-C to unmount", displayName(name, "standard input"), archive.Escape(dir))
		},
		Failed: func(path string, err error) {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			if ctx.Err() == nil {
				failure.CompareAndSwap(nil, &err)
				m.sayf("dcar: %s: %v", archive.Escape(path), err)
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
