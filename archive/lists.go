package archive

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// ReadPaths reads a list of paths, each ended by separator, which is usually a
// newline or a zero. It drops empty ones, and keeps spaces. Lines may end as on
// Windows, or all in a carriage return. A list in UTF-16 or UTF-32 is decoded, and a
// byte-order mark is dropped.
func ReadPaths(r io.Reader, separator byte) ([]string, error) {
	data, err := io.ReadAll(r)
	if wide := wideEncodingOf(data, separator); wide != nil && err == nil {
		data, err = wide.NewDecoder().Bytes(data)
	}
	if err != nil {
		return nil, err
	}
	text := strings.TrimPrefix(string(data), byteOrderMark)
	if separator != 0 && strings.ContainsRune(text, 0) {
		return nil, fmt.Errorf("%w: the list of paths has zero bytes, but they are not its separator", ErrOption)
	}
	if separator == '\n' {
		text = withNewlines(text)
	}
	return slices.DeleteFunc(strings.Split(text, string([]byte{separator})), func(path string) bool { return path == "" }), nil
}

// wideEncodingOf tells UTF-16 and UTF-32 by a byte-order mark, and UTF-16 by a newline too.
func wideEncodingOf(data []byte, separator byte) encoding.Encoding {
	newline := -1
	if separator == '\n' && len(data)%2 == 0 {
		newline = bytes.IndexByte(data, '\n')
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case newline > 0 && newline%2 == 0 && data[newline+1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case newline > 0 && newline%2 == 1 && data[newline-1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// withNewlines ends each line in a newline alone. It drops what joining files
// leaves: a byte-order mark at a line's start, and DOS's mark of the end.
func withNewlines(text string) string {
	if !strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r", "\n")
	}
	if strings.HasSuffix(text, "\n\x1a") {
		text = text[:len(text)-1]
	}
	return strings.ReplaceAll(strings.ReplaceAll(text+"\n", "\r\n", "\n"), "\n"+byteOrderMark, "\n")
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
