package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/volume"
)

type verifier struct {
	*env
	verify archive.VerifyOptions
	exempt archive.Exemptions
	json   bool
}

func verifyCommand(e *env) *cli.Command {
	v := &verifier{env: e}
	return &cli.Command{
		Name: "verify", Usage: "check archives, and tell whether damage can be repaired", ArgsUsage: "ARCHIVE...",
		Description: `Decodes everything and checks every checksum. Each archive is checked even if an
earlier one fails, and the exit code is 3 if any is damaged.

--against also names what is in the packed folders but not in the archive. With
--complete that is a failure: use it before you delete the originals.

With --json each archive is an object on a line: archive, ok, status (ok,
damaged, differs or failed), files and size (not with --quick), recovery (none, present, sufficient or
insufficient), damage (objects with start, end and reason), lost, differs and
with --against not_in_archive (objects with path, and path_base64 as in list),
and error unless it is ok.

  dcar verify notes.dcar
  dcar verify --against . --complete notes.dcar
  dcar verify --quick --json *.dcar`,
		Flags: e.withReadFlags(
			boolFlag("quick", "check the stored bytes only, without decoding them", &v.verify.Quick),
			stringFlag("against", "also compare with the files under `DIR`, the folder that the paths are relative to", &v.verify.Against),
			boolFlag("complete", "with --against, fail if files on disk are not in the archive", &v.verify.Complete),
			stringFlag("prefix", "with --against, compare only the archive's folder `DIR`, as add --prefix made it", &v.verify.Prefix),
			excludeFlag(&v.exempt.Patterns), e.excludeFromFlag(),
			boolFlag("json", "print one JSON object for each archive", &v.json),
		),
		Action: v.run,
	}
}

// A verdict is the result for one archive.
type verdict struct {
	Archive    string       `json:"archive"`
	OK         bool         `json:"ok"`
	Status     string       `json:"status"`
	Files      *int64       `json:"files,omitempty"`
	Size       *int64       `json:"size,omitempty"`
	Recovery   string       `json:"recovery"`
	Damage     []jsonDamage `json:"damage"`
	Lost       []jsonPath   `json:"lost"`
	Differs    []jsonPath   `json:"differs"`
	Unarchived []jsonPath   `json:"not_in_archive,omitzero"`
	Error      string       `json:"error,omitempty"`
}

type jsonDamage struct {
	Start  int64  `json:"start"`
	End    int64  `json:"end"`
	Reason string `json:"reason"`
}

func (v *verifier) run(c *cli.Context) error {
	names, err := operands(c, 1, -1)
	if err != nil {
		return err
	}
	if v.verify.Against == "" && (v.verify.Complete || len(v.exempt.Patterns)+len(v.excludeLists) > 0) {
		return usageErrorf("--complete and --exclude go with --against DIR")
	}
	if v.verify.Against == "" && v.verify.Prefix != "" {
		return usageErrorf("--prefix goes with --against DIR")
	}
	if err := v.addListedExcludes(&v.exempt.Patterns, names...); err != nil {
		return err
	}
	var failures []error
	for _, name := range names {
		result, err := v.check(c.Context, name)
		if v.interruption != nil || exitCode(err) == exitUsage {
			return err
		}
		v.report(err)
		failures = append(failures, err)
		if v.json {
			if err := writeJSON(v.stdout, result); err != nil {
				return err
			}
		}
	}
	if err := errors.Join(failures...); err != nil {
		return quietError{err}
	}
	return nil
}

