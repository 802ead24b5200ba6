package report

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/antidictionary/dcar/internal/quote"
)

// Errors that package archive documents and exports.
var (
	ErrSkipped     = errors.New("some inputs were skipped or changed while being read")
	ErrIncomplete  = errors.New("some entries were left out")
	ErrDiffers     = errors.New("the files on disk differ from the archive")
	ErrNoMatch     = errors.New("not in the archive")
	ErrNotArchived = errors.New("it is on disk, but not in the archive")
	ErrOption      = errors.New("bad option")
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
	return fmt.Errorf("%s: %w", Name(name), err)
}

// Name returns a name for a message: escaped, and quoted if a space in it could be missed.
func Name(name string) string {
	if quote.Needed(name) {
		return strconv.Quote(name)
	}
	return Escape(name)
}

// An importantError is a notice that even a user who asked for quiet should see.
type importantError struct{ error }

func (e importantError) Unwrap() error { return e.error }

// Important marks a notice as one that even a user who asked for quiet should see.
func Important(notice error) error {
	return importantError{notice}
}
