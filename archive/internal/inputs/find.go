// Package inputs finds the files that are to be packed, and feeds them to package writing.
package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
)

// A Finder walks the paths to be packed.
type Finder struct {
	opts      PackOptions
	reporter  *report.Reporter
	exclude   *excluder
	named     []*root
	stdinName string

	// self is the archive's own file, if it has one, and selfNamed says that it is
	// one of the paths.
	self      fs.FileInfo
	selfNamed bool

	walkResult
}

// A walkResult is what one walk through all the roots has found.
type walkResult struct {
	found []*Input
	// taken holds the inputs by path, if there are several roots to overlap.
	taken map[string]*Input
	// passedOver holds the paths at or below which the walk has not seen all that is on disk.
	passedOver map[string]bool
	// selfFound says that the archive's own file is one of the roots, or under one.
	selfFound bool
	count     report.EntryCount
	// warnings wait for the walk's end, since it may be made again.
	warnings  []report.Warning
	omissions omissions
}

// NewFinder checks opts. self describes the archive's own file, if it has one.
func NewFinder(opts PackOptions, self fs.FileInfo, reporter *report.Reporter) (*Finder, error) {
	f := &Finder{opts: opts, reporter: reporter}
	if self != nil && self.Mode().IsRegular() {
		f.self = self
	}
	var err error
	if f.opts.Prefix, err = entry.CleanPrefix(opts.Prefix); err != nil {
		return nil, fmt.Errorf("%w: %w", report.ErrOption, err)
	}
	f.stdinName = glob.Relative(filepath.ToSlash(cmp.Or(opts.StdinName, "stdin")))
	if err := entry.Check(entry.Entry{Path: f.stdinName}); err != nil {
		return nil, fmt.Errorf("%w: %q cannot name standard input", report.ErrOption, opts.StdinName)
	}
	return f, nil
}

// Find returns what is at and under paths, in the order in which policy is to pack it.
func (f *Finder) Find(ctx context.Context, paths []string, policy *writing.Policy) ([]*Input, error) {
	roots, err := f.roots(paths)
	if err != nil {
		return nil, err
	}
	f.named = roots
	if f.exclude, err = newExcluder(f.opts.Exclude, roots); err != nil {
		return nil, err
	}
	// A pattern that proves to be a name may have excluded too much before it did.
	for again := true; again; again = f.exclude.narrowed() {
		if err := f.walkAll(ctx, roots); err != nil {
			return nil, err
		}
	}
	if err := f.exclude.checkSyntax(); err != nil {
		return nil, err
	}
	for _, w := range f.warnings {
		f.reporter.Warn(w.Kind, w.Path, w.Err)
	}
	f.reportOmissions()
	f.taken, f.warnings = nil, nil
	arrange(f.found, policy.EncoderFor)
	return f.found, nil
}

func (f *Finder) warn(kind report.WarningKind, path string, err error) {
	f.warnings = append(f.warnings, report.Warning{Kind: kind, Path: path, Err: err})
}

func (f *Finder) walkAll(ctx context.Context, roots []*root) error {
	f.walkResult = walkResult{passedOver: map[string]bool{}}
	f.exclude.rewind()
	if len(roots) > 1 {
		f.taken = map[string]*Input{}
	}
	for _, r := range roots {
		if r.stream {
			// A stream has no time of its own, and the clock's would make each run's bytes differ.
			in := &Input{root: r, path: r.path, mode: 0o644, Data: entry.UnknownSize}
			if f.opts.ClampModTime && !f.opts.ModTime.IsZero() {
				in.seconds = f.opts.ModTime.Unix()
			}
			f.take(in)
		} else if err := f.walk(ctx, r, r.path, nil); err != nil {
			return err
		}
	}
	if f.taken != nil {
		f.found = slices.DeleteFunc(f.found, f.skipUnreachable)
	}
	return nil
}

// take adds an input, unless its path is taken. It reports whether to go on below it.
func (f *Finder) take(in *Input) bool {
	if other, taken := f.taken[in.path]; taken {
		if in.kind == entry.Dir && other.kind == entry.Dir {
			return true
		}
		if in.IsStream() || other.IsStream() || !sameFile(in.Source(), other.Source()) {
			f.passedOver[in.path] = true
			f.warn(report.Skipped, in.path, errors.New("another input is stored under the same path"))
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
	for i := len(in.path) - 1; i > 0; i-- {
		if in.path[i] != '/' {
			continue
		}
		if above := f.taken[in.path[:i]]; above != nil && above.kind != entry.Dir {
			f.passedOver[in.path] = true
			f.warn(report.Skipped, in.path, fmt.Errorf("it could not be unpacked, as %s is stored as a %v", report.Name(above.path), above.kind))
			return true
		}
	}
	return false
}

func sameFile(a, b string) bool {
	infoA, errA := disk.Lstat(a)
	infoB, errB := disk.Lstat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
