package archive

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"syscall"

	"github.com/antidictionary/dcar/archive/internal/ctxio"
	"github.com/antidictionary/dcar/archive/internal/disk"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A Reader reads an archive. If that allows random access, the methods read only
// the records that they need, and may be called any number of times, even at once.
// If it is a pipe, one method may be called, once.
//
// The methods read on past damage: they deliver every entry that is whole, pass
// each loss to [Options.Warn], and then return [ErrDamaged].
type Reader struct {
	opts   Options
	file   *io.SectionReader // nil for a pipe
	pipe   io.Reader
	used   atomic.Bool // the pipe
	closer io.Closer
}

// Open returns a Reader of the named file. It reads nothing yet.
func Open(name string, opts Options) (*Reader, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	r := NewReader(file, opts)
	r.closer = file
	return r, nil
}

// NewReader returns a Reader of the archive that runs from r's position to its
// end. It has random access if r is an [io.ReaderAt] and an [io.Seeker] that works.
func NewReader(r io.Reader, opts Options) *Reader {
	type randomAccess interface {
		io.ReaderAt
		io.Seeker
	}
	if file, ok := r.(randomAccess); ok {
		start, startErr := file.Seek(0, io.SeekCurrent)
		end, endErr := file.Seek(0, io.SeekEnd)
		if startErr == nil && endErr == nil && end > start {
			return &Reader{opts: opts, file: io.NewSectionReader(pastBadSectors{file}, start, end-start)}
		}
	}
	return &Reader{opts: opts, pipe: r}
}

// Close closes the file that [Open] opened. For [NewReader] it does nothing.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// pastBadSectors reads zeros for the sectors that a disk cannot read, so that
// they count as damage and the rest is still rescued.
type pastBadSectors struct{ file io.ReaderAt }

func (r pastBadSectors) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.file.ReadAt(p, offset)
	if !errors.Is(err, syscall.EIO) {
		return n, disk.Cause(err)
	}
	for n < len(p) {
		at := offset + int64(n)
		sector := p[n:min(len(p), n+format.Sector-int(at%format.Sector))]
		got, err := r.file.ReadAt(sector, at)
		if clear(sector[got:]); err != nil && !errors.Is(err, syscall.EIO) {
			return n + got, disk.Cause(err)
		}
		n += len(sector)
	}
	return n, nil
}

var errPipeUsed = errors.New("an archive in a pipe can be read only once")

// stream returns the archive's bytes from the start.
func (r *Reader) stream(ctx context.Context) (io.Reader, error) {
	if r.file != nil {
		return ctxio.NewReader(ctx, io.NewSectionReader(r.file, 0, r.file.Size())), nil
	}
	if r.used.Swap(true) {
		return nil, errPipeUsed
	}
	return ctxio.NewReader(ctx, r.pipe), nil
}

// end returns the end record, or nil if the archive must be scanned.
func (r *Reader) end() (*format.End, error) {
	if r.file == nil {
		return nil, nil
	}
	end, err := records.ReadEnd(r.file)
	if errors.Is(err, records.ErrNoIndex) {
		return nil, nil
	}
	return &end, err
}

// List calls fn for each selected entry, in the archive's order, and stops at the
// first error that fn returns. It decodes no block, so it does not find all damage.
func (r *Reader) List(ctx context.Context, sel Selection, fn func(Entry) error) error {
	j, s, err := r.begin(sel)
	if err != nil {
		return err
	}
	p := &pass{reader: r, journal: j, wants: s.wants}
	if err = p.useIndex(); err == nil {
		p.checksBlocks = !p.indexed // a scan reads them anyway
		err = p.assemble(ctx, listSink(fn))
	}
	return j.outcome(s.check(err))
}

// Walk calls fn for each selected entry, in the archive's order, with its content,
// and stops at the first error that fn returns. The content is valid only until fn
// returns, and need not be read. Blocks are decoded ahead, in parallel.
//
// For a file that spans blocks or has holes, fn is called before the whole is
// known: its Size is -1, it has no Sum, and reading it fails if a part is lost.
func (r *Reader) Walk(ctx context.Context, sel Selection, fn func(Entry, io.Reader) error) error {
	j, s, err := r.begin(sel)
	if err != nil {
		return err
	}
	p := &pass{reader: r, journal: j, wants: s.wants, decodes: true}
	if err = p.prepare(ctx, s.selectsAll()); err == nil {
		err = p.assemble(ctx, walkSink(fn))
	}
	return j.outcome(s.check(err))
}

func (r *Reader) begin(sel Selection) (*journal, *selector, error) {
	j, err := newJournal(r.opts)
	if err != nil {
		return nil, nil, err
	}
	s, err := newSelector(sel)
	return j, s, err
}
