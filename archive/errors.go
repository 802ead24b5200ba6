package archive

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/format"
)

// Errors for use with [errors.Is]. One error may wrap several. Names in their
// messages are escaped with [Escape].
var (
	// ErrNotArchive means that the input has neither the signature nor any record.
	ErrNotArchive = records.ErrNotArchive
	// ErrVersion means that the archive has a newer format version, or a required
	// record of an unknown type.
	ErrVersion = records.ErrVersion
	// ErrDamaged means that some of the archive is wrong or missing. What could be
	// read was read, and each loss was passed to [Options.Warn].
	ErrDamaged = records.ErrDamaged
	// ErrTruncated means that the archive stops before its end record. Such an
	// error is also [ErrDamaged].
	ErrTruncated = records.ErrTruncated
	// ErrUnrepairable means that the recovery records, if any, are too few for the
	// damage. Such an error is also [ErrDamaged].
	ErrUnrepairable = recovery.ErrUnrepairable

	// ErrSkipped means that the archive was written whole, but that some inputs
	// were left out or changed while they were read.
	ErrSkipped = errors.New("some inputs were skipped or changed while being read")
	// ErrIncomplete means that some entries could not be read or unpacked, for
	// reasons other than damage. The error also wraps the first such reason.
	ErrIncomplete = errors.New("some entries were left out")
	// ErrDiffers means that entries differ from the files they were compared with.
	ErrDiffers = errors.New("the files on disk differ from the archive")
	// ErrNoMatch means that a pattern or path matches no entry.
	ErrNoMatch = errors.New("not in the archive")
	// ErrOption means that an option has a value that cannot be used. If the fault
	// is in a codec spec, the error also wraps one of package codecs.
	ErrOption = errors.New("bad option")
)

// A LimitError says that an archive or an input needs more than a limit allows.
// It is returned before what is needed is allocated.
type LimitError = format.LimitError

// A DamageError locates damage. It is [ErrDamaged], and [ErrTruncated] where that applies.
type DamageError struct {
	// Start and End bound the bytes of the archive that are of no use. They are
	// equal where bytes are missing between sound records.
	Start, End int64
	Reason     string

	truncated bool
}

func (e *DamageError) Error() string {
	switch {
	case e.truncated:
		return fmt.Sprintf("%v at byte %d: %s", ErrTruncated, e.End, e.Reason)
	case e.Start == e.End:
		return fmt.Sprintf("%v at byte %d: %s", ErrDamaged, e.Start, e.Reason)
	}
	return fmt.Sprintf("%v in bytes %d to %d: %s", ErrDamaged, e.Start, e.End-1, e.Reason)
}

// Is makes the error work with [errors.Is].
func (e *DamageError) Is(target error) bool {
	return target == ErrDamaged || target == ErrTruncated && e.truncated
}

// A Warning is something that went wrong without stopping the work.
type Warning struct {
	Kind WarningKind
	// Path is the raw name of the entry or input, or "" if there is none.
	Path string
	Err  error
}

// String returns the warning in one line that is safe for a terminal.
func (w Warning) String() string {
	if w.Path == "" {
		return fmt.Sprint(w.Err)
	}
	var verdict string
	switch w.Kind {
	case WarnSkipped, WarnLost:
		verdict = w.Kind.String() + ": "
	default:
	}
	return fmt.Sprintf("%s: %s%v", Escape(w.Path), verdict, w.Err)
}

// A WarningKind says what a [Warning] means for the result.
type WarningKind int

// The kinds of warning, with the error that each leads to.
const (
	// WarnNotice leads to no error.
	WarnNotice WarningKind = iota
	// WarnSkipped names an input that was left out: [ErrSkipped].
	WarnSkipped
	// WarnChanged names an input that changed while it was read: [ErrSkipped].
	WarnChanged
	// WarnDamage has no path, and its Err is a [*DamageError]: [ErrDamaged].
	WarnDamage
	// WarnLost names an entry that damage has destroyed: [ErrDamaged].
	WarnLost
	// WarnFailed names an entry that could not be read or unpacked: [ErrIncomplete].
	WarnFailed
	// WarnDiffers names an entry that is not as it is on disk: [ErrDiffers].
	WarnDiffers

	warningKinds
)

// String returns the kind's name in lower case, without "Warn".
func (k WarningKind) String() string {
	if k < 0 || k >= warningKinds {
		return "WarningKind(" + strconv.Itoa(int(k)) + ")"
	}
	return [...]string{"notice", "skipped", "changed", "damage", "lost", "failed", "differs"}[k]
}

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

// join is errors.Join with a message of one line.
func join(errs ...error) error {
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

// about puts a name before an error.
func about(name string, err error) error {
	return fmt.Errorf("%s: %w", Escape(name), err)
}
