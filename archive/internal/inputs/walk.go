package inputs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// walk adds what is at path under r, and all below it in order of name. The
// folders that lead to it, from the root down, are in above.
func (f *Finder) walk(ctx context.Context, r *root, path string, above []fs.FileInfo) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	in := &Input{root: r, path: path}
	info, unfollowed, err := f.stat(in, above)
	if pattern, excluded := f.exclude.match(r, path, err != nil || info.IsDir()); excluded {
		if above == nil {
			f.omissions.exclude(pattern, r.given)
		}
		f.passedOver[path] = true
		return nil
	}
	if err == nil && f.self != nil && os.SameFile(info, f.self) {
		f.selfFound, f.passedOver[path] = true, true
		f.warn(report.Notice, in.Source(), errors.New("left out, as it is the archive itself"))
		return nil
	}
	if err == nil {
		err = in.inspect(info)
	}
	if err != nil {
		f.passedOver[path] = true
		f.warn(report.Skipped, in.Source(), disk.Cause(err))
		return nil
	}
	if unfollowed != nil {
		f.passedOver[path] = true
		f.warn(report.Notice, in.Source(), report.Important(fmt.Errorf("it is stored as a symlink, since %w", unfollowed)))
	} else if above == nil {
		f.omissions.noteNamed(in)
	}
	if err := f.count.Add(path); err != nil {
		return err
	}
	if in.storedPath() != "" && !f.take(in) || in.kind != entry.Dir {
		return nil
	}
	return f.walkFolder(ctx, in, append(above, info))
}

// stat describes an input or, if the options say so, what it is a symlink to. If
// that cannot be, unfollowed says why.
func (f *Finder) stat(in *Input, above []fs.FileInfo) (info fs.FileInfo, unfollowed, err error) {
	info, err = disk.Lstat(in.Source())
	if follow := f.opts.Dereference || above == nil && in.root.descriptor; err != nil || !follow || disk.ModeOf(info)&fs.ModeSymlink == 0 {
		return info, nil, err
	}
	target, err := disk.Stat(in.Source())
	switch {
	case err != nil:
		return info, fmt.Errorf("it cannot be followed: %w", disk.Cause(err)), nil
	case slices.ContainsFunc(above, func(folder fs.FileInfo) bool { return os.SameFile(folder, target) }):
		return info, errors.New("it leads back to a folder that holds it"), nil
	}
	in.followed = true
	return target, nil, nil
}

// walkFolder walks what is in a folder, which is the last of folders.
func (f *Finder) walkFolder(ctx context.Context, in *Input, folders []fs.FileInfo) error {
	if f.opts.OneFileSystem && !in.ID.SameDevice(disk.Describe(folders[0]).ID) {
		f.passedOver[in.path] = true
		f.warn(report.Notice, in.Source(), errors.New("what is in it is left out, as it is on another file system"))
		return nil
	}
	names, err := disk.ReadNames(in.Source())
	if err != nil {
		f.passedOver[in.path] = true
		f.warn(report.Skipped, in.Source(), fmt.Errorf("what is in it cannot be listed: %w", disk.Cause(err)))
	}
	prefix := in.path
	if prefix != "" {
		prefix += "/"
	}
	if f.opts.ExcludeCaches && slices.Contains(names, cacheTag) && isCacheTag(in.root.sourceOf(prefix+cacheTag)) {
		names, f.passedOver[in.path] = []string{cacheTag}, true
		notice := errors.New("what is in it is left out, as it is tagged as a cache")
		if len(folders) == 1 {
			notice = report.Important(notice)
		}
		f.warn(report.Notice, in.Source(), notice)
	}
	for _, name := range names {
		if err := f.walk(ctx, in.root, prefix+name, folders); err != nil {
			return err
		}
	}
	return nil
}

// A folder is a cache if it has a file with this name and start, by the Cache
// Directory Tagging Specification. The file is kept, so that it stays one.
const cacheTag, cacheSignature = "CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55"

func isCacheTag(name string) bool {
	return startOf(name, len(cacheSignature)) == cacheSignature
}

// startOf returns up to n bytes from the start of a regular file.
func startOf(name string, n int) string {
	if info, err := disk.Stat(name); err != nil || !disk.ModeOf(info).IsRegular() {
		return ""
	}
	file, err := disk.OpenSource(name, true)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // it was only read
	start, _ := io.ReadAll(io.LimitReader(file, int64(n)))
	return string(start)
}

// inspect fills in the input from its description, or says why it cannot be stored.
func (in *Input) inspect(info fs.FileInfo) (err error) {
	details := in.describe(info)
	switch mode := disk.ModeOf(info); {
	case mode.IsRegular():
		in.Data = info.Size()
		if details.Sparse {
			in.Data = in.sparseDataSize(info.Size())
		}
	case mode.IsDir():
		in.kind = entry.Dir
		if in.storedPath() == "" {
			return nil
		}
	case mode&fs.ModeSymlink != 0:
		in.kind = entry.Symlink
		if in.target, err = disk.Readlink(in.Source()); err != nil {
			return err
		}
	case mode&fs.ModeNamedPipe != 0:
		in.kind = entry.FIFO
	case mode&fs.ModeSocket != 0:
		return errors.New("it is a socket")
	default:
		return errors.New("it is a device or the like")
	}
	return entry.Check(in.Entry())
}
