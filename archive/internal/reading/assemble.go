package reading

import (
	"context"
	"errors"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

var (
	errWithdrawn = errors.New("the file could not be read to its end when it was packed")
	errStopped   = errors.New("the work has stopped")
)

// An assembler joins the pieces of files, checks them, and passes on only what is sound.
type assembler struct {
	*Traversal
	sink Sink
	// Unless they are nil, these see each catalog and each wanted row first.
	onCatalog func(*catalogedBlock)
	onPiece   func(Piece)

	// If spanning is set, the last row continues, and path and offset say where.
	spanning bool
	path     string
	offset   int64
	// stream is nil if the file being joined has been dropped or reported lost.
	stream Stream
	copier copier
}

// Assemble runs the traversal and feeds its wanted entries to s.
func (p *Traversal) Assemble(ctx context.Context, s Sink) error {
	return (&assembler{Traversal: p, sink: s}).assemble(ctx)
}

func (a *assembler) assemble(ctx context.Context) error {
	a.copier.keeper = &a.keeper
	defer func() { _ = a.drop(errStopped) }() // a file is still open only after a panic
	err := a.run(ctx, func(u *catalogedBlock) error { return a.takeBlockRows(a.line.Context(), u) })
	if err != nil && a.stream != nil {
		_ = a.drop(err) // the first error is the one to report
		return err
	}
	return report.Join(err, a.lose(errPieceLost))
}

func (a *assembler) takeBlockRows(ctx context.Context, u *catalogedBlock) error {
	if u.wanted == nil {
		u.choose(a.Wants)
	}
	if a.onCatalog != nil {
		a.onCatalog(u)
	}
	if len(u.rows) == 0 {
		a.spanning = false // a file's pieces are in catalogs that follow one another
		return a.lose(errPieceLost)
	}
	a.copier.block, a.copier.data = u.block.Block, u.block.data
	for piece := range u.wantedPieces {
		if err := ctx.Err(); err != nil {
			return err
		}
		if a.onPiece != nil {
			a.onPiece(piece)
		}
		if err := a.takeRow(ctx, u, piece); err != nil {
			return err
		}
	}
	return nil
}

func (a *assembler) takeRow(ctx context.Context, u *catalogedBlock, row Piece) error {
	withdrawn := row.Type == format.TypeWithdrawn
	follows := a.spanning && row.Continued && row.Path == a.path
	if !follows || row.Start != a.offset && !withdrawn {
		if err := a.lose(errPieceLost); err != nil {
			return err
		}
	}
	last, lost := row.inspect()
	if row.Type == format.TypeHardLink && errors.Is(a.Reporter.LossOf(row.Target), records.ErrDamaged) {
		lost = report.Wrap("it is a hard link to "+report.Name(row.Target)+", which is lost", records.ErrDamaged)
	}
	e := entry.FromRow(row.Entry, blockcodec.Name(last.mode))
	a.spanning, a.path, a.offset = row.Continues, row.Path, e.Size
	switch {
	case row.Continued && !follows:
		a.reportLoss(errPieceLost)
	case withdrawn:
		return a.drop(errWithdrawn)
	case lost != nil && follows:
		return a.lose(lost)
	case lost != nil:
		a.reportLoss(lost)
	case row.Continued || row.Continues || hasSource(row.Entry, format.SourceZeros) || len(row.References) > 0 && e.Size > gatherSize:
		return a.takePiece(ctx, u, row, e)
	default:
		return a.takeWhole(ctx, row, e)
	}
	return nil
}

func (a *assembler) takeWhole(ctx context.Context, row Piece, e entry.Entry) error {
	if !a.Decodes {
		return a.sink.Put(ctx, e, nil)
	}
	content, err := a.copier.whole(row)
	switch {
	case err != nil:
		return err
	case row.HasSum && xxhash.Sum64(content) != row.Sum:
		a.reportLoss(errFileSum)
		return nil
	}
	return a.sink.Put(ctx, e, content)
}

func (a *assembler) takePiece(ctx context.Context, u *catalogedBlock, row Piece, e entry.Entry) (err error) {
	if !row.Continued {
		a.copier.sum.Reset()
		if a.stream, err = a.sink.Open(ctx, a.foretold(u, row, e)); err != nil {
			return err
		}
	}
	if a.stream == nil {
		return nil
	}
	if a.Decodes {
		if err := a.copyPiece(ctx, row); err != nil {
			return err
		}
	}
	switch {
	case row.Continues:
		return nil
	case a.Decodes && !a.copier.matches(e):
		return a.lose(errFileSum)
	}
	finished := a.stream
	a.stream = nil
	return finished.Commit(e)
}

// foretold returns the entry of a file's first piece, with as much as is known of the whole.
func (a *assembler) foretold(u *catalogedBlock, first Piece, e entry.Entry) entry.Entry {
	if !first.Continues {
		return e
	}
	if whole, ok := a.survey.lastPieces[u.record.Offset]; ok && whole.Path == e.Path {
		whole.Codec = e.Codec
		return whole
	}
	e.Size, e.Sum, e.HasSum = entry.UnknownSize, 0, false
	return e
}

func (a *assembler) copyPiece(ctx context.Context, row Piece) error {
	for x := range row.Extents {
		if err := a.copier.copy(ctx, a.stream, x); err != nil {
			return err
		}
	}
	return a.copier.flush(a.stream)
}

// lose gives up the file being joined, if there is one.
func (a *assembler) lose(cause error) error {
	if a.stream != nil {
		a.reportLoss(cause)
	}
	return a.drop(cause)
}

func (a *assembler) drop(cause error) error {
	dropped := a.stream
	if a.stream = nil; dropped == nil {
		return nil
	}
	return dropped.Abort(cause)
}

func (a *assembler) reportLoss(cause error) {
	a.Reporter.Loss(a.path, cause)
}
