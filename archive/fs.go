package archive

import (
	"context"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/archivefs"
	"github.com/antidictionary/dcar/archive/internal/entry"
)

// FS returns the archive as a file system, which needs random access. It reads
// the catalogs now, and decodes a block when a file in it is read, until ctx is done.
//
// The result is an [fs.ReadLinkFS] and is safe for concurrent use. Its files have
// Seek and ReadAt. Symlinks are followed while they stay inside the archive. Names
// need not be UTF-8; entries with unsafe paths are left out.
//
// If the error is [ErrDamaged], the file system is still returned, and has the
// entries that were found.
func (r *Reader) FS(ctx context.Context) (fs.FS, error) {
	reporter, err := r.opts.newReporter()
	if err != nil {
		return nil, err
	}
	return archivefs.New(ctx, r.archive, reporter, func(e entry.Entry) fs.FileInfo { return exportEntry(e).Info() })
}
