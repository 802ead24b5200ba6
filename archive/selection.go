package archive

import (
	"fmt"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/glob"
)

// A Selection picks entries by path. The zero value picks all.
//
// In a pattern, "*", "?" and "[a-z]" match within an element of a path, "**"
// matches any number of elements, and "{a,b}" either text. A pattern takes the
// paths that it matches or equals, and all under them. Composed and decomposed
// spellings of a name (NFC and NFD) match each other.
type Selection struct {
	// Patterns, if there are any, pick what they take. They are matched from the top
	// of the archive, but one with a wildcard and no slash is matched at any depth.
	// One that takes nothing gives [ErrNoMatch], after the others are served.
	Patterns []string
	// Exclude drops what its patterns take. They are matched at any depth, unless
	// they start with "/" or "./".
	Exclude []string
}

type selector struct {
	include, exclude glob.Set
}

func newSelector(sel Selection) (*selector, error) {
	s := &selector{}
	for _, pattern := range sel.Patterns {
		s.include.AddSelector(pattern)
	}
	return s, addFilters(&s.exclude, sel.Exclude...)
}

func (s *selector) selectsAll() bool {
	return s.include.Empty() && s.exclude.Empty()
}

func (s *selector) wants(path string) bool {
	return (s.include.Empty() || s.include.Match(path) >= 0) && s.exclude.Match(path) < 0
}

// check returns err or, after a pass that went to the end, the patterns that took nothing.
func (s *selector) check(err error) error {
	if err != nil {
		return err
	}
	return noMatch(s.include.Unmatched())
}

func noMatch(names []string) error {
	if len(names) == 0 {
		return nil
	}
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = Escape(name)
	}
	return fmt.Errorf("%s: %w", strings.Join(escaped, ", "), ErrNoMatch)
}
