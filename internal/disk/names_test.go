package disk

import (
	"errors"
	"testing"
)

func TestCheckPath(t *testing.T) {
	for want, paths := range map[error][]string{
		nil:           {"a/b", "..a", ".x", " x", "caf\u00e9", "console", "COM10", "mp3", "day1", "COM", "nul-x.txt"},
		ErrUnsafeName: {"", "/x", "../x", "a/../b", "a/./b", "a//b", "a/"},
		ErrWindowsName: {
			`back\slash`, "c:drive", "a/b*", "q?", `"`, "<", "|", "two\nlines", "caf\xe9", "dot.", "space ",
			"nul", "a/Con.txt", "aux .c", "COM1", "lpt9.x", "COM\u00b2", "conin$",
		},
	} {
		for _, path := range paths {
			if err := checkPath(path, true); !errors.Is(err, want) {
				t.Errorf("%q on Windows: %v, want %v", path, err, want)
			}
			if Inside(path) == errors.Is(want, ErrUnsafeName) {
				t.Errorf("Inside(%q) = %v", path, Inside(path))
			}
		}
	}
}
