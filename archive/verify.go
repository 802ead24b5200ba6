package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// VerifyOptions say how to verify. The zero value decodes everything and checks
// every checksum.
type VerifyOptions struct {
	// Quick checks only the stored bytes, which finds any damage since the archive
	// was written. If they are sound, it counts no entries.
	Quick bool
	// Against, unless it is "", is a folder with which to compare the type, content
	// and link target of each entry. What is in the archive's folders there, but
	// not in the archive, gets a notice.
	Against string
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
	j, err := newJournal(r.opts)
	if err != nil {
		return Report{}, err
	}
	var protected bool
	switch {
	case opts.Quick && opts.Against != "":
		return Report{}, fmt.Errorf("%w: a quick check decodes nothing to compare with files", ErrOption)
	case opts.Quick:
		protected, err = r.verifyStored(ctx, j)
	default:
		protected, err = r.verifyContent(ctx, j, opts.Against)
	}
	report := Report{Summary: j.summary}
	if protected {
		report.Recovery = RecoveryPresent
		if err == nil && r.file != nil && errors.Is(j.outcome(nil), ErrDamaged) {
			report.Recovery, err = r.tryRepair(ctx, j)
		}
	}
	return report, j.outcome(err)
}

func (r *Reader) verifyContent(ctx context.Context, j *journal, against string) (protected bool, err error) {
	p := &pass{reader: r, journal: j, wants: wantAll, decodes: true}
	if err := p.prepare(ctx, true); err != nil {
		return false, err
	}
	if against != "" {
		err = compare(ctx, p, against)
	} else {
		err = p.assemble(ctx, visitSink(j))
	}
	return p.protected, err
}

func visitSink(j *journal) sink {
	return listSink(func(e Entry) error {
		j.visit(e)
		return nil
	})
}

// verifyStored decodes the catalogs only to name what is lost, which for a file
// can wait until something is.
func (r *Reader) verifyStored(ctx context.Context, j *journal) (protected bool, err error) {
	if r.file != nil {
		protected, err = r.scan(ctx, j)
		if _, damaged := errors.AsType[*records.DamageError](err); !damaged {
			return protected, err
		}
	}
	p := &pass{reader: r, journal: j, wants: wantAll, checksBlocks: true}
	err = p.assemble(ctx, visitSink(j))
	return p.protected, err
}

// scan checks records up to the first damage.
func (r *Reader) scan(ctx context.Context, j *journal) (protected bool, err error) {
	stream, err := r.stream(ctx)
	if err != nil {
		return false, err
	}
	j.expect(r.file.Size())
	scanner := records.NewScanner(meteredReader{stream, j})
	for {
		record, err := scanner.Next(true)
		j.summary.ArchiveSize = scanner.Offset()
		if errors.Is(err, io.EOF) {
			return protected, nil
		} else if err != nil {
			return protected, err
		}
		protected = protected || record.Kind == format.KindRecovery
	}
}

// A meteredReader reports what is read as progress.
type meteredReader struct {
	io.Reader
	journal *journal
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.journal.advance(int64(n), "")
	return n, err
}

func (r *Reader) tryRepair(ctx context.Context, j *journal) (Recovery, error) {
	switch report, err := r.repair(ctx, j.silent(), io.Discard); {
	case err == nil && report.Damaged:
		return RecoverySufficient, nil
	case err == nil, errors.Is(err, ErrUnrepairable):
		// With no stored byte wrong, the damage was there when the parity was made.
		return RecoveryInsufficient, nil
	default:
		return RecoveryPresent, err
	}
}
