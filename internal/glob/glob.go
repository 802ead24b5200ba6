// Package glob matches the paths of entries against the patterns that users type.
//
// A pattern takes the paths that it matches, and all under them. One that ends in
// "/" or "/**" matches only folders. Composed and decomposed spellings of a name
// match each other, but a pattern that is a path byte for byte does not take its twin.
//
// Names can hold wildcards, as "[id].js" does, so a pattern may be meant as a name
// or as a glob. The paths decide: once one is met that the pattern spells letter
// for letter, it is a name. Only "*" is so seldom meant as a letter that a pattern
// with one must spell a whole path, from the top.
package glob

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

// ErrSyntax means that a pattern has an unclosed bracket or the like.
var ErrSyntax = errors.New("not a valid pattern")

// A Set is a list of patterns. The zero value is an empty one. It is not safe for
// concurrent use.
type Set struct {
	patterns []*pattern
	matcher  matcher
	// decided says that paths no longer change how a pattern is read.
	decided bool
}

// A sense is a way to read a pattern. A later one overrules those before it.
type sense uint8

const (
	asGlob sense = iota
	asName       // letter for letter, at any depth
	asPath       // letter for letter, from the top
)

// A meaning is how the paths so far say to read a pattern.
type meaning struct {
	sense sense
	// spelled says that a path has its very bytes.
	spelled bool
}

type pattern struct {
	syntax
	index    int
	selector bool
	meaning
	// matched says that it has taken a path, and narrowed that it took one in a sense
	// which has been overruled since.
	matched, narrowed bool
	tookAs            [asPath + 1]bool
	// tookTwin says that it took a path with the other form of accents.
	tookTwin bool
}

// AddSelector adds a pattern that is matched from the top of the archive, unless
// it has a wildcard and no slash.
func (s *Set) AddSelector(typed string) {
	p := &pattern{syntax: parse(typed), selector: true}
	s.add(p, !p.rooted && p.wild && len(p.elements) == 1)
}

// AddFilter adds a pattern that is matched at any depth, unless it starts with
// "/", "./" or "../". One that is no valid glob can still be a name: see
// [Set.CheckSyntax].
func (s *Set) AddFilter(typed string) error {
	if typed == "" {
		return fmt.Errorf("%q is %w", typed, ErrSyntax)
	}
	p := &pattern{syntax: parse(typed)}
	s.add(p, !p.rooted)
	return nil
}

func (s *Set) add(p *pattern, floats bool) {
	p.index = len(s.patterns)
	s.patterns = append(s.patterns, p)
	if len(p.elements) > 0 {
		s.matcher.add(p.elements, false, reading{p, asPath, p.folder})
		if floats {
			s.matcher.add(p.elements, true, reading{p, asName, p.folder})
		}
	}
	for _, glob := range p.globs {
		s.matcher.add(glob.elements, floats, reading{p, asGlob, glob.folder})
	}
}

// Relative cleans a path and drops any leading "/" and "../". For "." it returns "".
func Relative(name string) string {
	return path.Clean("/" + path.Clean(name))[1:]
}

// Empty reports whether the set has no pattern.
func (s *Set) Empty() bool {
	return len(s.patterns) == 0
}

// Match returns the index of the first pattern that takes name, or -1. It is
// quickest if names come folder by folder.
func (s *Set) Match(name string, folder bool) int {
	if s.Empty() {
		return -1
	}
	name = strings.TrimLeft(name, "/")
	if strings.HasPrefix(name, "../") {
		name = Relative(name)
	}
	readings := s.matcher.match(name, folder)
	for _, r := range readings {
		p := r.pattern
		before := p.meaning
		p.spells(r.sense, name)
		if s.decided {
			p.meaning = before
		}
	}
	first := -1
	for _, r := range readings {
		p := r.pattern
		twin := p.accented && !p.isSpelledBy(name) && slices.Contains(readings, reading{p, asPath, p.folder})
		if p.allows(r.sense) && (!twin || !p.spelled) {
			p.matched, p.tookTwin = true, p.tookTwin || twin
			p.tookAs[r.sense] = true
			if first < 0 || p.index < first {
				first = p.index
			}
		}
	}
	return first
}

// spells notes that the pattern, read in some sense, matches name.
func (p *pattern) spells(in sense, name string) {
	if in == asPath && p.accented && p.isSpelledBy(name) {
		p.spelled, p.narrowed = true, p.narrowed || p.tookTwin
	}
	if in <= p.sense || in == asName && p.starred {
		return
	}
	p.sense = in
	for earlier, took := range p.tookAs {
		p.narrowed = p.narrowed || took && !p.allows(sense(earlier))
	}
}

// isSpelledBy reports whether name, or a folder above it, has the pattern's very bytes.
func (p *pattern) isSpelledBy(name string) bool {
	rest, found := strings.CutPrefix(name, p.path)
	return found && (rest == "" || rest[0] == '/')
}

func (p *pattern) allows(in sense) bool {
	return in >= p.sense || in == asName && !p.selector
}

// Undecided reports whether a path that is yet to come could change what a
// pattern takes. If likely is set, it leaves aside the patterns with a "*".
func (s *Set) Undecided(likely bool) bool {
	for _, p := range s.patterns {
		open := p.special && p.sense != asPath || p.accented && !p.spelled
		if open && (!likely || !p.starred || p.malformed) {
			return true
		}
	}
	return false
}

// Rewind forgets what the patterns have taken, but not which of them are names.
// It reports whether one took a path that it would no longer take.
func (s *Set) Rewind() (narrowed bool) {
	for _, p := range s.patterns {
		narrowed = narrowed || p.narrowed
		p.matched, p.narrowed, p.tookTwin, p.tookAs = false, false, false, [len(p.tookAs)]bool{}
	}
	return narrowed
}

// Decide is Rewind, after which each pattern keeps its meaning whatever paths come.
func (s *Set) Decide() {
	s.Rewind()
	s.decided = true
}

// Narrowed returns the patterns that took paths as globs, and then proved to be names,
// or would have if the set had not been decided.
func (s *Set) Narrowed() []string {
	return s.typed(func(p *pattern) bool { return p.narrowed })
}

// StarredNames returns the patterns that have a "*" and yet proved to be names.
func (s *Set) StarredNames() []string {
	return s.typed(func(p *pattern) bool { return p.starred && p.sense != asGlob })
}

// Unmatched returns the patterns that have taken no name so far.
func (s *Set) Unmatched() []string {
	return s.typed(func(p *pattern) bool { return !p.matched })
}

// CheckSyntax returns [ErrSyntax] if a filter is no valid glob, and has not proved
// to be a name either.
func (s *Set) CheckSyntax() error {
	for _, p := range s.patterns {
		if p.malformed && !p.selector && p.sense == asGlob {
			return fmt.Errorf("%q is %w", p.typed, ErrSyntax)
		}
	}
	return nil
}

func (s *Set) typed(pick func(*pattern) bool) (patterns []string) {
	for _, p := range s.patterns {
		if pick(p) {
			patterns = append(patterns, p.typed)
		}
	}
	return patterns
}
