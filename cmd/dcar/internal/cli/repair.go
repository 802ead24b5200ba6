package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

type repairer struct {
	*env
	output string
	force  bool
}

func repairCommand(e *env) *cli.Command {
	r := &repairer{env: e}
	return &cli.Command{
		Name: "repair", Usage: "rebuild a damaged archive from its recovery data", ArgsUsage: "ARCHIVE -o NEW",
		Description: `Writes the original archive again, byte for byte. It must have been packed with
--recovery. If the damage is too great, the exit code is 3 and no file is made.

  dcar repair kept.dcar -o mended.dcar`,
		Flags: e.withReadFlags(
			stringFlag("output o", "write the repaired archive to `NEW`", &r.output),
			boolFlag("force f", "replace an existing file, or write to a terminal", &r.force),
		),
		Action: r.run,
	}
}

func (r *repairer) run(c *cli.Context) error {
	args, err := operands(c, 1, 1)
	if err != nil {
		return err
	}
	if r.output == "" {
		return usageErrorf("name the repaired archive with -o NEW")
	}
	if err := r.checkOutput(r.output, r.force); err != nil {
		return err
	}
	// In place, the file that is replaced may be too damaged to be known for an archive.
	if damaged, _ := os.Stat(args[0]); !disk.IsNamed(damaged, r.output) {
		if err := r.checkReplaceable(r.output); err != nil {
			return err
		}
	}
	var report archive.RepairReport
	err = r.withRawInput(args[0], func(in io.Reader) (err error) {
		if r.parts != nil {
			r.parts.Reorder(c.Context)
		}
		report, err = r.repair(c.Context, in)
		if r.parts != nil {
			report.Damaged = report.Damaged || r.parts.Moved()
			r.parts.suspect = report.Damaged
		}
		return err
	})
	switch from, to := displayName(args[0], "standard input"), displayName(r.output, "standard output"); {
	case errors.Is(err, fs.ErrExist):
		return hinted{withName(to, fs.ErrExist), "use -f to replace it"}
	case err != nil:
		return hintIf(err, archive.ErrDamaged, rescueAdvice)
	case report.Damaged:
		r.notef("repaired %s as %s; rebuilt %s of data", from, to, plural(report.Sectors, "sector", "sectors"))
	default:
		r.notef("%s is not damaged; copied it to %s", from, to)
	}
	r.noteOlderWhole(r.output)
	return nil
}

// repair looks for records even in what starts as another format does: that may be the damage.
func (r *repairer) repair(ctx context.Context, in io.Reader) (report archive.RepairReport, err error) {
	head, in := peek.Head(in)
	if peek.IsAge(head) {
		return report, hinted{errors.New("it is encrypted, and " + whyNoRecovery), rescueAdvice + "; for the next one, " + recoveryHint}
	}
	in, release := abandonable(in)
	defer release()
	damaged := archive.NewReader(in, r.options())
	err = r.track(ctx, func(ctx context.Context) (err error) {
		if r.output == "-" {
			report, err = damaged.Repair(ctx, r.stdout)
		} else {
			report, err = damaged.RepairFile(ctx, r.output, r.force)
			if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
				err = fmt.Errorf("repairing it as %s: %w", archive.Escape(r.output), err)
			}
		}
		return err
	})
	if errors.Is(err, archive.ErrNotArchive) && convert.KindOf(head) != nil {
		err = r.foreignError(bytes.NewReader(head))
	}
	return report, err
}
