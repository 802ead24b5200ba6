package reading

import (
	"context"
	"errors"
	"io"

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
func (a *Archive) Repair(ctx context.Context, reporter *report.Reporter, w io.Writer) (RepairReport, error) {
	if a.file != nil {
		return a.repair(ctx, reporter, w)
	}
	defer a.pipe.keep(reporter.Limits)()
	if err := a.pipe.readAhead(ctx, func() bool { return false }); err != nil {
		return RepairReport{}, err
	}
	a.pipe.used.Store(true)
	if err := a.pipe.ended; err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		return RepairReport{}, err
	}
	return a.pipe.asFile().repair(ctx, reporter, w)
}

// repair reads the archive twice: to find the recovery records, and to restore it.
func (a *Archive) repair(ctx context.Context, reporter *report.Reporter, w io.Writer) (RepairReport, error) {
	reporter.Expect(2 * a.file.Size())
	survey, err := recovery.Scan(reporter.Reader(a.stream(ctx)))
	if err != nil {
		return RepairReport{}, err
	}
	out := reporter.Writer(ctxio.NewWriter(ctx, w))
	if !survey.Damaged {
		_, err := io.CopyBuffer(out, a.stream(ctx), make([]byte, 1<<20))
		return RepairReport{}, err
	}
	repair := recovery.Repair{Survey: survey, File: a.file, Memory: reporter.Memory}
	if err = repair.Run(ctx, out); errors.Is(err, recovery.ErrUnrepairable) {
		err = report.Wrap(err.Error(), err, records.ErrDamaged)
	}
	return RepairReport{Damaged: true, Sectors: repair.Rebuilt}, err
}
