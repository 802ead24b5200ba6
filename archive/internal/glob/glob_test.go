package glob

import (
	"slices"
	"testing"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		pattern, name    string
		selects, filters bool
	}{
		{"a", "a/b/c", true, true},
		{"a/", "a/b", true, true},
		{"a", "ab", false, false},
		{"b", "a/b/c", false, true},
		{"b/c", "a/b/c", false, true},
		{"./b", "a/b", false, false},
		{"/a/b", "a/b", true, true},
		{"../a", "a", true, true},
		{".", "a/b", true, true},
		{"*.go", "a/b.go", true, true},
		{"./*.go", "a/b.go", false, false},
		{"a/*.go", "a/b/c.go", false, false},
		{"a/**/*.go", "a/b/c.go", true, true},
		{"*.{c,h}", "x.h", true, true},
		{"[x]*?", "[x]*?", true, true},
		{`back\slash`, `back\slash`, true, true},
		{"caf\u00e9*", "d/cafe\u0301.txt", true, true},
		{"cafe\u0301", "caf\u00e9", true, true},
		{"caf\xe9*", "caf\xe9s", true, true},
		{"caf\xe9*", "caf\xe8s", false, false},
		{"/x", "/x", true, true},
	} {
		var selector, filter Set
		selector.AddSelector(c.pattern)
		if err := filter.AddFilter(c.pattern); err != nil {
			t.Fatalf("%q: %v", c.pattern, err)
		}
		if selects, filters := selector.Match(c.name) == 0, filter.Match(c.name) == 0; selects != c.selects || filters != c.filters {
			t.Errorf("%q on %q: selects %v, filters %v", c.pattern, c.name, selects, filters)
		}
	}
}

func TestFirstAndUnmatched(t *testing.T) {
	var s Set
	for _, pattern := range []string{"nothing", "a", "a/[b", "*b"} {
		s.AddSelector(pattern)
	}
	if first := s.Match("a/[b"); first != 1 || !slices.Equal(s.Unmatched(), []string{"nothing"}) {
		t.Errorf("first is %d, unmatched are %q", first, s.Unmatched())
	}
	if s.AddFilter("[b") == nil {
		t.Error("a filter may have an open bracket")
	}
}