func (v *verifier) check(ctx context.Context, name string) (verdict, error) {
	result := verdict{Archive: name, Damage: []jsonDamage{}, Lost: []jsonPath{}, Differs: []jsonPath{}}
	if v.verify.Against != "" {
		result.Unarchived = []jsonPath{}
	}
	options := v.options()
	var firstMissing string
	options.Warn = func(w archive.Warning) {
		if firstMissing == "" && w.Kind == archive.WarnDiffers && errors.Is(w.Err, fs.ErrNotExist) {
			firstMissing = w.Path
		}
		v.warn(w)
		result.note(w)
	}
	v.verify.Exempt = v.exemptionsFor(name)
	var report archive.Report
	err := v.read(name, options, func(r *archive.Reader) error {
		return v.track(ctx, func(ctx context.Context) (err error) {
			report, err = r.Verify(ctx, v.verify)
			return err
		})
	})
	if _, misplaced := errors.AsType[misplacedError](err); misplaced && report.Recovery == archive.RecoveryInsufficient {
		report.Recovery = archive.RecoveryPresent // repair puts the parts in order first
	}
	result.Recovery = report.Recovery.String()
	if !v.verify.Quick {
		result.Files, result.Size = &report.Files, &report.Size
	}
	result.conclude(err)
	if err == nil && !v.json {
		v.notef("%s: OK, %s", displayName(name, "standard input"), v.scope(report, len(result.Unarchived)))
	}
	if firstMissing != "" && againstPointer(v.verify.Against, firstMissing) != "" {
		err = hinted{err, againstPointer(v.verify.Against, firstMissing)}
	}
	advice := repairAdvice[report.Recovery]
	if report.Recovery == archive.RecoveryNone && errors.Is(err, archive.ErrTruncated) {
		advice = "it has no recovery data, or that was cut off too; " + rescueAdvice
	}
	return result, hintIf(err, archive.ErrDamaged, advice)
}

// exemptionsFor adds the archive's own file, or its parts, to what need not be in it.
func (v *verifier) exemptionsFor(name string) *archive.Exemptions {
	exempt := archive.Exemptions{Patterns: slices.Clone(v.exempt.Patterns)}
	if parts := volume.Find(name, v.moreParts[name], startsFile); parts != nil {
		name = parts.First()
		if dir, err := filepath.Abs(v.verify.Against); err == nil && v.verify.Against != "" && !parts.IsOneFile() {
			exempt.Patterns = append(exempt.Patterns, partsAsPatterns(parts.Stem, []string{dir})...)
		}
	}
	exempt.ArchiveFile, _ = os.Stat(name) // a failure is met again
	if name == "-" {
		exempt.ArchiveFile, _ = v.stdin.Stat()
	}
	return &exempt
}

// scope tells what an OK covers.
func (v *verifier) scope(report archive.Report, unarchived int) string {
	scope := filesAndSize(report.Summary)
	if v.verify.Quick {
		scope = formatSize(report.ArchiveSize) + " of stored bytes, not decoded"
	}
	if dir := archive.Escape(v.verify.Against); unarchived > 0 {
		scope += fmt.Sprintf(", all found in %s, which also has %s that the archive lacks", dir, plural(int64(unarchived), "name", "names"))
	} else if dir != "" {
		scope += ", the same as in " + dir
	}
	if report.Recovery != archive.RecoveryNone {
		scope += ", with recovery data"
	}
	return scope
}

const rescueAdvice = "'dcar unpack' saves the files that are not lost"

var repairAdvice = map[archive.Recovery]string{
	archive.RecoveryNone:         "it has no recovery data; " + rescueAdvice,
	archive.RecoveryPresent:      "it has recovery data; try 'dcar repair ARCHIVE -o NEW'",
	archive.RecoverySufficient:   "the damage can be repaired: run 'dcar repair ARCHIVE -o NEW'",
	archive.RecoveryInsufficient: "there is too much damage to repair; " + rescueAdvice,
}

func (r *verdict) note(w archive.Warning) {
	damage, isRange := errors.AsType[*archive.DamageError](w.Err)
	switch {
	case errors.Is(w.Err, archive.ErrNotArchived):
		r.Unarchived = append(r.Unarchived, newJSONPath(w.Path))
	case w.Kind == archive.WarnDamage && isRange:
		r.Damage = append(r.Damage, jsonDamage{damage.Start, damage.End, damage.Reason})
	case w.Kind == archive.WarnLost:
		r.Lost = append(r.Lost, newJSONPath(w.Path))
	case w.Kind == archive.WarnDiffers:
		r.Differs = append(r.Differs, newJSONPath(w.Path))
	}
}

func (r *verdict) conclude(err error) {
	switch {
	case err == nil:
		r.OK, r.Status = true, "ok"
		return
	case errors.Is(err, archive.ErrDamaged):
		r.Status = "damaged"
	case errors.Is(err, archive.ErrDiffers):
		r.Status = "differs"
	default:
		r.Status = "failed"
	}
	r.Error = err.Error()
}
