package archive

import (
	"github.com/antidictionary/dcar/archive/internal/compare"
	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/extract"
	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/archive/internal/writing"
)

// Each of these types is declared once, in the package that works with it. Its
// fields are documented there.
type (
	// An Entry describes one thing in an archive: see [entry.Entry].
	Entry = entry.Entry
	// A Type says what an entry is.
	Type = entry.Type
	// An Owner is a file's user and group, by number: see [entry.Owner].
	Owner = entry.Owner

	// Options are what all operations share: see [report.Options].
	Options = report.Options
	// WriteOptions say how an archive is written: see [writing.WriteOptions].
	WriteOptions = writing.WriteOptions
	// A CodecRule chooses a codec for some files: see [writing.CodecRule].
	CodecRule = writing.CodecRule
	// PackOptions say what to pack and how: see [inputs.PackOptions].
	PackOptions = inputs.PackOptions
	// A Selection picks entries by patterns: see [selection.Selection].
	Selection = selection.Selection
	// UnpackOptions say what to unpack and how: see [extract.UnpackOptions].
	UnpackOptions = extract.UnpackOptions
	// VerifyOptions say how to verify: see [compare.VerifyOptions].
	VerifyOptions = compare.VerifyOptions
	// Exemptions say what need not be in the archive: see [compare.Exemptions].
	Exemptions = compare.Exemptions

	// Progress says how far an operation has come: see [report.Progress].
	Progress = report.Progress
	// A Summary counts what an operation has done: see [report.Summary].
	Summary = report.Summary
	// A Warning is something that went wrong without stopping the work: see [report.Warning].
	Warning = report.Warning
	// A WarningKind says what a [Warning] means for the result.
	WarningKind = report.WarningKind
	// A DamageError locates damage: see [records.DamageError].
	DamageError = records.DamageError
	// A Layout is how an archive holds its entries: see [reading.Layout].
	Layout = reading.Layout
	// A Setting is how an archive was packed: see [reading.Setting].
	Setting = reading.Setting
	// A BlockInfo describes a block: see [reading.BlockInfo].
	BlockInfo = reading.BlockInfo
	// A RepairReport is what a repair did: see [reading.RepairReport].
	RepairReport = reading.RepairReport
)

// The types of entry.
const (
	TypeFile     = entry.File
	TypeDir      = entry.Dir
	TypeSymlink  = entry.Symlink
	TypeHardLink = entry.HardLink
	TypeFIFO     = entry.FIFO
)

// The kinds of warning, with the error that each leads to.
const (
	// WarnNotice leads to no error.
	WarnNotice = report.Notice
	// WarnSkipped names an input that was left out: [ErrSkipped].
	WarnSkipped = report.Skipped
	// WarnChanged names an input that changed while it was read: [ErrSkipped].
	WarnChanged = report.Changed
	// WarnDamage has no path, and its Err is a [*DamageError]: [ErrDamaged].
	WarnDamage = report.Damage
	// WarnLost names an entry that damage has destroyed: [ErrDamaged].
	WarnLost = report.Lost
	// WarnFailed names an entry that could not be read or unpacked: [ErrIncomplete].
	WarnFailed = report.Failed
	// WarnDiffers names an entry that is not as it is on disk: [ErrDiffers].
	WarnDiffers = report.Differs
)
