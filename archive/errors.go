package archive

import (
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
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
	ErrSkipped = report.ErrSkipped
	// ErrIncomplete means that some entries could not be read or unpacked, for
	// reasons other than damage. The error also wraps the first such reason.
	ErrIncomplete = report.ErrIncomplete
	// ErrDiffers means that entries differ from the files they were compared with.
	ErrDiffers = report.ErrDiffers
	// ErrNotArchived is the Err of a [Warning] that names something on disk which the
	// archive lacks. See [VerifyOptions.Against].
	ErrNotArchived = report.ErrNotArchived
	// ErrNoMatch means that a pattern or path matches no entry.
	ErrNoMatch = report.ErrNoMatch
	// ErrOption means that an option has a value that cannot be used. If the fault
	// is in a codec spec, the error also wraps one of package codecs.
	ErrOption = report.ErrOption
)

// A LimitError says that an archive or an input needs more than a limit allows.
// It is returned before what is needed is allocated.
type LimitError = format.LimitError

// Escape returns name with backslashes, characters that do not print, and bytes
// that are not UTF-8 written as in a Go string, so that it is safe to show.
func Escape(name string) string {
	return report.Escape(name)
}
