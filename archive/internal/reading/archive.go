// Package reading finds an archive's catalogs and blocks, decodes them in parallel,
// and hands on the entries that are sound. It writes to no file system.
//
// Every command reads in the same way. A scan finds the catalogs. A joiner turns their
// rows into extents, which are runs of bytes in blocks. The bytes of an extent come
// from the cache, which decodes a block again if it had no room to keep it. A pipe is
// kept as it comes, still coded, so that its blocks too can be read again.
package reading

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/disk"
)

// An Archive is the bytes of an archive, in a file or a pipe.
type Archive struct {
	file    *io.SectionReader // nil for a pipe
	pipe    *pipe
	gunzips bool
}

// NewArchive returns the archive that runs from r's position to its
// end. It has random access if r is an [io.ReaderAt] and an [io.Seeker] that works.
func NewArchive(r io.Reader) *Archive {
	type randomAccess interface {
		io.ReaderAt
		io.Seeker
	}
	if file, ok := r.(randomAccess); ok {
		start, startErr := file.Seek(0, io.SeekCurrent)
		end, endErr := file.Seek(0, io.SeekEnd)
		if startErr == nil && endErr == nil && end > start {
			return &Archive{file: io.NewSectionReader(pastBadSectors{file}, start, end-start)}
		}
	}
	return &Archive{pipe: &pipe{in: r}}
}

// IsPipe reports whether the archive can be read only once, from front to back.
func (a *Archive) IsPipe() bool {
	return a.file == nil
}

// pastBadSectors reads zeros for the sectors that a disk cannot read, so that
// they count as damage and the rest is still rescued.
type pastBadSectors struct{ file io.ReaderAt }

func (r pastBadSectors) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.file.ReadAt(p, offset)
	if !disk.Unreadable(err) {
		return n, disk.Cause(err)
	}
	for n < len(p) {
		at := offset + int64(n)
		sector := p[n:min(len(p), n+format.Sector-int(at%format.Sector))]
		got, err := r.file.ReadAt(sector, at)
		clear(sector[got:])
		if err != nil && !disk.Unreadable(err) {
			return n + got, disk.Cause(err)
		}
		n += len(sector)
	}
	return n, nil
}

// stream returns a file's bytes from the start.
func (a *Archive) stream(ctx context.Context) io.Reader {
	return ctxio.NewReader(ctx, io.NewSectionReader(a.file, 0, a.file.Size()))
}

// end returns the end record, or nil if the archive must be scanned.
func (a *Archive) end() (*format.End, error) {
	if a.file == nil {
		return nil, nil
	}
	end, err := records.ReadEnd(a.file)
	if errors.Is(err, records.ErrNoIndex) {
		return nil, nil
	}
	return &end, err
}
