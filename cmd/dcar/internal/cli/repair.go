package cli

import (
	"context"
	"errors"
	"io/fs"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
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
		Flags: e.withCommonFlags(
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
	var report archive.RepairReport
	err = r.read(args[0], r.options(), func(damaged *archive.Reader) error {
		return r.track(c.Context, func(ctx context.Context) (err error) {
			if r.output == "-" {
				report, err = damaged.Repair(ctx, r.stdout)
			} else {
				report, err = damaged.RepairFile(ctx, r.output, r.force)
			}
			return err
		})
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
	return nil
}
