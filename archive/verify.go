package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"

	"github.com/antidictionary/dcar/archive/internal/compare"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
)

// VerifyOptions say how to verify. The zero value decodes everything and checks
// every checksum.
type VerifyOptions struct {
	// Quick checks only the stored bytes, which finds any damage since the archive
	// was written. If they are sound, it counts no entries.
	Quick bool
	// Against, unless it is "", is a folder with which to compare the type, content,
	// link target and stored extended attributes of each entry. What is in the archive's
	// folders there, but not in the archive, gets a notice of [ErrNotArchived].
	Against string
	// Complete makes such a thing a difference, unless it is a socket or a device, or
	// only lies beside the paths that were packed. An archive does not say whether
	// the folder itself was packed, as "." does; docs/files.md has how that is told.
	Complete bool
	// Exempt, unless it is nil, says what in that folder need not be in the archive.
	Exempt *Exemptions
}

// Exemptions say what [Reader.Verify] does not expect to find in the archive.
type Exemptions struct {
	// Patterns work as those of [Selection.Exclude] do.
	Patterns []string
	// ArchiveFile describes the file that holds the archive, for a Reader that is not
	// given that file itself. Its time also tells which files are newer than the archive.
	ArchiveFile fs.FileInfo
}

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
	reporter, err := r.opts.newReporter()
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
	result := Report{Summary: Summary(reporter.Summary)}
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
		err = compare.Against(ctx, p, compare.Options{Dir: opts.Against, Complete: opts.Complete, Exclude: opts.Exempt.Patterns, Self: self})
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
