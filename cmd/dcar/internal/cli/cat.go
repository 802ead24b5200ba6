package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/filter"
	"github.com/antidictionary/dcar/internal/ctxio"
)

func catCommand(e *env) *cli.Command {
	return &cli.Command{
		Name: "cat", Usage: "write files from an archive to standard output", ArgsUsage: "ARCHIVE [PATH...]",
		Description: `Only the blocks that hold the files are decoded. The files come in the order
given, or in the archive's order if it is read from a pipe. An archive with one
file needs no PATH, and a PATH that is not in the archive is taken as a pattern,
as for unpack. There is no progress bar without --progress always.

  dcar cat notes.dcar notes/todo.txt`,
		Flags: e.withReadFlags(boolFlag("gunzip z", "print what each gzip file holds, as zcat does; with no PATH, of every file, and all must be gzip", &e.gunzip)),
		Action: func(c *cli.Context) error {
			args, err := operands(c, 1, -1)
			if err != nil {
				return err
			}
			return e.cat(c.Context, args[0], args[1:])
		},
	}
}

func (e *env) cat(ctx context.Context, name string, paths []string) error {
	if e.gunzip && len(paths) == 0 {
		paths = []string{"*"}
	}
	return e.withArchive(name, func(in io.Reader) error {
		return e.trackIfAsked(ctx, func(ctx context.Context) error {
			if len(paths) == 0 {
				return e.catOnlyFile(ctx, in)
			}
			return e.catNamed(ctx, in, paths)
		})
	})
}

// catOnlyFile writes nothing if there are several files, unless a pipe shows that too late.
func (e *env) catOnlyFile(ctx context.Context, in io.Reader) error {
	content, err := filter.NewReaderOptions(ctx, in, e.options())
	if err != nil {
		return err
	}
	defer content.Close()
	_, err = io.CopyBuffer(ctxio.NewWriter(ctx, e.stdout), content, make([]byte, 256<<10))
	if errors.Is(err, filter.ErrSeveralFiles) {
		return hinted{usageError{filter.ErrSeveralFiles}, "name the file for 'dcar cat'; 'dcar list' shows them"}
	}
	return err
}

// copyFile stops a walk at a file that a pipe shows only at its end to be withdrawn. The
// walk would pass over that, but its start has been written.
func copyFile(out io.Writer, entry archive.Entry, content io.Reader) error {
	_, err := io.Copy(out, content)
	if errors.Is(err, archive.ErrNoMatch) {
		return fmt.Errorf("%s: %s", archive.Escape(entry.Path), err.Error())
	}
	return err
}
