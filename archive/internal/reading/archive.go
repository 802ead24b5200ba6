// Package reading finds an archive's catalogs and blocks, decodes them in parallel,
// and hands on the entries that are sound. It writes to no file system.
package reading

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/disk"
)

// An Archive is the bytes of an archive, in a file or a pipe.
type Archive struct {
	file *io.SectionReader // nil for a pipe
	pipe io.Reader
	used atomic.Bool // the pipe
	// recording, unless it is nil, holds what has been read of the pipe, as far as there is room.
	recording *recording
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
	return &Archive{pipe: r}
}

// IsPipe reports whether the archive can be read only once, from front to back.
func (r *Archive) IsPipe() bool {
	return r.file == nil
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
		if clear(sector[got:]); err != nil && !disk.Unreadable(err) {
			return n + got, disk.Cause(err)
		}
		n += len(sector)
	}
	return n, nil
}

var errPipeUsed = errors.New("an archive in a pipe can be read only once")

// stream returns the archive's bytes from the start.
func (r *Archive) stream(ctx context.Context) (io.Reader, error) {
	if r.file != nil {
		return ctxio.NewReader(ctx, io.NewSectionReader(r.file, 0, r.file.Size())), nil
	}
	if r.used.Swap(true) {
		return nil, errPipeUsed
	}
	if r.recording != nil {
		return io.TeeReader(ctxio.NewReader(ctx, r.pipe), r.recording), nil
	}
	return ctxio.NewReader(ctx, r.pipe), nil
}

// end returns the end record, or nil if the archive must be scanned.
func (r *Archive) end() (*format.End, error) {
	if r.file == nil {
		return nil, nil
	}
	end, err := records.ReadEnd(r.file)
	if errors.Is(err, records.ErrNoIndex) {
		return nil, nil
	}
	return &end, err
}
