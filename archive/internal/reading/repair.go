package reading

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/recovery"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/ctxio"
)

// A RepairReport is what a repair did.
type RepairReport struct {
	// Damaged is false if the archive was sound, and was only copied.
	Damaged bool
	// Sectors counts the 4 KiB sectors of data that were rebuilt from parity.
	Sectors int64
}

// Repair does what archive.Reader.Repair documents.
func (r *Archive) Repair(ctx context.Context, reporter *report.Reporter, w io.Writer) (RepairReport, error) {
	if r.file == nil {
		return r.repairPipe(ctx, reporter, w)
	}
	return r.repair(ctx, reporter, w)
}

func (r *Archive) repairPipe(ctx context.Context, reporter *report.Reporter, w io.Writer) (RepairReport, error) {
	stream, err := r.stream(ctx)
	if err != nil {
		return RepairReport{}, err
	}
	spool, err := os.CreateTemp("", "dcar-*.tmp")
	if err != nil {
		return RepairReport{}, err
	}
	defer func() { _, _ = spool.Close(), os.Remove(spool.Name()) }() // it is scratch
	size, err := io.Copy(spool, stream)
	if err != nil {
		return RepairReport{}, err
	}
	return (&Archive{file: io.NewSectionReader(spool, 0, size)}).repair(ctx, reporter, w)
}

// repair reads the archive twice: to find the recovery records, and to restore it.
func (r *Archive) repair(ctx context.Context, reporter *report.Reporter, w io.Writer) (RepairReport, error) {
	reporter.Expect(2 * r.file.Size())
	stream, _ := r.stream(ctx) // fails only for a pipe
	survey, err := recovery.Scan(reporter.Reader(stream))
	if err != nil {
		return RepairReport{}, err
	}
	out := reporter.Writer(ctxio.NewWriter(ctx, w))
	if !survey.Damaged {
		stream, _ = r.stream(ctx)
		_, err := io.CopyBuffer(out, stream, make([]byte, 1<<20))
		return RepairReport{}, err
	}
	repair := recovery.Repair{Survey: survey, File: r.file, Memory: reporter.Memory}
	if err = repair.Run(ctx, out); errors.Is(err, recovery.ErrUnrepairable) {
		err = report.Wrap(err.Error(), err, records.ErrDamaged)
	}
	return RepairReport{Damaged: true, Sectors: repair.Rebuilt}, err
}
