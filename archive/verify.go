package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/antidictionary/dcar/archive/internal/compare"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
)

// A Report is what [Reader.Verify] found. Losses are passed to [Options.Warn].
type Report struct {
	// Summary counts the entries that are sound.
	Summary
	Recovery Recovery
}

// Recovery says what an archive's recovery records can do.
type Recovery int

// The states of recovery.
const (
	// RecoveryNone means that no recovery record was found.
	RecoveryNone Recovery = iota
	// RecoveryPresent means that there are some, and that they were not tried,
	// because the archive is sound or is in a pipe.
	RecoveryPresent
	// RecoverySufficient means that [Reader.Repair] will undo the damage.
	RecoverySufficient
	// RecoveryInsufficient means that it will not.
	RecoveryInsufficient
)

// String returns "none", "present", "sufficient" or "insufficient".
func (r Recovery) String() string {
	if r < RecoveryNone || r > RecoveryInsufficient {
		return "Recovery(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{"none", "present", "sufficient", "insufficient"}[r]
}

// Verify reads every byte of the archive and checks it. If there is damage, it
// finds out whether that can be repaired.
func (r *Reader) Verify(ctx context.Context, opts VerifyOptions) (Report, error) {
	reporter, err := report.New(r.opts)
	if err != nil {
		return Report{}, err
	}
	opts.Exempt = cmp.Or(opts.Exempt, &Exemptions{})
	var found reading.Findings
	switch {
	case opts.Quick && opts.Against != "":
		return Report{}, fmt.Errorf("%w: a quick check decodes nothing to compare with files", ErrOption)
	case opts.Against == "" && (opts.Complete || opts.Prefix != "" || len(opts.Exempt.Patterns) > 0):
		return Report{}, fmt.Errorf("%w: there is no folder to compare with", ErrOption)
	case opts.Quick:
		found, err = r.archive.VerifyStored(ctx, reporter)
	case opts.Against == "":
		req := reading.Request{Decodes: true, Thorough: true, Front: &reading.Front{}}
		found, err = r.archive.Traverse(ctx, reporter, req, reading.VisitSink(reporter))
	case opts.Exempt.ArchiveFile != nil:
		found, err = compare.Against(ctx, r.archive, reporter, opts, opts.Exempt.ArchiveFile)
	default:
		found, err = compare.Against(ctx, r.archive, reporter, opts, r.describeFile())
	}
	result := Report{Summary: reporter.Summary}
	if found.Protected {
		result.Recovery = RecoveryPresent
		if err == nil && !r.archive.IsPipe() && errors.Is(reporter.Outcome(nil), ErrDamaged) {
			result.Recovery, err = r.tryRepair(ctx, reporter)
		}
	}
	return result, reporter.Outcome(err)
}

func (r *Reader) tryRepair(ctx context.Context, reporter *report.Reporter) (Recovery, error) {
	switch repair, err := r.archive.Repair(ctx, reporter.Silent(), io.Discard); {
	case err == nil && repair.Damaged:
		return RecoverySufficient, nil
	case err == nil, errors.Is(err, ErrUnrepairable):
		// With no stored byte wrong, the damage was there when the parity was made.
		return RecoveryInsufficient, nil
	default:
		return RecoveryPresent, err
	}
}
