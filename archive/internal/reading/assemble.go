package reading

import (
	"context"
	"errors"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/entry"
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
	// onRow, unless it is nil, sees each wanted row first, and where its data starts.
	onRow func(u *catalogedBlock, row *format.Entry, at int)

	// If spanning is set, the last row continues, and path and offset say where.
	spanning bool
	path     string
	offset   int64
	// stream is nil if the file being joined has been dropped or reported lost.
	stream Stream
	sum    entry.ContentSum
}

// Assemble runs the traversal and feeds its wanted entries to s.
func (p *Traversal) Assemble(ctx context.Context, s Sink) error {
	return (&assembler{Traversal: p, sink: s}).assemble(ctx)
}

func (a *assembler) assemble(ctx context.Context) error {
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
	codec, start := blockcodec.Name(u.catalog.Mode), 0
	for i := range u.rows {
		row := &u.rows[i]
		var data []byte
		if u.data != nil {
			data = u.data[start:][:row.Length:row.Length]
		}
		start += row.Length
		if !u.wanted[i] {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if a.onRow != nil {
			a.onRow(u, row, start-row.Length)
		}
		if err := a.takeRow(ctx, row, entry.FromRow(row, codec), data, u.lost); err != nil {
			return err
		}
	}
	return nil
}

// takeRow takes a row and its data. If the block is lost, lost says why.
func (a *assembler) takeRow(ctx context.Context, row *format.Entry, e entry.Entry, data []byte, lost error) error {
	withdrawn := row.Type == format.TypeWithdrawn
	follows := a.spanning && row.Continued && row.Path == a.path
	if !follows || row.Start != a.offset && !withdrawn {
		if err := a.lose(errPieceLost); err != nil {
			return err
		}
	}
	a.spanning, a.path, a.offset = row.Continues, row.Path, row.End()
	switch {
	case row.Continued && !follows:
		a.reportLoss(errPieceLost)
	case withdrawn:
		return a.drop(errWithdrawn)
	case lost != nil && row.Length > 0 && follows:
		return a.lose(lost)
	case lost != nil && row.Length > 0:
		a.reportLoss(lost)
	case row.Continued || row.Continues || len(row.Holes) > 0:
		return a.takePiece(ctx, row, e, data)
	case a.Decodes && row.HasSum && xxhash.Sum64(data) != row.Sum:
		a.reportLoss(errFileSum)
	default:
		return a.sink.Put(ctx, e, data)
	}
	return nil
}

func (a *assembler) takePiece(ctx context.Context, row *format.Entry, e entry.Entry, data []byte) (err error) {
	if !row.Continued {
		a.sum.Reset()
		unknown := e
		unknown.Size, unknown.Sum, unknown.HasSum = entry.UnknownSize, 0, false
		if a.stream, err = a.sink.Open(ctx, unknown); err != nil {
			return err
		}
	}
	if a.stream == nil {
		return nil
	}
	if a.Decodes {
		if err := a.copyPiece(ctx, row, data); err != nil {
			return err
		}
	}
	switch {
	case row.Continues:
		return nil
	case a.Decodes && row.HasSum && (!a.sum.Known() || a.sum.Sum64() != row.Sum):
		return a.lose(errFileSum)
	}
	finished := a.stream
	a.stream = nil
	return finished.Commit(e)
}

func (a *assembler) copyPiece(ctx context.Context, row *format.Entry, data []byte) error {
	write := func(p []byte) error {
		a.sum.Add(p)
		return a.stream.Write(p)
	}
	at := 0
	for _, hole := range row.Holes {
		if err := write(data[at:hole.At]); err != nil {
			return err
		}
		if err := a.sum.Skip(ctx, hole.Length); err != nil {
			return err
		}
		if err := a.stream.Skip(hole.Length); err != nil {
			return err
		}
		at = hole.At
	}
	return write(data[at:])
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
