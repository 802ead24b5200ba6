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
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

type converter struct {
	*packer
	in, out string
	convert convert.Options
	// abandon ends a read of IN that is blocked.
	abandon func()
}

func convertCommand(e *env) *cli.Command {
	v := &converter{packer: &packer{env: e}}
	return &cli.Command{
		Name: "convert", Usage: "make a dcar archive from a tar, zip or 7z file, or a tar or zip file from one", ArgsUsage: "IN OUT",
		Description: `IN is known by its content: a dcar archive, a zip or 7z file, or a tar file that is
plain or compressed with gzip, bzip2, xz, zstd, lz4, lzip, lzma or compress. OUT is
known by its name: .dcar, .zip, .tar, .tar.gz or .tar.zst. Under any other name, a
dcar archive becomes a plain tar file, and the rest become dcar archives. Nothing is
unpacked to disk. Links, modes, owners and times are kept, and what cannot be kept
is named.

  dcar convert notes.dcar notes.zip
  dcar convert notes.dcar notes.tgz
  dcar convert --best notes.tgz smaller.dcar`,
		Flags: e.withReadFlags(slices.Concat(
			v.presetFlags(), []cli.Flag{excludeFlag(&v.pack.Exclude), v.excludeFromFlag(), v.forceFlag()}, v.protectionFlags(),
			[]cli.Flag{
				parsedFlag("prefix", "store the paths below `DIR`", &v.convert.Prefix, convert.ParsePrefix),
				parsedFlag("name-encoding", "decode names that are not Unicode from `CODEPAGE`, such as cp437, cp866, shift_jis or gbk",
					&v.convert.NameEncoding, convert.ParseEncoding),
				boolFlag("xattrs", "keep the extended attributes and ACLs of a tar file", &v.convert.Xattrs),
				boolFlag("sparse", "keep holes in a tar file that is written", &v.convert.Sparse),
			},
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
	o := &v.convert
	o.Exclude = v.pack.Exclude
	o.Target, _ = convert.TargetOf(v.out)
	if v.in != "-" {
		o.Name = v.in
	}
	return v.withPlainInput(v.in, func(r io.Reader) error {
		head, r := peek.Head(r)
		if peek.Section(r) == nil && o.WantsPreview(head) {
			held, release := convert.Hold(r, v.memory)
			defer release()
			r = held
		}
		r, v.abandon = abandonable(r)
		defer v.abandon()
		err := v.convertFrom(c, r, strings.HasPrefix(string(head), format.Magic))
		if errors.Is(err, archive.ErrNotArchive) {
			return errors.New("it is not a tar, zip or 7z file, or a dcar archive")
		}
		return err
	})
}

func (v *converter) convertFrom(c *cli.Context, r io.Reader, startsAsDcar bool) error {
	source, err := convert.Open(r, v.memoryLimit())
	if err != nil {
		return err
	}
	source.Search(v.convert.Name)
	_, isNamed := convert.TargetOf(v.out)
	switch {
	case source.Convertible():
	case source.Kind != nil:
		return hinted{fmt.Errorf("it is %v, which dcar cannot read", source), foreignAdvice(source)}
	case source.Layer != nil:
		return hinted{fmt.Errorf("it is %v, and holds no tar file", source), foreignAdvice(source)}
	case !isNamed:
		v.convert.Target = convert.ToTar
	case v.convert.Target == convert.ToDcar && !startsAsDcar:
		return archive.ErrNotArchive
	case v.convert.Target == convert.ToDcar:
		return hinted{usageErrorf("it is a dcar archive already"), "to code it again, use 'dcar convert IN - | dcar convert --xattrs - OUT.dcar'"}
	}
	if err := v.checkFlags(c); err != nil {
		return err
	}
	return v.write(c.Context, source)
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
	if _, known := convert.TargetOf(v.out); !known && slices.Contains(unwrittenEndings, strings.ToLower(filepath.Ext(v.out))) {
		return hinted{usageErrorf("convert writes .dcar, .zip, .tar, .tar.gz and .tar.zst, and %q is none of them", v.out),
			"pipe a dcar archive on as a tar file, as in 'dcar convert IN.dcar - | xz >OUT.tar.xz'"}
	}
	if err := v.checkReplaceable(v.out); err != nil {
		return err
	}
	if err := disk.CheckFree(v.out); err != nil && !v.pack.Overwrite {
		return hinted{withName(archive.Escape(v.out), err), "use -f to replace it"}
	}
	return nil
}

// unwrittenEndings promise what convert does not write, unless they end a name that it knows.
var unwrittenEndings = strings.Fields(".gz .bz2 .tbz .tbz2 .xz .txz .zst .lz .lz4 .lzma .7z .rar")

// checkFlags refuses those that the output has no use for.
func (v *converter) checkFlags(c *cli.Context) error {
	target := v.convert.Target
	if v.convert.Sparse && target == convert.ToZip {
		return usageErrorf("--sparse is for making a tar file, and zip has no holes")
	}
	for _, flag := range dcarOnlyFlags() {
		if c.IsSet(flag) && target != convert.ToDcar {
			return usageErrorf("--%s is for making a dcar archive, and this makes a tar or zip file", flag)
		}
	}
	return nil
}

func dcarOnlyFlags() []string {
	names := []string{"recovery", "codec-for", "no-solid"}
	spare := &packer{env: &env{}}
	for _, flag := range slices.Concat(spare.presetFlags(), spare.codingFlags()) {
		names = append(names, flag.Names()[0])
	}
	return names
}

// write runs a conversion into OUT, which gets its name only if that succeeds.
func (v *converter) write(ctx context.Context, source *convert.Source) error {
	if err := v.settleOptions(v.out); err != nil {
		return err
	}
	var result convert.Result
	start := time.Now()
	err := v.track(ctx, func(ctx context.Context) error {
		defer context.AfterFunc(ctx, v.abandon)()
		v.convert.WriteOptions, v.convert.BeginStage, v.convert.Passphrase = v.pack.WriteOptions, v.bar.beginStage, v.askForSevenZip
		fill := func(w io.Writer) (err error) {
			counter := &countingWriter{Writer: ctxio.NewWriter(ctx, w)}
			result, err = source.Convert(ctx, counter, v.convert)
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
	v.noteVolumes(v.out, v.pack.Recovery)
	return result.Shortfall
}

func (v *converter) askForSevenZip() (string, error) {
	defer v.bar.pause()()
	return v.keys.Passphrase("Passphrase of the 7z file")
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
	w.count += int64(n)
	if err != nil {
		w.err = err
	}
	return n, err
}
