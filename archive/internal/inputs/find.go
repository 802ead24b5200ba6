// Package inputs finds the files that are to be packed, and reads them.
package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
)

// Options say what to find. The first four are those of archive.PackOptions.
type Options struct {
	Dir       string
	Exclude   []string
	Stdin     io.Reader
	StdinName string
	// StdinSeconds is the modification time of standard input's entry.
	StdinSeconds int64
	// Self describes the archive's own file, if it has one.
	Self fs.FileInfo
	// EncoderFor returns the number of the encoder for the file with that path.
	EncoderFor func(path string) int
}

// A Finder walks the paths to be packed.
type Finder struct {
	opts      Options
	reporter  *report.Reporter
	exclude   glob.Set
	stdinName string

	// self is the archive's own file, if it has one, and selfNamed says that it is
	// one of the paths. selfFound says that it is one, or under one.
	self                 fs.FileInfo
	selfNamed, selfFound bool

	found []*Input
	// taken holds the inputs by path, if there are several roots to overlap.
	taken map[string]*Input
}

// NewFinder checks opts.
func NewFinder(opts Options, reporter *report.Reporter) (*Finder, error) {
	f := &Finder{opts: opts, reporter: reporter}
	if opts.Self != nil && opts.Self.Mode().IsRegular() {
		f.self = opts.Self
	}
	f.stdinName = glob.Relative(filepath.ToSlash(cmp.Or(opts.StdinName, "stdin")))
	if err := entry.Check(entry.Entry{Path: f.stdinName}); err != nil {
		return nil, fmt.Errorf("%w: %q cannot name standard input", report.ErrOption, opts.StdinName)
	}
	return f, cmp.Or(selection.AddFilters(&f.exclude, opts.Exclude...), selection.CheckSyntax(&f.exclude))
}

// Find returns what is at and under paths, in the order in which it is to be packed.
func (f *Finder) Find(ctx context.Context, paths []string) ([]*Input, error) {
	if err := f.find(ctx, paths); err != nil {
		return nil, err
	}
	arrange(f.found)
	return f.found, nil
}

func (f *Finder) find(ctx context.Context, paths []string) error {
	roots, err := f.roots(paths)
	if err != nil {
		return err
	}
	if len(roots) > 1 {
		f.taken = map[string]*Input{}
	}
	for _, r := range roots {
		if r == nil {
			f.addStdin()
		} else if err := f.walk(ctx, r, r.path); err != nil {
			return err
		}
	}
	if f.taken != nil {
		f.found = slices.DeleteFunc(f.found, f.skipUnreachable)
	}
	if f.taken = nil; len(f.found) == 0 && !f.exclude.Empty() {
		f.reporter.Warn(report.Notice, "", errors.New("the archive is empty: nothing is left that is not excluded"))
	}
	return nil
}

// roots checks that all the paths exist. Standard input gives a nil root.
func (f *Finder) roots(paths []string) ([]*root, error) {
	var roots []*root
	var dropped []string
	for _, given := range paths {
		if given == "-" && f.opts.Stdin != nil {
			if slices.Contains(roots, nil) {
				return nil, fmt.Errorf("%w: standard input can be packed only once", report.ErrOption)
			}
			roots = append(roots, nil)
			continue
		}
		r, prefix := f.rootOf(given)
		if _, err := os.Lstat(r.source); err != nil {
			return nil, report.About(cmp.Or(r.source, `""`), disk.Cause(err))
		}
		if prefix != "" && !slices.Contains(dropped, prefix) {
			dropped = append(dropped, prefix)
		}
		if target, err := os.Stat(r.source); err == nil && f.self != nil && os.SameFile(target, f.self) {
			f.selfNamed = true
		}
		roots = append(roots, r)
	}
	for _, prefix := range dropped {
		f.reporter.Warn(report.Notice, "", fmt.Errorf("paths are stored without the leading %q", prefix))
	}
	return roots, nil
}

// rootOf returns the root for a path, and what was dropped from its front.
func (f *Finder) rootOf(given string) (r *root, prefix string) {
	r = &root{source: given}
	if f.opts.Dir != "" && given != "" && !filepath.IsAbs(given) {
		// Cleaning would change where ".." leads after a symlink.
		r.source = strings.TrimSuffix(f.opts.Dir, "/") + "/"
		if given != "." {
			r.source += given
		}
	}
	clean := filepath.Clean(given)
	r.path = glob.Relative(filepath.ToSlash(clean[len(filepath.VolumeName(clean)):]))
	if clean == "." {
		return r, ""
	}
	return r, filepath.ToSlash(clean[:len(clean)-len(r.path)])
}

