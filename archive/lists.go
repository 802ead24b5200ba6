package archive

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/internal/textfile"
)

// ReadPaths reads a list of paths, each ended by separator, which is usually a
// newline or a zero. It drops empty ones, and keeps spaces. Lines may end as on
// Windows, or all in a carriage return. A list in UTF-16 or UTF-32 is decoded, and a
// byte-order mark is dropped.
func ReadPaths(r io.Reader, separator byte) ([]string, error) {
	paths, err := textfile.Names(r, separator)
	if errors.Is(err, textfile.ErrZeroByte) {
		return nil, fmt.Errorf("%w: the list of paths has zero bytes, but they are not its separator", ErrOption)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" }), err
}

// ReadPatterns reads a list of patterns, one a line, in the forms that [ReadPaths]
// takes. It drops the spaces around each and then any quotes, and the lines that
// are comments: those that start with "#" and a space, or with "##".
func ReadPatterns(r io.Reader) ([]string, error) {
	lines, err := ReadPaths(r, '\n')
	var patterns []string
	for _, line := range lines {
		pattern := strings.TrimSpace(line)
		if strings.HasSuffix(pattern, `\`) && strings.Contains(line, pattern+" ") {
			pattern += " " // which the backslash keeps
		}
		if first := strings.Fields(pattern); len(first) == 0 || first[0] == "#" || strings.HasPrefix(pattern, "##") {
			continue
		}
		if last := len(pattern) - 1; last > 1 && pattern[0] == pattern[last] && strings.ContainsAny(pattern[:1], `"'`) {
			pattern = pattern[1:last]
		}
		patterns = append(patterns, pattern)
	}
	return patterns, err
}
