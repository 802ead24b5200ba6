// Package compare checks an archive's entries against the files on disk.
package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/quote"
)

// A comparer is the sink that compares entries with what is on disk.
type comparer struct {
	VerifyOptions
	// Self describes the archive's own file, if that is known.
	Self     fs.FileInfo
	reporter *report.Reporter
	exclude  glob.Set
	// excludePlaces holds the absolute patterns, which go by place, and location is the place of Against.
	excludePlaces glob.Set
	location      string
	buffer        []byte
	// seen holds the types of the entries so far, and folders those that are folders on disk too.
	seen    map[string]entry.Type
	folders []string
	count   report.EntryCount
	// front is filled by the traversal before any entry comes.
	front          reading.Front
	unstoredXattrs quote.List
}

// Against checks an archive, and compares its entries with what is in a folder. self
// describes the archive's own file, if that is known.
func Against(ctx context.Context, a *reading.Archive, reporter *report.Reporter, opts VerifyOptions, self fs.FileInfo) (found reading.Findings, err error) {
	if _, err := disk.Stat(opts.Against); err != nil {
		return found, report.About(opts.Against, disk.Cause(err))
	}
	c := &comparer{VerifyOptions: opts, Self: self, reporter: reporter, buffer: make([]byte, 256<<10), seen: map[string]entry.Type{}}
	if c.Self != nil && !c.Self.Mode().IsRegular() {
		c.Self = nil
	}
	if err := selection.AddFilters(&c.exclude, opts.Exempt.Patterns...); err != nil {
		return found, err
	}
	c.findExcludedPlaces()
	if c.Prefix, err = entry.CleanPrefix(opts.Prefix); err != nil {
		return found, fmt.Errorf("%w: %w", report.ErrOption, err)
	}
	req := reading.Request{Decodes: true, Thorough: c.Prefix == "", Front: &c.front, Wants: func(path string, _ bool) bool {
		_, below := entry.Below(c.Prefix, path)
		return below
	}}
	if found, err = a.Traverse(ctx, reporter, req, c); err != nil {
		return found, err
	}
	if c.Prefix != "" && len(c.seen) == 0 {
		return found, selection.NoMatch([]string{c.Prefix})
	}
	c.reportUnstoredXattrs()
	return found, c.findUnarchived(ctx)
}

// onDisk does not clean the path, which would change where ".." leads after a symlink.
func (c *comparer) onDisk(path string) string {
	return strings.TrimSuffix(c.Against, "/") + "/" + c.unprefixed(path)
}

func (c *comparer) unprefixed(path string) string {
	rest, _ := entry.Below(c.Prefix, path)
	return rest
}

// finish counts an entry as sound, and reports its difference, if any.
func (c *comparer) finish(e entry.Entry, difference error) {
	c.seen[e.Path] = e.Type
	if difference == nil {
		difference = c.compareXattrs(e)
		if e.Type == entry.Dir {
			c.folders = append(c.folders, e.Path)
		}
	}
	if difference != nil {
		c.reporter.Warn(report.Differs, e.Path, disk.Cause(difference))
	}
	c.reporter.Visit(e)
}

func (c *comparer) Put(ctx context.Context, e entry.Entry, content []byte) error {
	if err := c.count.Add(e.Path); err != nil {
		return err
	}
	if e.Type != entry.File {
		c.finish(e, c.compareNode(ctx, e))
		return ctx.Err()
	}
	s := c.openFile(ctx, e)
	if err := s.Write(content); err != nil {
		return report.Join(err, s.Abort(err))
	}
	return s.Commit(e)
}

// stat describes what is on disk for an entry. That is what a symlink leads to if
// packing may have followed it.
func (c *comparer) stat(e entry.Entry) (info fs.FileInfo, followed bool, err error) {
	if err := disk.CheckPath(e.Path); err != nil {
		return nil, false, err
	}
	info, err = disk.Lstat(c.onDisk(e.Path))
	if errors.Is(err, fs.ErrNotExist) {
		err = report.Wrap("it is not on disk", fs.ErrNotExist)
	}
	if err != nil || e.Type == entry.Symlink || disk.ModeOf(info)&fs.ModeSymlink == 0 {
		return info, false, err
	}
	if target, err := disk.Stat(c.onDisk(e.Path)); err == nil && c.mayHaveFollowed(e) {
		return target, true, nil
	}
	return info, false, nil
}

// mayHaveFollowed reports whether a symlink on disk can stand for an entry that is none.
// An archive that does not say gets the benefit of the doubt, unless it has to be complete.
func (c *comparer) mayHaveFollowed(e entry.Entry) bool {
	if _, below := c.seen[entry.Parent(e.Path)]; e.Type == entry.Dir && !below {
		return true // it may have been named as "link/"
	}
	if c.front.Packing == nil {
		return !c.Complete
	}
	return c.front.Packing.Followed
}

func (c *comparer) compareNode(ctx context.Context, e entry.Entry) error {
	if e.Type == entry.HardLink {
		return c.compareHardLink(ctx, e)
	}
	info, _, err := c.stat(e)
	switch {
	case err != nil:
		return err
	case disk.ModeOf(info).Type() != entry.ModeBits(e.Type):
		return fmt.Errorf("on disk it is not a %v", e.Type)
	case e.Type == entry.Symlink:
		target, err := disk.Readlink(c.onDisk(e.Path))
		if err == nil && target != e.Target {
			err = fmt.Errorf("on disk it points to %s", report.Name(target))
		}
		return err
	}
	return nil
}

// compareHardLink accepts a copy of the target too.
func (c *comparer) compareHardLink(ctx context.Context, link entry.Entry) error {
	e := entry.Entry{Path: link.Path, Type: c.seen[link.Target]}
	info, _, err := c.stat(e)
	if err != nil {
		return err
	}
	differs := fmt.Errorf("on disk it is not the same as %s", report.Name(link.Target))
	target, followed, err := c.stat(entry.Entry{Path: link.Target, Type: e.Type})
	switch {
	case err == nil && os.SameFile(info, target):
		return nil
	case err != nil || !entry.Linkable(e.Type):
		return differs
	case e.Type != entry.File:
		e.Target, _ = disk.Readlink(c.onDisk(link.Target))
		if c.compareNode(ctx, e) != nil {
			return differs
		}
		return nil
	case !disk.ModeOf(target).IsRegular():
		return differs
	}
	original, err := disk.OpenSource(c.onDisk(link.Target), followed)
	if err != nil {
		return differs
	}
	defer func() { _ = original.Close() }() // it was only read
	s := c.openFile(ctx, e)
	if _, err := io.Copy(contentWriter{s}, original); s.close() != nil || err != nil {
		return differs
	}
	return nil
}
