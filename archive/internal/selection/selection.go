// Package selection picks entries by the patterns that a user gives.
package selection

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/glob"
)

// A Selector tells which paths some patterns take and others do not drop.
type Selector struct {
	include, exclude glob.Set
}

// New returns the Selector for the fields of an archive.Selection.
func New(patterns, exclude []string) (*Selector, error) {
	s := &Selector{}
	for _, pattern := range patterns {
		s.include.AddSelector(pattern)
	}
	return s, cmp.Or(AddFilters(&s.exclude, exclude...), CheckSyntax(&s.exclude))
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
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = report.Escape(name)
	}
	return fmt.Errorf("%s: %w", strings.Join(escaped, ", "), report.ErrNoMatch)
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
