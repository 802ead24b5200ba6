package archive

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

	"github.com/antidictionary/dcar/archive/internal/disk"
	"github.com/antidictionary/dcar/archive/internal/glob"
	"github.com/antidictionary/dcar/format"
)

// A finder walks the paths to be packed.
type finder struct {
	*policy
	journal   *journal
	dir       string
	exclude   glob.Set
	stdin     io.Reader
	stdinName string

	// self is the archive's own file, if it has one, and selfNamed says that it is
	// one of the paths. selfFound says that it is one, or under one.
	self                 fs.FileInfo
	selfNamed, selfFound bool

	inputs []*input
	// taken holds the inputs by path, if there are several roots to overlap.
	taken map[string]*input
}

func newFinder(opts PackOptions, self fs.FileInfo) (*finder, error) {
	p, err := newPolicy(opts.WriteOptions)
	if err != nil {
		return nil, err
	}
	j, _ := newJournal(p.Options) // they are settled
	f := &finder{policy: p, journal: j, dir: opts.Dir, stdin: opts.Stdin}
	if self != nil && self.Mode().IsRegular() {
		f.self = self
	}
	f.stdinName = glob.Relative(filepath.ToSlash(cmp.Or(opts.StdinName, "stdin")))
	if err := checkEntry(Entry{Path: f.stdinName}); err != nil {
		return nil, fmt.Errorf("%w: %q cannot name standard input", ErrOption, opts.StdinName)
	}
	return f, addFilters(&f.exclude, opts.Exclude...)
}

func (f *finder) find(ctx context.Context, paths []string) error {
	roots, err := f.roots(paths)
	if err != nil {
		return err
	}
	if len(roots) > 1 {
		f.taken = map[string]*input{}
	}
	for _, r := range roots {
		if r == nil {
			f.addStdin()
		} else if err := f.walk(ctx, r, r.path); err != nil {
			return err
		}
	}
	if f.taken != nil {
		f.inputs = slices.DeleteFunc(f.inputs, f.skipUnreachable)
	}
	if f.taken = nil; len(f.inputs) == 0 && !f.exclude.Empty() {
		f.journal.warn(WarnNotice, "", errors.New("the archive is empty: nothing is left that is not excluded"))
	}
	return nil
}

// roots checks that all the paths exist. Standard input gives a nil root.
func (f *finder) roots(paths []string) ([]*root, error) {
	var roots []*root
	var dropped []string
	for _, given := range paths {
		if given == "-" && f.stdin != nil {
			if slices.Contains(roots, nil) {
				return nil, fmt.Errorf("%w: standard input can be packed only once", ErrOption)
			}
			roots = append(roots, nil)
			continue
		}
		r, prefix := f.rootOf(given)
		if _, err := os.Lstat(r.source); err != nil {
			return nil, about(cmp.Or(r.source, `""`), disk.Cause(err))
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
		f.journal.warn(WarnNotice, "", fmt.Errorf("paths are stored without the leading %q", prefix))
	}
	return roots, nil
}

// rootOf returns the root for a path, and what was dropped from its front.
func (f *finder) rootOf(given string) (r *root, prefix string) {
	r = &root{source: given}
	if f.dir != "" && given != "" && !filepath.IsAbs(given) {
		// Cleaning would change where ".." leads after a symlink.
		r.source = strings.TrimSuffix(f.dir, "/") + "/"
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

func (f *finder) addStdin() {
	// A stream has no time of its own, and the clock's would make each run's bytes differ.
	in := &input{path: f.stdinName, mode: 0o644, data: unknownSize, coder: int32(f.coderFor(f.stdinName))}
	if f.ClampModTime && !f.ModTime.IsZero() {
		in.seconds = f.ModTime.Unix()
	}
	if file, ok := f.stdin.(*os.File); ok {
		if info, err := file.Stat(); err == nil && f.self != nil && os.SameFile(info, f.self) {
			f.selfNamed = true
		}
	}
	f.take(in)
}

// take adds an input, unless its path is taken.
func (f *finder) take(in *input) bool {
	if other, taken := f.taken[in.path]; taken {
		if in.kind == TypeDir && other.kind == TypeDir {
			return true
		}
		if in.root == nil || other.root == nil || !sameFile(in.source(), other.source()) {
			f.journal.warn(WarnSkipped, in.path, errors.New("another input is stored under the same path"))
		}
		return false
	}
	if f.taken != nil {
		f.taken[in.path] = in
	}
	f.inputs = append(f.inputs, in)
	return true
}

// skipUnreachable reports an input that could not be unpacked, because another
// that is no folder is stored under the path of a folder above it.
func (f *finder) skipUnreachable(in *input) bool {
	for i := range len(in.path) {
		if in.path[i] != '/' {
			continue
		}
		if above := f.taken[in.path[:i]]; above != nil && above.kind != TypeDir {
			f.journal.warn(WarnSkipped, in.path, fmt.Errorf("it could not be unpacked, as %s is stored as a %v", Escape(above.path), above.kind))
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
func (f *finder) walk(ctx context.Context, r *root, path string) error {
	if err := ctx.Err(); err != nil || path != "" && f.exclude.Match(path) >= 0 {
		return err
	}
	source := r.sourceOf(path)
	in, err := f.inspect(r, path)
	if err != nil {
		f.journal.warn(WarnSkipped, source, disk.Cause(err))
	}
	if in == nil || path != "" && !f.take(in) || in.kind != TypeDir {
		return nil
	}
	children, err := os.ReadDir(source)
	if err != nil {
		f.journal.warn(WarnSkipped, source, fmt.Errorf("what is in it cannot be listed: %w", disk.Cause(err)))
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
func (f *finder) inspect(r *root, path string) (*input, error) {
	in := &input{root: r, path: path}
	source := in.source()
	info, err := os.Lstat(source)
	if err != nil {
		return nil, err
	}
	details := in.describe(info)
	switch mode := info.Mode(); {
	case f.self != nil && os.SameFile(info, f.self):
		f.selfFound = true
		f.journal.warn(WarnNotice, source, errors.New("left out, as it is the archive itself"))
		return nil, nil
	case mode.IsRegular():
		in.data, in.coder = info.Size(), int32(f.coderFor(path))
		if details.Sparse {
			in.data = sparseDataSize(source, info.Size())
		}
	case mode.IsDir():
		in.kind = TypeDir
	case mode&fs.ModeSymlink != 0:
		in.kind = TypeSymlink
		if in.target, err = os.Readlink(source); err != nil {
			return nil, err
		}
	case mode&fs.ModeNamedPipe != 0:
		in.kind = TypeFIFO
	case mode&fs.ModeSocket != 0:
		return nil, errors.New("it is a socket")
	default:
		return nil, errors.New("it is a device or the like")
	}
	if path == "" && in.kind == TypeDir {
		return in, nil
	}
	if err := checkEntry(in.entry()); err != nil {
		return nil, err
	}
	return in, nil
}

func isArchive(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	magic := make([]byte, len(format.Magic))
	_, err = io.ReadFull(file, magic)
	return err == nil && string(magic) == format.Magic
}
