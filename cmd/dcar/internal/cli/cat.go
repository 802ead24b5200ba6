package cli

import (
	"context"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

func catCommand(e *env) *cli.Command {
	return &cli.Command{
		Name: "cat", Usage: "write files from an archive to standard output", ArgsUsage: "ARCHIVE PATH...",
		Description: `Only the blocks that hold the files are decoded. The files come in the order
given, or in the archive's order if it is read from a pipe. There is no
progress bar without --progress always.

  dcar cat notes.dcar notes/todo.txt`,
		Flags: e.withCommonFlags(),
		Action: func(c *cli.Context) error {
			args, err := operands(c, 2, -1)
			if err != nil {
				return err
			}
			return e.read(args[0], e.options(), func(r *archive.Reader) error {
				return e.trackIfAsked(c.Context, func(ctx context.Context) error { return r.Cat(ctx, e.stdout, args[1:]...) })
			})
		},
	}
}
