package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/antidictionary/dcar/archive/internal/editing"
	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
)

// Add adds to the archive in the named file what [Pack] would make of paths. An entry
// with the path of a new one is replaced, unless the new one cannot be read. An input
// is passed over if the archive has it with the same type, mode, time, owner, size and
// checksum. The Summary counts what was added.
//
// New files refer to the bytes of those old blocks that their names, sizes and
// checksums suggest. What holds for [Remove] holds for Add too.
func Add(ctx context.Context, name string, paths []string, opts PackOptions) (Summary, error) {
	var plan *packPlan
	return edit(ctx, name, opts.WriteOptions, opts.DryRun, editSteps{
		plan: func(self fs.FileInfo) (_ *report.Reporter, err error) {
			opts.Recovery = 0 // only the whole archive gets parity
			if plan, err = planPack(ctx, paths, opts, self); err != nil {
				return nil, err
			}
			return plan.reporter, nil
		},
		change: func(editor *editing.Editor, dir string) error {
			store := opts.Xattrs || editor.HasXattrs() && disk.HasXattrs
			found, err := plan.finder.Xattrs(ctx, store)
			if err != nil {
				return err
			}
			var attributes *xattrs.Set
			if store {
				attributes = &found
			}
			addition, err := editor.Compare(ctx, plan.found, attributes, plan.policy)
			switch {
			case err != nil:
				return err
			case opts.DryRun:
				return inputs.DryRun(ctx, addition.Inputs, plan.reporter)
			}
			return addition.Add(ctx, plan.stdin, dir)
		},
	})
}

// RemoveOptions say what to remove, and how to write what is left.
type RemoveOptions struct {
	// Selection must have a pattern. One that names only the top, such as "." or "/", is refused.
	Selection
	// Of WriteOptions, only Options, Recovery, Check, Wrap and Unwrap have any effect.
	WriteOptions
	// DryRun changes nothing. It only passes to [Options.Visit] what would be removed.
	DryRun bool
}

// Remove takes the selected entries out of the archive in the named file, and their
// bytes with them, but for those that another entry uses. A hard link to such an entry
// takes its place. If a pattern takes nothing, the error is [ErrNoMatch] and nothing is
// removed. The Summary counts what was removed.
//
// A block that loses bytes is coded again with its own codec and checked, and any other is copied as it
// is. The archive keeps its percentage of parity if opts.Recovery is 0, and loses it if that is negative.
//
// Every stored byte is checked first, and a damaged archive is refused with [ErrDamaged].
// The new archive takes the old one's place only once all of it is safely on disk.
// A call waits for any other Add or Remove of the same file, in any process.
func Remove(ctx context.Context, name string, opts RemoveOptions) (Summary, error) {
	if len(opts.Patterns) == 0 {
		return Summary{}, fmt.Errorf("%w: there is no pattern for what to remove", ErrOption)
	}
	for _, pattern := range opts.Patterns {
		// As a script gives with "$unset/", or a user who means the folder that they are in.
		if pattern != "" && glob.Relative(filepath.ToSlash(pattern)) == "" {
			return Summary{}, fmt.Errorf(`%w: %q stands for the whole archive; to remove every entry, give "*"`, ErrOption, pattern)
		}
	}
	selector, err := selection.New(opts.Selection)
	if err != nil {
		return Summary{}, err
	}
	return edit(ctx, name, opts.WriteOptions, opts.DryRun, editSteps{
		plan:   func(fs.FileInfo) (*report.Reporter, error) { return report.New(opts.Options) },
		change: func(editor *editing.Editor, _ string) error { return editor.Remove(selector) },
	})
}

// editSteps are where Add and Remove differ. plan comes before the archive is read,
// and change is given the folder that it is in.
type editSteps struct {
	plan   func(self fs.FileInfo) (*report.Reporter, error)
	change func(editor *editing.Editor, dir string) error
}

func edit(ctx context.Context, name string, opts WriteOptions, dryRun bool, steps editSteps) (Summary, error) {
	reporter, err := report.New(opts.Options)
	if err != nil {
		return Summary{}, err
	}
	if _, err := rewriting(opts, 0, reporter); err != nil {
		return Summary{}, err
	}
	file, err := disk.Lock(ctx, name, func() {
		reporter.Warn(report.Notice, "", errors.New("waiting for another program that is changing the archive"))
	})
	if err != nil {
		return Summary{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	if reporter, err = steps.plan(file.Info); err != nil {
		return Summary{}, err
	}
	err = editLocked(ctx, file, opts, dryRun, reporter, steps)
	return reporter.Summary, reporter.Outcome(err)
}

func editLocked(ctx context.Context, file *disk.Locked, opts WriteOptions, dryRun bool, reporter *report.Reporter, steps editSteps) (err error) {
	old := io.NewSectionReader(file, 0, file.Info.Size())
	if opts.Unwrap != nil {
		if old, err = opts.Unwrap(old); err != nil {
			return err
		}
	}
	editor, err := editing.Open(ctx, reading.NewArchive(old), reporter)
	if err != nil {
		return err
	}
	defer editor.Close()
	if err := steps.change(editor, file.Dir()); err != nil {
		return err
	}
	policy, err := rewriting(opts, editor.Recovery, reporter)
	if err != nil || dryRun || !editor.Changed && policy.Recovery == editor.Recovery && opts.Wrap == nil {
		reporter.Summary.ArchiveSize = old.Size()
		return err
	}
	return file.Replace(ctx, func(w io.Writer) error { return editor.Write(writing.NewWriter(ctx, w, policy, reporter)) })
}

// rewriting returns the policy for carrying over an archive that has that percentage of parity.
func rewriting(o WriteOptions, recovery float64, reporter *report.Reporter) (*writing.Policy, error) {
	opts := WriteOptions{NoDedup: true, Recovery: max(0, cmp.Or(o.Recovery, recovery)), Check: o.Check, Wrap: o.Wrap}
	return writing.NewPolicy(opts, reporter.Limits)
}
