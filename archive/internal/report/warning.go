package report

import (
	"errors"
	"fmt"
	"strconv"
)

// A Warning is something that went wrong without stopping the work.
type Warning struct {
	Kind WarningKind
	// Path is the raw name of the entry or input, or "" if there is none.
	Path string
	Err  error
}

// Important reports whether the warning should be shown even to a user who has asked
// for quiet. All are, except the notices that do not bear on whether data is missing.
func (w Warning) Important() bool {
	_, marked := errors.AsType[importantError](w.Err)
	return w.Kind != Notice || marked
}

// String returns the warning in one line that is safe for a terminal.
func (w Warning) String() string {
	if w.Path == "" {
		return fmt.Sprint(w.Err)
	}
	var verdict string
	switch w.Kind {
	case Skipped, Lost:
		verdict = w.Kind.String() + ": "
	default:
	}
	return fmt.Sprintf("%s: %s%v", Name(w.Path), verdict, w.Err)
}

// A WarningKind says what a [Warning] means for the result.
type WarningKind int

// The kinds of warning, which package archive documents.
const (
	Notice WarningKind = iota
	Skipped
	Changed
	Damage
	Lost
	Failed
	Differs

	warningKinds
)

// String returns the kind's name in lower case, without "Warn".
func (k WarningKind) String() string {
	if k < 0 || k >= warningKinds {
		return "WarningKind(" + strconv.Itoa(int(k)) + ")"
	}
	return [...]string{"notice", "skipped", "changed", "damage", "lost", "failed", "differs"}[k]
}
