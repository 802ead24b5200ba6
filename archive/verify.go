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
	"github.com/antidictionary/dcar/archive/internal/xattrs"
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
	var protected bool
	switch {
	case opts.Quick && opts.Against != "":
		return Report{}, fmt.Errorf("%w: a quick check decodes nothing to compare with files", ErrOption)
	case opts.Against == "" && (opts.Complete || len(opts.Exempt.Patterns) > 0):
		return Report{}, fmt.Errorf("%w: there is no folder to compare with", ErrOption)
	case opts.Quick:
		protected, err = r.archive.VerifyStored(ctx, reporter)
	default:
		protected, err = r.verifyContent(ctx, reporter, opts)
	}
	result := Report{Summary: reporter.Summary}
	if protected {
		result.Recovery = RecoveryPresent
		if err == nil && !r.archive.IsPipe() && errors.Is(reporter.Outcome(nil), ErrDamaged) {
			result.Recovery, err = r.tryRepair(ctx, reporter)
		}
	}
	return result, reporter.Outcome(err)
}

func (r *Reader) verifyContent(ctx context.Context, reporter *report.Reporter, opts VerifyOptions) (protected bool, err error) {
	p := &reading.Traversal{Archive: r.archive, Reporter: reporter, Wants: reading.WantAll, Decodes: true, Xattrs: &xattrs.Set{}}
	if err := p.Prepare(ctx, true); err != nil {
		return false, err
	}
	if opts.Against != "" {
		self := opts.Exempt.ArchiveFile
		if self == nil {
			self = r.describeFile()
		}
		err = compare.Against(ctx, p, opts, self)
	} else {
		err = p.Assemble(ctx, reading.VisitSink(reporter))
	}
	return p.Protected, err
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
