package archive

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/extract"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

// UnpackOptions say what to unpack and how. The zero value is ready to use.
type UnpackOptions struct {
	Selection
	// Overwrite replaces what has an entry's name, unless that is a folder.
	// SkipExisting keeps it and says nothing. With neither, it is kept and the entry
	// fails with [io/fs.ErrExist].
	Overwrite, SkipExisting bool
	// StripComponents drops that many elements from the front of each path, and
	// the entries that have no more.
	StripComponents int
	// MaxSize, unless it is 0, is the most bytes that the selected files may have,
	// holes included. With random access it is checked before anything is written.
	MaxSize int64
	// NoSameOwner makes everything the unpacking user's, even for root.
	NoSameOwner bool
	// NoSamePermissions takes from each mode the umask, and the set-uid, set-gid and sticky bits.
	NoSamePermissions bool
	// NoXattrs restores no extended attributes or ACLs. Otherwise those in the archive are
	// restored, but the ones that can grant privileges only where set-uid bits are.
	NoXattrs bool
	// DryRun changes nothing on disk. It passes to [Options.Visit] the entries that
	// would be made and to [Options.Warn] those that would not, going by the catalogs.
	DryRun bool
}

// Unpack makes the selected entries inside dir, which it makes if it is missing.
//
// It never writes outside dir nor through a symlink in it, and never leaves a file
// with wrong or partial content under an entry's name. Modes and times are
// restored. Owners are restored only for root, and set-uid and set-gid bits only
// along with them. An entry that cannot be made is reported and passed over, and
// the error is then [ErrIncomplete]; a failure to write stops the work.
//
// The folders above a selected entry are made as their own entries say. With
// SkipExisting, Unpack finishes what an earlier one has left undone, even if that was
// killed. A hard link that the file system refuses becomes a copy, with a notice.
func (r *Reader) Unpack(ctx context.Context, dir string, opts UnpackOptions) (Summary, error) {
	switch {
	case opts.Overwrite && opts.SkipExisting:
		return Summary{}, fmt.Errorf("%w: existing files cannot be both overwritten and skipped", ErrOption)
	case opts.StripComponents < 0 || opts.MaxSize < 0:
		return Summary{}, fmt.Errorf("%w: a count or size is negative", ErrOption)
	}
	return r.selecting(ctx, opts.Selection, func(a *reading.Archive, reporter *report.Reporter, selector *selection.Selector) error {
		return extract.Unpack(ctx, a, reporter, selector, dir, extract.Options{
			Overwrite: opts.Overwrite, SkipExisting: opts.SkipExisting, StripComponents: opts.StripComponents, MaxSize: opts.MaxSize,
			NoSameOwner: opts.NoSameOwner, NoSamePermissions: opts.NoSamePermissions, NoXattrs: opts.NoXattrs, DryRun: opts.DryRun,
		})
	})
}
