package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/cmd/dcar/internal/peek"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/disk"
)

type converter struct {
	*packer
	in, out string
	// abandon ends a read of IN that is blocked.
	abandon func()
}

func convertCommand(e *env) *cli.Command {
	v := &converter{packer: &packer{env: e}}
	return &cli.Command{
		Name: "convert", Usage: "make a dcar archive from a tar or zip file, or a tar file from one", ArgsUsage: "IN OUT",
		Description: `IN is known by its content. A tar file (plain, gzip, bzip2, xz or zstd) or a zip
file becomes a dcar archive, and a dcar archive becomes a plain tar file. Nothing
is unpacked to disk. Links, modes, owners and times are kept, and what cannot be
kept is named.

  dcar convert notes.dcar notes.tar
  dcar convert notes.dcar - | gzip >notes.tgz
  dcar convert --best notes.tgz smaller.dcar`,
		Flags: e.withReadFlags(slices.Concat(
			v.presetFlags(), []cli.Flag{excludeFlag(&v.pack.Exclude), v.excludeFromFlag(), v.forceFlag()}, v.protectionFlags(),
			[]cli.Flag{boolFlag("xattrs", "keep the extended attributes and ACLs of a tar file", &v.pack.Xattrs)},
			v.entryFlags(), v.codingFlags())...),
		Action: v.run,
	}
}

func (v *converter) run(c *cli.Context) error {
	args, err := operands(c, 2, 2)
	if err != nil {
		return err
	}
	v.in, v.out = args[0], args[1]
	if err := cmp.Or(v.checkFiles(), v.addListedExcludes(&v.pack.Exclude, v.in)); err != nil {
		return err
	}
	return v.withPlainInput(v.in, func(r io.Reader) error {
		head, r := peek.Head(r)
		if v.pack.Xattrs && convert.KindOf(head) != nil && peek.Section(r) == nil {
			spool, release, err := convert.Spool(r, v.memory)
			if err != nil {
				return err
			}
			defer release()
			r = spool
		}
		r, v.abandon = abandonable(r)
		defer v.abandon()
		source, err := convert.Open(r, v.memoryLimit())
		switch {
		case err != nil:
			return err
		case source.Convertible():
			return v.toDcar(c.Context, source)
		case source.Kind != nil:
			return hinted{fmt.Errorf("it is %v, which dcar cannot read", source), foreignAdvice(source)}
		case source.Layer != nil:
			return hinted{fmt.Errorf("it is %v, and holds no tar file", source), foreignAdvice(source)}
		}
		err = v.toTar(c, source.Content())
		if errors.Is(err, archive.ErrNotArchive) {
			return errors.New("it is not a tar file, a zip file or a dcar archive")
		}
		return err
	})
}

func (v *converter) checkFiles() error {
	in, _ := os.Stat(v.in) // a failure is met again
	if v.in == "-" {
		in, _ = v.stdin.Stat()
	}
	if in != nil && in.IsDir() {
		return hinted{fmt.Errorf("%q is a folder", v.in), "'dcar pack' makes an archive of a folder"}
	}
	if v.out == "-" {
		return nil
	}
	if out, err := os.Stat(v.out); err == nil && in != nil && os.SameFile(in, out) {
		return usageErrorf("%q is both IN and OUT", v.out)
	}
	if err := v.checkReplaceable(v.out); err != nil {
		return err
	}
	if err := disk.CheckFree(v.out); err != nil && !v.pack.Overwrite {
		return hinted{withName(archive.Escape(v.out), err), "use -f to replace it"}
	}
	return nil
}

// foreignEndings are those of the names that promise what convert does not write.
var foreignEndings = []string{".zip", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".zst", ".7z"}

func (v *converter) misnamed(otherEnding string) bool {
	ending := strings.ToLower(filepath.Ext(v.out))
	return ending == otherEnding || slices.Contains(foreignEndings, ending)
}

func (v *converter) toDcar(ctx context.Context, source *convert.Source) error {
	if v.misnamed(".tar") {
		return usageErrorf("%v becomes a dcar archive, which the name %q would hide", source, v.out)
	}
	return v.write(ctx, source.ToDcar)
}

func (v *converter) toTar(c *cli.Context, r io.Reader) error {
	head, whole := peek.Head(r)
	if v.misnamed(".dcar") && !strings.HasPrefix(string(head), format.Magic) {
		return archive.ErrNotArchive
	} else if v.misnamed(".dcar") {
		return hinted{usageErrorf("a dcar archive becomes a plain tar file, which the name %q would hide", v.out),
			"pipe it on, as in 'dcar convert IN - | gzip >OUT.tgz' or 'dcar convert IN - | dcar convert - OUT.dcar'"}
	}
	for _, flag := range unusedForTar() {
		if c.IsSet(flag) {
			return usageErrorf("--%s is for making a dcar archive, and this makes a tar file", flag)
		}
	}
	return v.write(c.Context, func(ctx context.Context, w io.Writer, options convert.Options) (convert.Result, error) {
		return convert.ToTar(ctx, w, whole, options)
	})
}

func unusedForTar() []string {
	names := []string{"recovery", "codec-for", "no-solid"}
	spare := &packer{env: &env{}}
	for _, flag := range slices.Concat(spare.presetFlags(), spare.codingFlags()) {
		names = append(names, flag.Names()[0])
	}
	return names
}

// write runs a conversion into OUT, which gets its name only if that succeeds.
func (v *converter) write(ctx context.Context, conversion func(context.Context, io.Writer, convert.Options) (convert.Result, error)) error {
	if err := v.settleOptions(v.out); err != nil {
		return err
	}
	var result convert.Result
	start := time.Now()
	err := v.track(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, v.abandon)()
		fill := func(w io.Writer) (err error) {
			counter := &countingWriter{Writer: ctxio.NewWriter(ctx, w)}
			result, err = conversion(ctx, counter, convert.Options{WriteOptions: v.pack.WriteOptions, Exclude: v.pack.Exclude, Xattrs: v.pack.Xattrs})
			result.ArchiveSize = counter.count
			if counter.err != nil {
				return v.outputError(counter.err)
			}
			return err
		}
		if v.out == "-" {
			return fill(v.stdout)
		}
		var inner error
		err := disk.WriteFile(ctx, v.out, v.pack.Overwrite, func(w io.Writer) error { inner = fill(w); return inner })
		if inner == nil && err != nil {
			return v.outputError(err)
		}
		return err
	})
	if err != nil {
		return err
	}
	v.notef("converted%s", strings.TrimPrefix(packSummary(result.Summary, time.Since(start)), "packed"))
	return result.Shortfall
}

// outputError keeps a failure to write from being told as one of the input.
func (v *converter) outputError(err error) error {
	return &fs.PathError{Op: "write", Path: displayName(v.out, "standard output"), Err: disk.Cause(err)}
}

// A countingWriter counts what it writes, and remembers a failure.
type countingWriter struct {
	io.Writer
	count int64
	err   error
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if w.count += int64(n); err != nil {
		w.err = err
	}
	return n, err
}
