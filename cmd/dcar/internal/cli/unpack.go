package cli

import (
	"context"
	"io/fs"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

// patternHelp is part of the description of each command that takes patterns.
const patternHelp = `A pattern is a path or a glob (*, ?, [a-z], {a,b} and **), and takes all under a
folder that it matches. One with a wildcard and no slash matches at any depth.
One that ends in / or /** matches only folders, and one that is exactly an
entry's path is no glob. A pattern that matches nothing is an error.`

type unpacker struct {
	*env
	dir    string
	xattrs bool
	unpack archive.UnpackOptions
}

func unpackCommand(e *env) *cli.Command {
	u := &unpacker{env: e}
	return &cli.Command{
		Name: "unpack", Usage: "restore files from an archive", ArgsUsage: "ARCHIVE [PATTERN...]",
		Description: `No file is replaced unless you say so, and nothing is written outside the target
folder. From a damaged archive every sound file comes out, and the lost ones are
named. --skip-existing finishes an unpack that was stopped.

` + patternHelp + `

  dcar unpack notes.dcar -C copy
  dcar unpack notes.dcar '*.txt' --strip-components 1 -C texts
  dcar pack - notes | dcar unpack - -C piped`,
		Flags: e.withReadFlags(
			stringFlag("directory C", "unpack into `DIR`, which is made if missing", &u.dir),
			boolFlag("overwrite", "replace files that exist", &u.unpack.Overwrite),
			boolFlag("skip-existing", "keep files that exist, without an error", &u.unpack.SkipExisting),
			parsedFlag("strip-components", "drop the first `N` parts of each path", &u.unpack.StripComponents, parseCount),
			excludeFlag(&u.unpack.Exclude), e.excludeFromFlag(),
			boolFlag("dry-run n", "list what would be unpacked, and change nothing", &u.unpack.DryRun),
			boolFlag("xattrs", "restore extended attributes and ACLs, which is the default", &u.xattrs),
			boolFlag("no-xattrs", "do not restore them", &u.unpack.NoXattrs),
			boolFlag("no-same-owner", "make the files yours, even as root", &u.unpack.NoSameOwner),
			boolFlag("no-same-permissions", "apply the umask to modes, and drop set-uid, set-gid and sticky bits", &u.unpack.NoSamePermissions),
			parsedFlag("max-size", "refuse to unpack more than `SIZE` in all", &u.unpack.MaxSize, parseSize),
		),
		Action: u.run,
	}
}

func (u *unpacker) run(c *cli.Context) error {
	args, err := operands(c, 1, -1)
	if err != nil {
		return err
	}
	if u.unpack.Overwrite && u.unpack.SkipExisting {
		return usageErrorf("choose one of --overwrite and --skip-existing")
	}
	if u.xattrs && u.unpack.NoXattrs {
		return usageErrorf("choose one of --xattrs and --no-xattrs")
	}
	if err := u.addListedExcludes(&u.unpack.Exclude, args[0]); err != nil {
		return err
	}
	u.unpack.Patterns = args[1:]
	options := u.options()
	end := u.rehearseIf(u.unpack.DryRun, &options)
	var summary archive.Summary
	start := time.Now()
	err = u.read(args[0], options, func(r *archive.Reader) error {
		return u.track(c.Context, func(ctx context.Context) (err error) {
			summary, err = r.Unpack(ctx, u.dir, u.unpack)
			return err
		})
	})
	if err = end(err); u.unpack.DryRun && summary.Entries > 0 {
		u.notef("would unpack %s", filesAndSize(summary))
	} else if code := exitCode(err); code == exitDamaged || code == exitDone && u.verbose {
		u.notef("unpacked %s in %.2f s", filesAndSize(summary), time.Since(start).Seconds())
	}
	if u.dir == "" && len(args) == 2 && !strings.ContainsAny(args[1], "*?[{") {
		err = hintIf(err, archive.ErrNoMatch, "to unpack into that folder, use -C "+archive.Escape(args[1]))
	}
	err = hintIf(err, archive.ErrDamaged, "'dcar verify' tells whether the archive can be repaired")
	return hintIf(err, fs.ErrExist, "use --overwrite or --skip-existing")
}
