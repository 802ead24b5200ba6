package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/peek"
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
		Flags: e.withReadFlags(),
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
	return e.withArchive(name, func(in io.Reader) error {
		return e.trackIfAsked(ctx, func(ctx context.Context) error {
			if len(paths) == 0 {
				return e.catOnlyFile(ctx, in)
			}
			return e.catNamed(ctx, in, paths)
		})
	})
}

var (
	errNoFile       = errors.New("it holds no file")
	errSeveralFiles = hinted{usageErrorf("the archive holds more than one file"), "name the file for 'dcar cat'; 'dcar list' shows them"}
)

// catOnlyFile writes nothing if there are several files, unless a pipe shows that too late.
func (e *env) catOnlyFile(ctx context.Context, in io.Reader) error {
	files := 0
	count := func(entry archive.Entry) error {
		if entry.Type == archive.TypeFile {
			if files++; files > 1 {
				return errSeveralFiles
			}
		}
		return nil
	}
	if file := peek.Section(in); file != nil {
		preview := archive.NewReader(file, archive.Options{Threads: e.threads, Memory: e.memory})
		if err := preview.List(ctx, archive.Selection{}, count); errors.Is(err, errUsage) {
			return errSeveralFiles // any other error is met again
		}
		files = 0
	}
	out := ctxio.NewWriter(ctx, e.stdout)
	err := archive.NewReader(in, e.options()).Walk(ctx, archive.Selection{}, func(entry archive.Entry, content io.Reader) error {
		if err := count(entry); err != nil {
			return err
		}
		return copyFile(out, entry, content)
	})
	if err == nil && files == 0 {
		return errNoFile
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
