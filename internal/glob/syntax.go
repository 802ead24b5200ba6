package glob

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/unicode/norm"
)

// A shape is the elements that a path must have, and whether it must be a folder.
type shape struct {
	elements []string
	folder   bool
}

// A syntax is what the text of a pattern says.
type syntax struct {
	typed string
	// path is typed as an archive would store it.
	path string
	// shape is the text letter for letter, and globs are the choices that its braces
	// stand for. A plain name has none.
	shape
	globs []shape

	rooted    bool
	special   bool // it has a wildcard or a backslash
	wild      bool // it has a wildcard that no backslash escapes
	starred   bool
	malformed bool
	accented  bool // it has a composed and a decomposed form
}

// maxChoices bounds the globs that one pattern's braces stand for.
const maxChoices = 1 << 14

// namedClasses spells out what a shell allows within brackets.
var namedClasses = strings.NewReplacer(
	"[:alnum:]", "a-zA-Z0-9", "[:alpha:]", "a-zA-Z", "[:digit:]", "0-9", "[:lower:]", "a-z", "[:upper:]", "A-Z",
	"[:xdigit:]", "0-9a-fA-F", "[:blank:]", " \t", "[:space:]", " \t-\r")

// Rooted reports whether a pattern says where it starts.
func Rooted(typed string) bool {
	first, _, more := strings.Cut(filepath.ToSlash(typed), "/")
	return more && (first == "" || first == "." || first == "..") || filepath.IsAbs(typed)
}

func parse(typed string) syntax {
	raw := filepath.ToSlash(typed[len(volumeOf(typed)):])
	text := norm.NFC.String(raw)
	s := syntax{
		typed: typed, path: Relative(raw), shape: shapeOf(text),
		rooted: Rooted(typed), starred: strings.Contains(text, "*"), accented: text != raw || !norm.NFD.IsNormalString(text),
	}
	if len(s.elements) == 0 && typed != "" {
		s.globs = []shape{{elements: []string{"*"}}}
	}
	s.special = strings.ContainsAny(text, `*?[{\`)
	if !s.special {
		return s
	}
	s.wild = indexUnescaped(text, "*?[{") >= 0
	choices, ok := expand(nil, namedClasses.Replace(text))
	for _, choice := range choices {
		glob := globOf(choice)
		ok = ok && !slices.ContainsFunc(glob.elements, func(e string) bool { return !doublestar.ValidatePattern(e) })
		s.globs = append(s.globs, glob)
	}
	s.malformed = !ok
	if s.malformed {
		s.globs, s.wild = nil, false
	}
	return s
}

// volumeOf returns the drive of an absolute path on Windows, which is not stored.
func volumeOf(typed string) string {
	if !filepath.IsAbs(typed) || strings.HasPrefix(typed, "/") {
		return ""
	}
	return filepath.VolumeName(typed)
}

func shapeOf(text string) shape {
	s := shape{folder: strings.HasSuffix(text, "/") || strings.HasSuffix(text, "/.")}
	if clean := Relative(text); clean != "" {
		s.elements = strings.Split(clean, "/")
	}
	return s
}

// globOf makes "name/**" the folder, since a pattern takes all under what it matches.
func globOf(text string) shape {
	s := shapeOf(text)
	for n := len(s.elements); n > 0 && s.elements[n-1] == "**"; n-- {
		if n == 1 {
			s.elements[0] = "*"
		} else {
			s.elements, s.folder = s.elements[:n-1], s.folder || s.elements[n-2] != "**"
		}
	}
	return s
}

// expand appends the globs without braces that text stands for.
func expand(globs []string, text string) (_ []string, ok bool) {
	open := indexOutsideBrackets(text, "{")
	if open < 0 {
		return append(globs, text), len(globs) < maxChoices
	}
	var choices []string
	start, depth := open+1, 1
	for at := start; depth > 0; at++ {
		next := indexOutsideBrackets(text[at:], "{,}")
		if next < 0 {
			return nil, false
		}
		at += next
		if depth == 1 && text[at] != '{' {
			choices, start = append(choices, text[start:at]), at+1
		}
		depth += strings.Count(text[at:at+1], "{") - strings.Count(text[at:at+1], "}")
	}
	for _, choice := range choices {
		globs, ok = expand(globs, text[:open]+choice+text[start:])
		if !ok {
			return nil, false
		}
	}
	return globs, true
}

func indexUnescaped(text, chars string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '\\' {
			i++
		} else if strings.IndexByte(chars, text[i]) >= 0 {
			return i
		}
	}
	return -1
}

func indexOutsideBrackets(text, chars string) int {
	for at := 0; ; {
		next := indexUnescaped(text[at:], chars+"[")
		if next < 0 {
			return -1
		}
		at += next
		if text[at] != '[' {
			return at
		}
		at += 1 + max(0, indexUnescaped(text[at:], "]"))
	}
}
