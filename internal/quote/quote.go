// Package quote puts names in messages so that they can be read exactly.
package quote

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Needed reports whether a name could be misread without quotes: it is empty, an
// element starts or ends with a space, or it has a space of another kind.
func Needed(name string) bool {
	padded := "/" + name + "/"
	return name == "" || strings.Contains(padded, "/ ") || strings.Contains(padded, " /") ||
		strings.ContainsFunc(name, func(r rune) bool { return r != ' ' && unicode.Is(unicode.Zs, r) })
}

// mostShown is how many names of a List a message has.
const mostShown = 8

// A List gathers any number of names for one line of a message.
type List struct {
	shown []string
	count int
}

// Add adds names.
func (l *List) Add(names ...string) {
	for _, name := range names {
		l.count++
		if l.count <= mostShown {
			l.shown = append(l.shown, strconv.Quote(name))
		}
	}
}

// Len returns how many names were added.
func (l *List) Len() int {
	return l.count
}

// String returns the first few names, quoted, and the number of the others.
func (l *List) String() string {
	if l.count > mostShown {
		return fmt.Sprintf("%s and %d more", strings.Join(l.shown, ", "), l.count-mostShown)
	}
	return strings.Join(l.shown, ", ")
}
