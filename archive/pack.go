package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// Pack writes to w an archive of the named files and of all under the named folders.
//
// Paths are stored cleaned, less any leading "/" or "../". Symlinks are stored, not
// followed. A path that does not exist is an error before anything is written.
// What cannot be read or stored is left out, and the error is then [ErrSkipped].
// If w is a file that is among the inputs, it is left out with a notice. A path
// such as /dev/fd/63 stands for what is open there, and a pipe is read to its end.
//
// What may well have been meant to be stored, and is not, gets a notice that is
// [Warning.Important]: a named path that is excluded, or is a symlink or a FIFO, and
// extended attributes. So does an exclude that looks like a path and takes nothing.
func Pack(ctx context.Context, w io.Writer, paths []string, opts PackOptions) (Summary, error) {
	var self fs.FileInfo
	if file, ok := w.(interface{ Stat() (fs.FileInfo, error) }); ok {
		self, _ = file.Stat() // without it, nothing is left out
	}
	p, err := planPack(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	err = p.write(ctx, w)
	return p.reporter.Summary, p.reporter.Outcome(err)
}

// PackFile is [Pack] to a file. The archive gets its name only once all of it is
// safely on disk, so a failure leaves no partial archive and harms no old one.
// Unless opts.Overwrite is set, a name that is taken gives [fs.ErrExist].
func PackFile(ctx context.Context, name string, paths []string, opts PackOptions) (Summary, error) {
	if err := checkFree(name, opts.Overwrite); err != nil {
		return Summary{}, err
	}
	self, _ := os.Stat(name) // nil if there is no such file yet
	p, err := planPack(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	if p.finder.WouldDestroyInput(name, opts.Wrap != nil) {
		return Summary{}, errors.New("the archive is also an input, which writing it would destroy")
	}
	if opts.DryRun {
		err = p.write(ctx, nil)
	} else {
		err = disk.WriteFile(ctx, name, opts.Overwrite, func(w io.Writer) error { return p.write(ctx, w) })
	}
	return p.reporter.Summary, p.reporter.Outcome(err)
}

// A packPlan is the inputs that have been found, and how they are to be written.
type packPlan struct {
	policy         *writing.Policy
	reporter       *report.Reporter
	finder         *inputs.Finder
	found          []*inputs.Input
	stdin          io.Reader
	dryRun, xattrs bool
}

func planPack(ctx context.Context, paths []string, opts PackOptions, self fs.FileInfo) (*packPlan, error) {
	reporter, err := report.New(opts.Options)
	if err != nil {
		return nil, err
	}
	if opts.Sync {
		return nil, fmt.Errorf("%w: a new archive has nothing to bring into line with the disk", ErrOption)
	}
	return findInputs(ctx, paths, opts, self, reporter)
}

func findInputs(ctx context.Context, paths []string, opts PackOptions, self fs.FileInfo, reporter *report.Reporter) (p *packPlan, err error) {
	p = &packPlan{reporter: reporter, stdin: opts.Stdin, dryRun: opts.DryRun, xattrs: opts.Xattrs}
	if p.policy, err = writing.NewPolicy(opts.WriteOptions, reporter.Limits); err != nil {
		return nil, err
	}
	if p.finder, err = inputs.NewFinder(opts, self, p.reporter); err != nil {
		return nil, err
	}
	if p.found, err = p.finder.Find(ctx, paths, p.policy); err != nil {
		return nil, err
	}
	return p, p.policy.CheckRules()
}

func (p *packPlan) write(ctx context.Context, w io.Writer) error {
	attributes, err := p.finder.Xattrs(ctx, p.xattrs)
	if err != nil {
		return err
	}
	if p.dryRun {
		return inputs.DryRun(ctx, p.found, p.reporter)
	}
	p.policy.Expect(inputs.DataSize(p.found), inputs.HasFiles(p.found))
	packing := p.policy.Packing()
	packing.Top = format.No
	p.finder.Describe(&packing)
	writer := writing.NewWriter(ctx, w, p.policy, p.reporter)
	writer.WritePacking(packing)
	writer.WriteXattrs(attributes)
	return inputs.Write(writer, p.found, p.stdin, p.reporter)
}

func checkFree(name string, overwrite bool) error {
	if overwrite {
		return nil
	}
	return disk.CheckFree(name)
}
