package cli

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

func filterCommand(e *env) *cli.Command {
	p, decompress := &packer{env: e}, false
	return &cli.Command{
		Name: "filter", Usage: "compress standard input to standard output, as gzip does",
		Description: `The result is an archive with one file, named stdin. Nothing else is printed
unless there is an error. With -d the flags for compressing are ignored, so one
command line can serve both ways, as tar needs. -d reads joined streams as one, and
passes over zeros after each.

  dcar filter <logs/app.log >app.log.dcar
  dcar filter -d <app.log.dcar
  tar -I 'dcar filter' -cf notes.tar.dcar notes`,
		Flags: slices.Concat(
			[]cli.Flag{boolFlag("decompress d", "decompress instead", &decompress)},
			p.presetFlags(), p.protectionFlags(), []cli.Flag{e.identityFlag()}, p.codingFlags(),
			[]cli.Flag{
				boolFlag("force f", "write an archive to a terminal", &p.pack.Overwrite),
				e.threadsFlag(), e.memoryFlag(), e.quietFlag(), e.progressFlag(),
			}),
		Action: func(c *cli.Context) error {
			if _, err := operands(c, 0, 0); err != nil {
				return hinted{err, "filter takes no names: redirect with < and >, or use 'dcar pack' and 'dcar cat'"}
			}
			if decompress {
				return e.cat(c.Context, "-", nil)
			}
			return p.filter(c.Context)
		},
	}
}

func (p *packer) filter(ctx context.Context) error {
	if err := p.settleOptions("-"); err != nil {
		return err
	}
	return p.trackIfAsked(ctx, func(ctx context.Context) error {
		// Unlike a copy to a filter.Writer, this checks the options and prompts before it waits for input.
		_, err := archive.Pack(ctx, p.stdout, []string{"-"}, p.pack)
		return err
	})
}
