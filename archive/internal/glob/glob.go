// Package glob matches the paths of entries against the patterns that users type.
//
// A pattern takes the paths that it matches or equals, and all under them.
// Composed and decomposed spellings of a name match each other.
package glob

import (
	"errors"
	"path"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/unicode/norm"
)

// ErrSyntax means that a pattern has an unclosed bracket or the like.
var ErrSyntax = errors.New("not a valid pattern")

// A Set is a list of patterns. The zero value is an empty one. It is not safe for
// concurrent use.
type Set struct {
	patterns []*pattern
	// Patterns are looked up by their text, so that a long list of plain paths
	// costs no more than a short one. Only the wild ones are tried in turn.
	byText     map[string][]*pattern
	wild       []*pattern
	anyFloater bool
}

type pattern struct {
	index       int
	typed, text string
	floats      bool // it may start at any element of a path
	oneElement  bool
	matched     bool
}

// AddSelector adds a pattern that is matched from the top of the archive, unless
// it has a wildcard and no slash. One that is no valid glob is taken as a plain path.
func (s *Set) AddSelector(typed string) {
	p, rooted := parse(typed)
	p.floats = !rooted && p.oneElement && strings.ContainsAny(p.text, "*?")
	s.add(p)
}

// AddFilter adds a pattern that is matched at any depth, unless it starts with
// "/", "./" or "../".
func (s *Set) AddFilter(typed string) error {
	p, rooted := parse(typed)
	if typed == "" || !doublestar.ValidatePattern(p.text) {
		return ErrSyntax
	}
	p.floats = !rooted
	s.add(p)
	return nil
}

func parse(typed string) (p *pattern, rooted bool) {
	slashed := filepath.ToSlash(typed)
	text := norm.NFC.String(Relative(slashed))
	if text == "" && typed != "" {
		text = "**"
	}
	rooted = strings.HasPrefix(slashed, "/") || strings.HasPrefix(slashed, "./") || strings.HasPrefix(slashed, "../")
	return &pattern{typed: typed, text: text, oneElement: !strings.Contains(text, "/")}, rooted
}

// Relative cleans a path and drops any leading "/" and "../". For "." it returns "".
func Relative(name string) string {
	return path.Clean("/" + path.Clean(name))[1:]
}

func (s *Set) add(p *pattern) {
	p.index = len(s.patterns)
	s.patterns = append(s.patterns, p)
	if s.byText == nil {
		s.byText = map[string][]*pattern{}
	}
	s.byText[p.text] = append(s.byText[p.text], p)
	s.anyFloater = s.anyFloater || p.floats
	if strings.ContainsAny(p.text, `*?[{\`) && doublestar.ValidatePattern(p.text) {
		p.text = distinguishBytes(p.text)
		s.wild = append(s.wild, p)
	}
}

// distinguishBytes gives each byte that is not UTF-8 a private character of its
// own. The matcher would take them all for the same one.
func distinguishBytes(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			r = 0x10FE00 + rune(s[0])
		}
		b.WriteRune(r)
		s = s[size:]
	}
	return b.String()
}

// Empty reports whether the set has no pattern.
func (s *Set) Empty() bool {
	return len(s.patterns) == 0
}

// Match returns the index of the first pattern that takes name, or -1.
func (s *Set) Match(name string) int {
	if s.Empty() {
		return -1
	}
	first := len(s.patterns)
	name = strings.TrimLeft(norm.NFC.String(name), "/")
	if strings.HasPrefix(name, "../") {
		name = Relative(name)
	}
	for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		first = min(first, s.matchWhole(name[:end]))
	}
	if first == len(s.patterns) {
		return -1
	}
	return first
}

// matchWhole is Match without regard to the folders above name.
func (s *Set) matchWhole(name string) int {
	first := len(s.patterns)
	for tail, more := name, true; more; _, tail, more = strings.Cut(tail, "/") {
		top := len(tail) == len(name)
		if !top && !s.anyFloater {
			break
		}
		for _, p := range s.byText[tail] {
			if top || p.floats {
				p.matched, first = true, min(first, p.index)
			}
		}
		for _, p := range s.wild {
			if (top || p.floats) && p.matches(tail) {
				p.matched, first = true, min(first, p.index)
			}
		}
	}
	return first
}

func (p *pattern) matches(name string) bool {
	if p.oneElement && strings.Contains(name, "/") {
		return false
	}
	return doublestar.MatchUnvalidated(p.text, distinguishBytes(name))
}

// Unmatched returns the patterns, as typed, that have taken no name so far.
func (s *Set) Unmatched() []string {
	var typed []string
	for _, p := range s.patterns {
		if !p.matched {
			typed = append(typed, p.typed)
		}
	}
	return typed
}