func (f *Finder) addStdin() {
	// A stream has no time of its own, and the clock's would make each run's bytes differ.
	in := &Input{path: f.stdinName, mode: 0o644, Data: entry.UnknownSize, Encoder: int32(f.opts.EncoderFor(f.stdinName))}
	in.seconds = f.opts.StdinSeconds
	if file, ok := f.opts.Stdin.(*os.File); ok {
		if info, err := file.Stat(); err == nil && f.self != nil && os.SameFile(info, f.self) {
			f.selfNamed = true
		}
	}
	f.take(in)
}

// take adds an input, unless its path is taken.
func (f *Finder) take(in *Input) bool {
	if other, taken := f.taken[in.path]; taken {
		if in.kind == entry.Dir && other.kind == entry.Dir {
			return true
		}
		if in.root == nil || other.root == nil || !sameFile(in.Source(), other.Source()) {
			f.reporter.Warn(report.Skipped, in.path, errors.New("another input is stored under the same path"))
		}
		return false
	}
	if f.taken != nil {
		f.taken[in.path] = in
	}
	f.found = append(f.found, in)
	return true
}

// skipUnreachable reports an input that could not be unpacked, because another
// that is no folder is stored under the path of a folder above it.
func (f *Finder) skipUnreachable(in *Input) bool {
	for i := range len(in.path) {
		if in.path[i] != '/' {
			continue
		}
		if above := f.taken[in.path[:i]]; above != nil && above.kind != entry.Dir {
			f.reporter.Warn(report.Skipped, in.path, fmt.Errorf("it could not be unpacked, as %s is stored as a %v", report.Escape(above.path), above.kind))
			return true
		}
	}
	return false
}

func sameFile(a, b string) bool {
	infoA, errA := os.Lstat(a)
	infoB, errB := os.Lstat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// walk adds what is at path under r, and all below it in order of name.
func (f *Finder) walk(ctx context.Context, r *root, path string) error {
	if err := ctx.Err(); err != nil || path != "" && f.exclude.Match(path, true) >= 0 {
		return err
	}
	source := r.sourceOf(path)
	in, err := f.inspect(r, path)
	if err != nil {
		f.reporter.Warn(report.Skipped, source, disk.Cause(err))
	}
	if in == nil || path != "" && !f.take(in) || in.kind != entry.Dir {
		return nil
	}
	children, err := os.ReadDir(source)
	if err != nil {
		f.reporter.Warn(report.Skipped, source, fmt.Errorf("what is in it cannot be listed: %w", disk.Cause(err)))
	}
	if path != "" {
		path += "/"
	}
	for _, child := range children {
		if err := f.walk(ctx, r, path+child.Name()); err != nil {
			return err
		}
	}
	return nil
}

// inspect returns the input at path, or nil for the archive itself.
func (f *Finder) inspect(r *root, path string) (*Input, error) {
	in := &Input{root: r, path: path}
	source := in.Source()
	info, err := os.Lstat(source)
	if err != nil {
		return nil, err
	}
	details := in.describe(info)
	switch mode := info.Mode(); {
	case f.self != nil && os.SameFile(info, f.self):
		f.selfFound = true
		f.reporter.Warn(report.Notice, source, errors.New("left out, as it is the archive itself"))
		return nil, nil
	case mode.IsRegular():
		in.Data, in.Encoder = info.Size(), int32(f.opts.EncoderFor(path))
		if details.Sparse {
			in.Data = sparseDataSize(source, info.Size())
		}
	case mode.IsDir():
		in.kind = entry.Dir
	case mode&fs.ModeSymlink != 0:
		in.kind = entry.Symlink
		if in.target, err = os.Readlink(source); err != nil {
			return nil, err
		}
	case mode&fs.ModeNamedPipe != 0:
		in.kind = entry.FIFO
	case mode&fs.ModeSocket != 0:
		return nil, errors.New("it is a socket")
	default:
		return nil, errors.New("it is a device or the like")
	}
	if path == "" && in.kind == entry.Dir {
		return in, nil
	}
	if err := entry.Check(in.Entry()); err != nil {
		return nil, err
	}
	return in, nil
}
