// Package selection picks entries by the patterns that a user gives.
package selection

import (
	"fmt"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/glob"
)

// A Selection picks entries by path. The zero value picks all.
//
// In a pattern, "*", "?" and "[a-z]" match within an element of a path, "**"
// matches any number of elements, and "{a,b}" either text. A pattern takes the
// paths that it matches, and all under them. One that ends in "/" or "/**" matches
// only folders. Composed and decomposed spellings of a name (NFC and NFD) match
// each other.
//
// A pattern that is exactly the path of an entry is that path, and no glob. So is
// one without a "*" that is exactly a name further down. A path that is
// spelled byte for byte does not take its twin with the other form of accents. In a
// pipe, this is settled by as many entries as there is room to read ahead.
type Selection struct {
	// Patterns, if there are any, pick what they take. They are matched from the top
	// of the archive, but one with a wildcard and no slash is matched at any depth.
	// One that takes nothing gives [report.ErrNoMatch], after the others are served.
	Patterns []string
	// Exclude drops what its patterns take. They are matched at any depth, unless
	// they start with "/" or "./".
	Exclude []string
}

// A Selector tells which paths some patterns take and others do not drop.
type Selector struct {
	include, exclude glob.Set
}

// New returns the Selector for a Selection.
func New(sel Selection) (*Selector, error) {
	s := &Selector{}
	for _, pattern := range sel.Patterns {
		s.include.AddSelector(pattern)
	}
	return s, AddFilters(&s.exclude, sel.Exclude...)
}

// SelectsAll reports whether there are no patterns.
func (s *Selector) SelectsAll() bool {
	return s.include.Empty() && s.exclude.Empty()
}

// Wants reports whether path is selected.
func (s *Selector) Wants(path string, folder bool) bool {
	excluded := s.exclude.Match(path, folder) >= 0
	return (s.include.Empty() || s.include.Match(path, folder) >= 0) && !excluded
}

// Undecided reports whether what is selected depends on whether some path in the
// archive spells a pattern. If likely is set, only patterns that well may be names count.
func (s *Selector) Undecided(likely bool) bool {
	return s.include.Undecided(likely) || s.exclude.Undecided(likely)
}

// Decide ends a round in which Wants has been shown the paths. From then on each
// pattern keeps its meaning.
func (s *Selector) Decide() error {
	s.include.Decide()
	s.exclude.Decide()
	return CheckSyntax(&s.exclude)
}

// ReportNames names the patterns that look like globs, and were not taken as that throughout.
func (s *Selector) ReportNames(reporter *report.Reporter) {
	for _, pattern := range append(s.include.StarredNames(), s.exclude.StarredNames()...) {
		notice := fmt.Errorf("%q is exactly the path of an entry, so it is taken as that and not as a glob", pattern)
		reporter.Warn(report.Notice, "", report.Important(notice))
	}
	for _, pattern := range append(s.include.Narrowed(), s.exclude.Narrowed()...) {
		notice := fmt.Errorf("%q is exactly the name of an entry, but that came too late in the pipe, so it took all that it matches", pattern)
		reporter.Warn(report.Notice, "", report.Important(notice))
	}
}

// Check returns err or, after a traversal that went to the end, the patterns that took nothing.
func (s *Selector) Check(err error) error {
	if err != nil {
		return err
	}
	return NoMatch(s.include.Unmatched())
}

// NoMatch returns the error for names that are not in the archive, or nil if there are none.
func NoMatch(names []string) error {
	if len(names) == 0 {
		return nil
	}
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = report.Name(name)
	}
	return fmt.Errorf("%s: %w", strings.Join(shown, ", "), report.ErrNoMatch)
}

// AddFilters adds to set patterns that work as those of archive.Selection.Exclude do.
func AddFilters(set *glob.Set, patterns ...string) error {
	for _, pattern := range patterns {
		if err := set.AddFilter(pattern); err != nil {
			return fmt.Errorf("%w: %w", report.ErrOption, err)
		}
	}
	return nil
}

// CheckSyntax returns an error if a filter in set is no valid glob, and not known to be a name.
func CheckSyntax(set *glob.Set) error {
	if err := set.CheckSyntax(); err != nil {
		return fmt.Errorf("%w: %w", report.ErrOption, err)
	}
	return nil
}
