package glob

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/unicode/norm"
)

// A reading is a pattern in one of its senses.
type reading struct {
	pattern *pattern
	sense   sense
	folder  bool // it matches only folders
}

// A matcher follows a path, an element at a time, through a trie of all the
// patterns. So a long list of plain paths costs no more than a short one.
type matcher struct {
	root node
	// levels[i] is the state after the first i elements of the last path's folder.
	levels []level
}

type node struct {
	plain map[string]*node
	wild  []wildEdge
	// below is where "**" leads. Such a node loops: it stays for any element.
	below *node
	loops bool
	ends  []reading
}

type wildEdge struct {
	glob string
	next *node
}

type level struct {
	element string
	nodes   []*node
	// taken holds the readings that match here or at a folder above.
	taken []reading
}

func (m *matcher) add(elements []string, floats bool, r reading) {
	n := &m.root
	if floats {
		n = n.anyDepth()
	}
	for _, element := range elements {
		switch {
		case r.sense != asGlob || !strings.ContainsAny(element, `*?[\`):
			n = n.named(element)
		case element == "**":
			n = n.anyDepth()
		default:
			n.wild = append(n.wild, wildEdge{distinguishBytes(element), &node{}})
			n = n.wild[len(n.wild)-1].next
		}
	}
	n.ends, m.levels = append(n.ends, r), nil
}

func (n *node) anyDepth() *node {
	if n.below == nil {
		n.below = &node{loops: true}
	}
	return n.below
}

func (n *node) named(element string) *node {
	if n.plain == nil {
		n.plain = map[string]*node{}
	}
	if n.plain[element] == nil {
		n.plain[element] = &node{}
	}
	return n.plain[element]
}

// match returns the readings that match path or a folder above it.
func (m *matcher) match(path string, folder bool) []reading {
	if m.levels == nil {
		m.levels = make([]level, 1)
		m.levels[0].reach(&m.root, true)
	}
	for depth := 1; ; depth++ {
		element, rest, more := strings.Cut(path, "/")
		if !more {
			return m.levels[depth-1].step(element, folder).taken
		}
		path = rest
		if depth == len(m.levels) || m.levels[depth].element != element {
			m.levels = append(m.levels[:depth], m.levels[depth-1].step(element, true))
		}
	}
}

func (l *level) step(element string, folder bool) level {
	next := level{element: element, taken: slices.Clip(l.taken)}
	name := norm.NFC.String(element)
	distinct := distinguishBytes(name)
	for _, n := range l.nodes {
		if n.loops {
			next.reach(n, folder)
		}
		next.reach(n.plain[name], folder)
		for _, edge := range n.wild {
			if name != "" && doublestar.MatchUnvalidated(edge.glob, distinct) {
				next.reach(edge.next, folder)
			}
		}
	}
	return next
}

func (l *level) reach(n *node, folder bool) {
	if n == nil || slices.Contains(l.nodes, n) {
		return
	}
	l.nodes = append(l.nodes, n)
	for _, r := range n.ends {
		if (folder || !r.folder) && !slices.Contains(l.taken, r) {
			l.taken = append(l.taken, r)
		}
	}
	l.reach(n.below, folder)
}

// distinguishBytes gives each byte that is not UTF-8 a private character of its
// own. Package doublestar would take them all for the same one.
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
