package glob

import (
	"errors"
	"path"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"pgregory.net/rapid"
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
		{"./x", "../x", true, true},

		// A name that ends in a slash stands for a folder here.
		{"build/", "build", false, false},
		{"build/", "build/", true, true},
		{"build/", "p/build/o", false, true},
		{"build/.", "build", false, false},
		{"build/**", "build", false, false},
		{"build/**/", "build/", true, true},
		{"build/**/**", "build", false, false},
		{"**/build/**", "p/build", false, false},
		{"**/build/**", "p/build/o", true, true},
		{"b*/", "p/build", false, false},
		{"b*/", "p/build/o", true, true},
		{"{build/**,x}", "build", false, false},
		{"{build/,x}", "build/o", true, true},
		{"**", "a", true, true},
		{"**/**", "a", true, true},

		// Every kind of wildcard is matched at any depth.
		{"?.c", "d/a.c", true, true},
		{"[ab].c", "d/a.c", true, true},
		{"{a,b}.c", "d/a.c", true, true},
		{"{x,{y,a}}.{h,c}", "d/a.c", true, true},
		{"[{,}]", "d/,", true, true},
		{"f[[:digit:]]", "d/f1", true, true},
		{"a[!x]b", "a/b", false, false},
		{`\[a\]`, "d/[a]", false, true},
		{`\[a\]`, "[a]", true, true},
	} {
		var selector, filter Set
		selector.AddSelector(c.pattern)
		if err := filter.AddFilter(c.pattern); err != nil {
			t.Fatalf("%q: %v", c.pattern, err)
		}
		if runtime.GOOS == "windows" && strings.Contains(c.pattern, `\`) {
			continue // there it is a slash
		}
		name, folder := strings.CutSuffix(c.name, "/")
		if selects, filters := selector.Match(name, folder) == 0, filter.Match(name, folder) == 0; selects != c.selects || filters != c.filters {
			t.Errorf("%q on %q: selects %v, filters %v", c.pattern, c.name, selects, filters)
		}
	}
}

func TestFirstAndUnmatched(t *testing.T) {
	var s Set
	for _, pattern := range []string{"nothing", "a", "a/[b", "*b"} {
		s.AddSelector(pattern)
	}
	if first := s.Match("a/[b", false); first != 1 || !slices.Equal(s.Unmatched(), []string{"nothing"}) {
		t.Errorf("first is %d, unmatched are %q", first, s.Unmatched())
	}
}

func TestAMalformedFilterMustBeAName(t *testing.T) {
	for _, name := range []string{"[b", "a{b", "{a,[b}", "{b,[}]", "{b,c}{", "{b,x}" + strings.Repeat("{,}", 15)} {
		var s Set
		if err := s.AddFilter(name); err != nil || s.Match("b", false) == 0 || !errors.Is(s.CheckSyntax(), ErrSyntax) {
			t.Errorf("%q is taken for a glob: %v", name, err)
		}
		if s.Match("d/"+name, false) != 0 || s.CheckSyntax() != nil {
			t.Errorf("%q is not taken for a name", name)
		}
	}
}

func TestANameIsNoGlob(t *testing.T) {
	for _, c := range []struct{ pattern, paths, selected, filtered string }{
		{"d/[ab]/f", "d/a/f d/[ab]/f d/b/f", "d/[ab]/f", "d/[ab]/f"},
		{"d/[ab]", "d/a/f d/[ab]/f", "d/[ab]/f", "d/[ab]/f"},
		{"d/[ab]", "d/a d/c", "d/a", "d/a"},
		{"{a,b}", "a d/{a,b}", "d/{a,b}", "d/{a,b}"},
		{"a?", "a1 d/a? a?", "a?", "d/a? a?"},
		{"*.c", "a.c *.c", "*.c", "*.c"},
		{"*.c", "a.c d/*.c", "a.c d/*.c", "a.c d/*.c"},
	} {
		var selector, filter Set
		selector.AddSelector(c.pattern)
		if err := filter.AddFilter(c.pattern); err != nil || !filter.Undecided(false) {
			t.Fatalf("%q is decided, or %v", c.pattern, err)
		}
		for s, want := range map[*Set]string{&selector: c.selected, &filter: c.filtered} {
			take := func() string {
				return strings.Join(slices.DeleteFunc(strings.Fields(c.paths), func(p string) bool { return s.Match(p, false) < 0 }), " ")
			}
			first := take()
			if narrowed, got := s.Rewind(), take(); got != want || narrowed != (first != want) {
				t.Errorf("%q takes %q and then %q, want %q; narrowed: %v", c.pattern, first, got, want, narrowed)
			}
		}
	}
}

// The trie and its memory of the last folder must agree with matching each path afresh.
func TestAgainstWholePathMatching(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		joined := func(elements ...string) *rapid.Generator[string] {
			return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(elements), 1, 4), func(e []string) string { return strings.Join(e, "/") })
		}
		pattern := joined("a", "b", "*", "?b", "[ab]", "{a,ab}", "**").Draw(t, "start") + "/" + joined("a", "*b").Draw(t, "end")
		var s Set
		s.AddSelector(pattern)
		for _, name := range rapid.SliceOfN(joined("a", "b", "ab"), 1, 30).Draw(t, "names") {
			want := false
			for above := name; above != "."; above = path.Dir(above) {
				want = want || doublestar.MatchUnvalidated(pattern, above)
			}
			if got := s.Match(name, false) == 0; got != want {
				t.Fatalf("%q on %q: %v", pattern, name, got)
			}
		}
	})
}

func TestAnEmptyFilterIsRefused(t *testing.T) {
	if err := new(Set).AddFilter(""); !errors.Is(err, ErrSyntax) {
		t.Error(err)
	}
}

func TestADecidedGlobStaysOne(t *testing.T) {
	var s Set
	s.AddSelector("[ab]")
	s.Decide()
	if s.Match("[ab]", false); s.Match("a", false) != 0 {
		t.Error("it has become a name")
	}
}

// Every path of every pack goes through a set, which is mostly empty.
func TestAnEmptySetAllocatesNothing(t *testing.T) {
	var s Set
	if n := testing.AllocsPerRun(10, func() { s = Set{}; s.Match("a/b", false) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestNoChoiceOfAMalformedGlobMatches(t *testing.T) {
	var s Set
	s.AddSelector("{a,b[}")
	if s.Match("a", false) >= 0 || s.Match("{a,b[}", false) < 0 {
		t.Error("it is taken as a glob, or not as a name")
	}
}
