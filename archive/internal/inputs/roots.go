package inputs

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
)

// A root is a path that was named to be packed.
type root struct {
	given  string
	source string // on disk; "" for standard input
	path   string // in the archive; "" for a folder that has no entry itself
	// prefix is the folder of the archive that path starts in.
	prefix string
	// descriptor says that it stands for an open file, as /dev/fd/63 does, and stream
	// that it is standard input or such a file that is a pipe.
	descriptor, stream bool
}

// descriptorPath matches what a shell passes for <(command), and the like.
var descriptorPath = regexp.MustCompile(`^/(dev/stdin|(dev|proc/[^/]+)/fd/\d+)$`)

// sourceOf returns where on disk the root's entry of that path is.
func (r *root) sourceOf(path string) string {
	below := strings.TrimPrefix(path[len(r.path):], "/")
	switch {
	case below == "":
		return r.source
	case r.source == ".":
		return below
	case os.IsPathSeparator(r.source[len(r.source)-1]):
		return r.source + below
	}
	return r.source + "/" + below
}

// roots checks that all the paths exist.
func (f *Finder) roots(paths []string) ([]*root, error) {
	var roots []*root
	var dropped []string
	for i, given := range paths {
		if given == "-" && f.opts.Stdin != nil {
			if slices.Contains(paths[:i], given) {
				return nil, fmt.Errorf("%w: standard input can be packed only once", report.ErrOption)
			}
			roots = append(roots, f.stdinRoot())
			continue
		}
		r, prefix := f.rootOf(given)
		if _, err := disk.Lstat(r.source); err != nil {
			return nil, fmt.Errorf("%q: %w", r.source, disk.Cause(err))
		}
		if prefix != "" && !slices.Contains(dropped, prefix) {
			dropped = append(dropped, prefix)
		}
		if target, err := disk.Stat(r.source); err == nil {
			f.selfNamed = f.selfNamed || f.self != nil && os.SameFile(target, f.self)
			r.descriptor = descriptorPath.MatchString(filepath.Clean(r.source))
			r.stream = r.descriptor && target.Mode()&fs.ModeNamedPipe != 0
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
	r = &root{given: given, source: given, prefix: f.opts.Prefix}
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

func (f *Finder) stdinRoot() *root {
	if file, ok := f.opts.Stdin.(*os.File); ok {
		if info, err := file.Stat(); err == nil && f.self != nil && os.SameFile(info, f.self) {
			f.selfNamed = true
		}
	}
	return &root{path: f.stdinName, prefix: f.opts.Prefix, stream: true}
}
