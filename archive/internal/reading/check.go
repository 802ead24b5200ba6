package reading

import (
	"context"
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
)

// List calls fn for each wanted entry, and decodes no block.
func (r *Archive) List(ctx context.Context, reporter *report.Reporter, wants func(path string, folder bool) bool, fn func(entry.Entry) error) error {
	p := &Traversal{Archive: r, Reporter: reporter, Wants: wants}
	if err := p.useIndex(); err != nil {
		return err
	}
	p.checksBlocks = !p.indexed // a scan reads them anyway
	return p.Assemble(ctx, ListSink(fn))
}

// VisitSink returns the sink that only counts entries as sound.
func VisitSink(reporter *report.Reporter) Sink {
	return ListSink(func(e entry.Entry) error {
		reporter.Visit(e)
		return nil
	})
}

// VerifyStored checks the stored bytes, and reports whether it met a recovery record.
// It decodes the catalogs only to name what is lost, which for a file
// can wait until something is.
func (r *Archive) VerifyStored(ctx context.Context, reporter *report.Reporter) (protected bool, err error) {
	if r.file != nil {
		protected, err = r.scan(ctx, reporter)
		if _, damaged := errors.AsType[*records.DamageError](err); !damaged {
			return protected, err
		}
	}
	p := &Traversal{Archive: r, Reporter: reporter, Wants: WantAll, checksBlocks: true}
	err = p.Assemble(ctx, VisitSink(reporter))
	return p.Protected, err
}

// scan checks records up to the first damage.
func (r *Archive) scan(ctx context.Context, reporter *report.Reporter) (protected bool, err error) {
	stream, err := r.stream(ctx)
	if err != nil {
		return false, err
	}
	reporter.Expect(r.file.Size())
	scanner := records.NewScanner(reporter.Reader(stream))
	for {
		record, err := scanner.Next(true)
		reporter.Summary.ArchiveSize = scanner.Offset()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			return protected, nil
		} else if err != nil {
			return protected, err
		}
		protected = protected || record.Kind == format.KindRecovery
	}
}
