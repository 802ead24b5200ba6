package report

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Errors that package archive documents and exports.
var (
	ErrSkipped    = errors.New("some inputs were skipped or changed while being read")
	ErrIncomplete = errors.New("some entries were left out")
	ErrDiffers    = errors.New("the files on disk differ from the archive")
	ErrNoMatch    = errors.New("not in the archive")
	ErrOption     = errors.New("bad option")
)

// Escape returns name with backslashes, characters that do not print, and bytes
// that are not UTF-8 written as in a Go string, so that it is safe to show.
func Escape(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' || r == '\\' }) {
		return name
	}
	var b strings.Builder
	for len(name) > 0 {
		r, size := utf8.DecodeRuneInString(name)
		if r == '\\' || r == utf8.RuneError && size == 1 || !strconv.IsGraphic(r) {
			quoted := strconv.Quote(name[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteString(name[:size])
		}
		name = name[size:]
	}
	return b.String()
}

// A wrapped error has a message of its own and stands for any number of others.
type wrapped struct {
	message string
	causes  []error
}

func (e *wrapped) Error() string   { return e.message }
func (e *wrapped) Unwrap() []error { return e.causes }

// Wrap returns an error with a message of its own that stands for the causes.
func Wrap(message string, causes ...error) error {
	return &wrapped{message, causes}
}

// Join is errors.Join with a message of one line.
func Join(errs ...error) error {
	joined := &wrapped{}
	var messages []string
	for _, err := range errs {
		if err != nil {
			messages, joined.causes = append(messages, err.Error()), append(joined.causes, err)
		}
	}
	switch len(messages) {
	case 0:
		return nil
	case 1:
		return joined.causes[0]
	}
	joined.message = strings.Join(messages, "; ")
	return joined
}

// About puts a name before an error.
func About(name string, err error) error {
	return fmt.Errorf("%s: %w", Escape(name), err)
}
