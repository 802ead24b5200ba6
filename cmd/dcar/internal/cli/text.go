package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/quote"
)

// printable escapes what could drive a terminal. It leaves backslashes alone, so
// it does no harm to a message whose names are escaped already.
func printable(message string) string {
	parts := strings.Split(message, `\`)
	for i, part := range parts {
		parts[i] = archive.Escape(part)
	}
	return strings.Join(parts, `\`)
}

// displayName returns a file's name for a message, where "-" stands for stream.
func displayName(name, stream string) string {
	if name == "-" {
		return stream
	}
	if quote.Needed(name) {
		return strconv.Quote(name)
	}
	return archive.Escape(name)
}

// formatSize returns a size to three or four digits, such as "12.3 MiB".
func formatSize(bytes int64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%d B", bytes)
	}
	size, units := float64(bytes)/1024, "KMGTPE"
	for size >= 1023.5 {
		size, units = size/1024, units[1:]
	}
	if size >= 99.95 {
		return fmt.Sprintf("%.0f %ciB", size, units[0])
	}
	return fmt.Sprintf("%.1f %ciB", size, units[0])
}

func plural(n int64, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// writeJSON writes v as one line. Package json leaves some control characters
// as they are, so those are escaped here.
func writeJSON[T any](w io.Writer, v T) error {
	line, err := json.Marshal(v)
	if err != nil {
		return err
	}
	var b strings.Builder
	for _, r := range string(line) {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	_, err = fmt.Fprintln(w, b.String())
	return err
}

// A jsonPath is a path in JSON, which cannot hold bytes that are not UTF-8.
type jsonPath struct {
	Path   string `json:"path"`
	Base64 []byte `json:"path_base64,omitempty"`
}

func newJSONPath(path string) jsonPath { return jsonPath{path, rawUnlessUTF8(path)} }

func rawUnlessUTF8(name string) []byte {
	if utf8.ValidString(name) {
		return nil
	}
	return []byte(name)
}
