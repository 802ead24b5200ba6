package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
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
// checksum. The Summary counts what was added. The codec, block size and window that
// opts leaves open are those with which the archive was packed.
//
// New files refer to the bytes of those old blocks that their names, sizes and
// checksums suggest. What holds for [Remove] holds for Add too.
func Add(ctx context.Context, name string, paths []string, opts PackOptions) (Summary, error) {
	return edit(ctx, name, opts.WriteOptions, opts.DryRun, func(old *oldArchive) error {
		var notice error
		if opts.WriteOptions, notice = writing.Inherit(opts.WriteOptions, old.archive.Packing(ctx, old.reporter)); notice != nil {
			old.reporter.Warn(WarnNotice, "", notice)
		}
		opts.Recovery = 0 // only the whole archive gets parity
		plan, err := findInputs(ctx, paths, opts, old.file.Info, old.reporter)
		if err == nil {
			err = old.open(ctx)
		}
		if err != nil {
			return err
		}
		return plan.addTo(ctx, old, opts)
	})
}

func (p *packPlan) addTo(ctx context.Context, old *oldArchive, opts PackOptions) error {
	store := opts.Xattrs || old.editor.HasXattrs() && disk.HasXattrs
	found, err := p.finder.Xattrs(ctx, store)
	if err != nil {
		return err
	}
	var attributes *xattrs.Set
	if store {
		attributes = &found
	}
	var vanished func(path string, folder bool) bool
	if opts.Sync {
		vanished = p.finder.Vanished(old.editor.Packing)
	}
	if old.editor.Packing != nil {
		p.finder.Describe(old.editor.Packing)
	}
	addition, err := old.editor.Compare(ctx, p.found, attributes, p.policy, vanished)
	if err != nil {
		return err
	}
	if opts.Sync {
		p.finder.ReportExcludes()
	}
	for _, e := range addition.Vanished {
		if opts.Removed != nil {
			opts.Removed(e)
		}
	}
	if opts.DryRun {
		return inputs.DryRun(ctx, addition.Inputs, p.reporter)
	}
	return addition.Add(ctx, p.stdin, old.file.Dir())
}

// RemoveOptions say what to remove, and how to write what is left.
type RemoveOptions struct {
	// Selection must have a pattern. One that names only the top, such as "." or "/", is refused.
	Selection
	// Of WriteOptions, only Options, Recovery, Wrap and Unwrap have any effect.
	WriteOptions
	// DryRun changes nothing. It only passes to [Options.Visit] what would be removed.
	DryRun bool
}

// Remove takes the selected entries out of the archive in the named file, and their
// bytes with them, except those that another entry uses. A hard link to such an entry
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
	return edit(ctx, name, opts.WriteOptions, opts.DryRun, func(old *oldArchive) error {
		if err := old.open(ctx); err != nil {
			return err
		}
		return old.editor.Remove(selector)
	})
}

// An oldArchive is a file that is locked to be changed.
type oldArchive struct {
	file     *disk.Locked
	archive  *reading.Archive
	reporter *report.Reporter
	editor   *editing.Editor // nil until open has read it all
}

func (o *oldArchive) open(ctx context.Context) (err error) {
	o.editor, err = editing.Open(ctx, o.archive, o.reporter)
	return err
}

// edit has change open the archive and change it, and then puts the result in its place.
func edit(ctx context.Context, name string, opts WriteOptions, dryRun bool, change func(*oldArchive) error) (Summary, error) {
	reporter, err := report.New(opts.Options)
	if err != nil {
		return Summary{}, err
	}
	if _, err := rewriting(opts, &editing.Editor{}, reporter); err != nil {
		return Summary{}, err
	}
	file, err := disk.Lock(ctx, name, func() {
		reporter.Warn(WarnNotice, "", errors.New("waiting for another program that is changing the archive"))
	})
	if err != nil {
		return Summary{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	err = editLocked(ctx, &oldArchive{file: file, reporter: reporter}, opts, dryRun, change)
	return reporter.Summary, reporter.Outcome(err)
}

func editLocked(ctx context.Context, old *oldArchive, opts WriteOptions, dryRun bool, change func(*oldArchive) error) (err error) {
	content := io.NewSectionReader(old.file, 0, old.file.Info.Size())
	if opts.Unwrap != nil {
		if content, err = opts.Unwrap(content); err != nil {
			return err
		}
	}
	old.archive = reading.NewArchive(content)
	defer func() { old.editor.Close() }()
	if err := change(old); err != nil {
		return err
	}
	editor := old.editor
	policy, err := rewriting(opts, editor, old.reporter)
	if err != nil || dryRun || !editor.Changed && policy.Recovery == editor.Recovery && opts.Wrap == nil {
		old.reporter.Summary.ArchiveSize = content.Size()
		return err
	}
	return old.file.Replace(ctx, func(w io.Writer) error { return editor.Write(writing.NewWriter(ctx, w, policy, old.reporter)) })
}

// rewriting returns the policy for carrying an archive over. All that it codes again is checked.
func rewriting(given WriteOptions, old *editing.Editor, reporter *report.Reporter) (*writing.Policy, error) {
	opts, _ := writing.Inherit(WriteOptions{}, old.Packing) // Add has passed on any notice
	opts.NoDedup, opts.Check, opts.Wrap, opts.Recovery = true, true, given.Wrap, max(0, cmp.Or(given.Recovery, old.Recovery))
	return writing.NewPolicy(opts, reporter.Limits)
}
