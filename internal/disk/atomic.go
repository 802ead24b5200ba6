package disk

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile gives the name to what write writes, but only once all of it is on
// the disk. On failure, whatever had the name is as it was and nothing else is
// left. Unless replace is set, a name that is taken is an error.
//
// A symlink is followed, and a device or FIFO is written to as it is. A context from
// [WithVolumes] makes it write parts.
func WriteFile(ctx context.Context, name string, replace bool, write func(io.Writer) error) error {
	if parts, ok := ctx.Value(volumesKey{}).(*volumeWriter); ok {
		return parts.writeAll(ctx, name, replace, write)
	}
	old, err := os.Stat(name)
	switch {
	case err == nil && old.IsDir():
		return errors.New("is a folder")
	case err == nil && !old.Mode().IsRegular():
		return writeSpecial(ctx, name, write)
	case err == nil:
		if name, err = filepath.EvalSymlinks(name); err != nil {
			return Cause(err)
		}
	case !errors.Is(err, fs.ErrNotExist):
		return Cause(err)
	}
	parent, base := filepath.Split(name)
	dir, err := OpenDir(parent + ".")
	if err != nil {
		return err
	}
	defer dir.Close()
	temp := TempName()
	defer dir.Discard(temp) // unless it has been renamed
	if err := dir.fill(ctx, temp, old, write); err != nil {
		return err
	}
	if err := dir.Rename(temp, base, replace); err != nil {
		return err
	}
	dir.sync()
	return nil
}

// CheckFree returns [fs.ErrExist] if WriteFile could not write name without
// replacing something.
func CheckFree(name string) error {
	if info, err := os.Stat(name); err == nil && info.Mode()&(fs.ModeCharDevice|fs.ModeNamedPipe) != 0 {
		return nil
	}
	if _, err := os.Lstat(name); err == nil {
		return fs.ErrExist
	}
	return nil
}

// fill makes a file, with the permissions of the one it will replace, if any.
func (d Dir) fill(ctx context.Context, name string, old fs.FileInfo, write func(io.Writer) error) error {
	mode := uint32(0o666)
	if old != nil {
		mode = uint32(old.Mode().Perm())
	}
	file, err := d.Create(name, mode)
	if err != nil {
		return err
	}
	written := false
	defer func() {
		if !written {
			_ = file.Close()
		}
	}()
	if err := write(file); err != nil {
		return err
	}
	written = true
	if HoldsOpenFiles {
		// It could not be removed while a sync that was left running had it open.
		return cmp.Or(errors.Join(do("sync", file.sync), file.Close()), ctx.Err())
	}
	return await(ctx, func() error { return errors.Join(do("sync", file.sync), file.Close()) })
}

func writeSpecial(ctx context.Context, name string, write func(io.Writer) error) error {
	opened := make(chan *os.File, 1)
	err := await(ctx, func() error { // opening a FIFO waits for its reader
		file, err := os.OpenFile(name, os.O_WRONLY, 0)
		opened <- file
		return Cause(err)
	})
	if err != nil {
		return err
	}
	file := <-opened
	if err := write(file); err != nil {
		_ = file.Close()
		return err
	}
	return Cause(file.Close())
}

// await runs a call that may take long, and leaves it running if ctx is done first.
func await(ctx context.Context, call func() error) error {
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case err := <-done:
		if err != nil {
			return err
		}
	case <-ctx.Done():
	}
	return ctx.Err()
}
