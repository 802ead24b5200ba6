package recovery

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/spill"
)

// ErrUnrepairable is documented and exported by package archive.
var ErrUnrepairable = errors.New("the damage cannot be repaired")

// A Repair rebuilds a surveyed archive.
type Repair struct {
	*Survey
	File *io.SectionReader
	// Memory is the most bytes that it may hold.
	Memory int64
	// Rebuilt counts the sectors of data that have been rebuilt.
	Rebuilt int64

	offset int64 // of the next byte to be restored
	shift  int64 // of the last recovery record before it
}

// Run writes the original archive to w. It reads what it has restored as any
// reader would, so it succeeds only if every checksum is right.
func (r *Repair) Run(ctx context.Context, w io.Writer) error {
	if !r.Protected() {
		return fmt.Errorf("%w: the archive has no recovery records", ErrUnrepairable)
	}
	next, stop := iter.Pull2(func(yield func([]byte, error) bool) { r.restore(ctx, yield) })
	defer stop()
	scanner := records.NewScanner(io.TeeReader(&pieceReader{next: next}, w))
	for {
		_, err := scanner.Next(true)
		damage, damaged := errors.AsType[*records.DamageError](err)
		switch {
		case damaged && errors.Is(damage, records.ErrTruncated) && damage.Start == damage.End:
			_, err := w.Write(scanner.EndRecord())
			return err
		case damaged, err == io.EOF, errors.Is(err, records.ErrNotArchive): //nolint:errorlint // a wrapped EOF is a failure
			return fmt.Errorf("%w: too few recovery records are left to find the damage before byte %d", ErrUnrepairable, scanner.Offset())
		case err != nil:
			return err
		}
	}
}

var errStopped = errors.New("the reader stopped")

// restore yields the archive in pieces, all but its end record.
func (r *Repair) restore(ctx context.Context, yield func([]byte, error) bool) {
	emit := func(pieces ...[]byte) error {
		for _, piece := range pieces {
			r.offset += int64(len(piece))
			if !yield(piece, nil) {
				return errStopped
			}
		}
		return nil
	}
	var err error
	for final := false; !final && err == nil; {
		final, err = r.restoreGroup(ctx, emit)
	}
	if err != nil && !errors.Is(err, errStopped) {
		yield(nil, err)
	}
}

func (r *Repair) restoreGroup(ctx context.Context, emit func(...[]byte) error) (final bool, err error) {
	g := r.groups[r.offset]
	if g == nil || g.Length > r.File.Size() {
		return false, fmt.Errorf("%w: too few recovery records are left for the bytes from %d on", ErrUnrepairable, r.offset)
	}
	held := int64(g.Codewords) * int64(g.Columns()) * mendedSectorSize
	if need := 2 * (held + stripSize(g.Group) + minBatch*recordMemory); need > r.Memory {
		return false, &format.LimitError{What: "repairing a group of sectors", Need: need, Limit: r.Memory, Option: "Memory"}
	}
	m := mender{foundGroup: g, file: r.File, places: slices.Compact(append(slices.Clone(g.shifts), r.shift)), rebuilt: spill.New(r.Memory/8, "")}
	defer m.rebuilt.Close()
	if err := m.mend(ctx); err != nil {
		return false, err
	}
	r.Rebuilt += m.rebuilt.Len() / format.Sector
	r.shift = g.shifts[len(g.shifts)-1]
	if err := m.emitData(ctx, emit); err != nil {
		return false, err
	}
	return g.Final, encode(ctx, g.Group, m.read, r.Memory/2-held, g.sequence, func(record records.Sealed) error {
		return emit(record.Header.Append(nil), record.Parts[0])
	})
}

// pieceReader reads a sequence of pieces, each valid until the next is asked for.
type pieceReader struct {
	next  func() ([]byte, error, bool)
	piece []byte
}

func (r *pieceReader) Read(p []byte) (int, error) {
	for len(r.piece) == 0 {
		piece, err, ok := r.next()
		if !ok {
			return 0, io.EOF
		}
		if err != nil {
			return 0, err
		}
		r.piece = piece
	}
	n := copy(p, r.piece)
	r.piece = r.piece[n:]
	return n, nil
}
