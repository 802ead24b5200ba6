package archive

import (
	"fmt"
	"strconv"

	"github.com/antidictionary/dcar/archive/internal/report"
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
	return w.Kind != WarnNotice || report.IsImportant(w.Err)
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
	return fmt.Sprintf("%s: %s%v", report.Name(w.Path), verdict, w.Err)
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
