package reading

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// VerifyStored checks the stored bytes. It decodes the catalogs only to name what is
// lost, which for a file can wait until something is.
func (a *Archive) VerifyStored(ctx context.Context, reporter *report.Reporter) (Findings, error) {
	if a.file != nil {
		found, err := a.checkRecords(ctx, reporter)
		if _, damaged := errors.AsType[*records.DamageError](err); !damaged {
			return found, err
		}
	}
	return a.Traverse(ctx, reporter, Request{Thorough: true}, VisitSink(reporter))
}

// checkRecords checks those of a file, up to the first damage.
func (a *Archive) checkRecords(ctx context.Context, reporter *report.Reporter) (found Findings, err error) {
	reporter.Expect(a.file.Size())
	scanner := records.NewScanner(reporter.Reader(a.stream(ctx)))
	for {
		record, err := scanner.Next(true)
		reporter.Summary.ArchiveSize = scanner.Offset()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			return found, nil
		} else if err != nil {
			return found, err
		}
		found.Protected = found.Protected || record.Kind == format.KindRecovery
	}
}
