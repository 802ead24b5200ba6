package inputs

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/glob"
)

// An excluder matches patterns against the paths that inputs have in the archive,
// and absolute ones against where they are on disk too.
type excluder struct {
	patterns, absolute []string
	stored, onDisk     glob.Set
	// locations holds the absolute paths of each root: as given, and without symlinks.
	locations map[*root][]string
}

func newExcluder(patterns []string, roots []*root) (*excluder, error) {
	x := &excluder{patterns: patterns, locations: map[*root][]string{}}
	if err := selection.AddFilters(&x.stored, patterns...); err != nil {
		return nil, err
	}
	var absolute glob.Set
	for _, pattern := range patterns {
		if filepath.IsAbs(pattern) {
			_ = absolute.AddFilter(pattern) // it has been added once
		}
	}
	if absolute.Empty() {
		return x, nil
	}
	// A leading slash also stands for the top of the archive. That is all that "/tmp"
	// can mean when the inputs are themselves under /tmp.
	for _, r := range roots {
		x.locations[r] = r.locations()
		for _, location := range x.locations[r] {
			if r.path != "" {
				location = path.Dir(location)
			}
			absolute.Match(location, true)
		}
	}
	x.absolute = absolute.Unmatched()
	return x, selection.AddFilters(&x.onDisk, x.absolute...)
}

func (r *root) locations() (paths []string) {
	given, err := filepath.Abs(r.source)
	if err != nil || r.stream {
		return nil
	}
	all := []string{given}
	if parent, err := filepath.EvalSymlinks(filepath.Dir(given)); err == nil {
		all = append(all, filepath.Join(parent, filepath.Base(given)))
	}
	if target, err := filepath.EvalSymlinks(given); err == nil && r.path == "" {
		all = append(all, target)
	}
	for _, name := range slices.Compact(all) {
		paths = append(paths, filepath.ToSlash(name[len(filepath.VolumeName(name)):]))
	}
	return paths
}

// match returns a pattern that takes what is at name under r, if one does.
func (x *excluder) match(r *root, name string, folder bool) (pattern string, excluded bool) {
	if name == "" {
		return "", false
	}
	if i := x.stored.Match(name, folder); i >= 0 {
		return x.patterns[i], true
	}
	for _, location := range x.locations[r] {
		if i := x.onDisk.Match(path.Join(location, name[len(r.path):]), folder); i >= 0 {
			return x.absolute[i], true
		}
	}
	return "", false
}

func (x *excluder) narrowed() bool {
	return len(x.stored.Narrowed())+len(x.onDisk.Narrowed()) > 0
}

func (x *excluder) rewind() {
	x.stored.Rewind()
	x.onDisk.Rewind()
}

// checkSyntax accepts a pattern that is no valid glob if it has named something.
func (x *excluder) checkSyntax() error {
	var unused glob.Set
	return cmp.Or(selection.AddFilters(&unused, x.unused()...), selection.CheckSyntax(&unused))
}

// unused returns the patterns that have taken nothing.
func (x *excluder) unused() []string {
	onDisk := x.onDisk.Unmatched()
	return slices.DeleteFunc(x.stored.Unmatched(), func(pattern string) bool {
		return slices.Contains(x.absolute, pattern) && !slices.Contains(onDisk, pattern)
	})
}

// shadowed reports whether a pattern is about what is in a folder that another takes.
func (x *excluder) shadowed(pattern string) bool {
	above := path.Dir(glob.Relative(filepath.ToSlash(pattern)))
	return above != "." && (x.stored.Match(above, true) >= 0 || x.onDisk.Match(above, true) >= 0)
}

// meansOnePlace reports whether a pattern that takes nothing is likely to be a
// mistake. "*.tmp" is as good on a day without such files; a path, or a name with
// a stray space or quote or in another encoding, may never match.
func meansOnePlace(pattern string) bool {
	name := strings.TrimPrefix(strings.TrimRight(strings.TrimSuffix(pattern, "/**"), "/"), "**/")
	return glob.Rooted(pattern) || strings.ContainsAny(name, `/\`) || name != strings.Trim(name, " \t\r\u00a0\"'") ||
		!utf8.ValidString(name) || strings.HasPrefix(name, "!") || strings.Contains(name, " *") || strings.Contains(name, ",*") && !strings.Contains(name, "{")
}
