package archive

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/extract"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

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
	return r.selecting(ctx, opts.Selection, func(reporter *report.Reporter, selector *selection.Selector) error {
		return extract.Unpack(ctx, r.archive, reporter, selector, dir, opts)
	})
}
