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
	"time"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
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
	buffer   []byte
	// seen holds the types of the entries so far, and folders those that are folders on disk too.
	seen    map[string]entry.Type
	folders []string
	// newest is the latest time of an entry.
	newest time.Time
	count  report.EntryCount
	// xattrs is filled by the traversal before any entry comes.
	xattrs         *xattrs.Set
	unstoredXattrs quote.List
}

// Against compares the entries of a traversal with what is in a folder. The
// traversal must have a set for extended attributes.
func Against(ctx context.Context, p *reading.Traversal, opts VerifyOptions, self fs.FileInfo) error {
	if _, err := disk.Stat(opts.Against); err != nil {
		return report.About(opts.Against, disk.Cause(err))
	}
	c := &comparer{VerifyOptions: opts, Self: self, reporter: p.Reporter, xattrs: p.Xattrs, buffer: make([]byte, 256<<10), seen: map[string]entry.Type{}}
	if c.Self != nil && !c.Self.Mode().IsRegular() {
		c.Self = nil
	}
	if err := selection.AddFilters(&c.exclude, opts.Exempt.Patterns...); err != nil {
		return err
	}
	if err := p.Assemble(ctx, c); err != nil {
		return err
	}
	c.reportUnstoredXattrs()
	return c.findUnarchived(ctx)
}

// onDisk does not clean the path, which would change where ".." leads after a symlink.
func (c *comparer) onDisk(path string) string {
	return strings.TrimSuffix(c.Against, "/") + "/" + path
}

// finish counts an entry as sound, and reports its difference, if any.
func (c *comparer) finish(e entry.Entry, difference error) {
	if c.seen[e.Path] = e.Type; e.ModTime.After(c.newest) {
		c.newest = e.ModTime
	}
	if difference == nil {
		if difference = c.compareXattrs(e); e.Type == entry.Dir {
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
// packing seems to have followed it.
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
	target, err := disk.Stat(c.onDisk(e.Path))
	_, below := c.seen[entry.Parent(e.Path)]
	named := e.Type == entry.Dir && !below // as "link/" is
	if err == nil && (named || c.Self != nil && c.predates(info) || c.Self == nil && target.ModTime().Equal(e.ModTime)) {
		return target, true, nil
	}
	return info, false, nil
}

// predates reports whether a file was already as it is when the archive was written.
// Of an archive in a pipe it is known only that it is no older than its entries.
func (c *comparer) predates(info fs.FileInfo) bool {
	if c.Self == nil {
		return !disk.Describe(info).Touched.After(c.newest)
	}
	return !disk.Describe(info).Touched.After(c.Self.ModTime())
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
	e := entry.Entry{Path: link.Path, Type: c.seen[link.Target], ModTime: link.ModTime}
	info, _, err := c.stat(e)
	if err != nil {
		return err
	}
	differs := fmt.Errorf("on disk it is not the same as %s", report.Name(link.Target))
	target, followed, err := c.stat(entry.Entry{Path: link.Target, Type: e.Type, ModTime: e.ModTime})
	switch {
	case err == nil && os.SameFile(info, target):
		return nil
	case err != nil || !entry.Linkable(e.Type):
		return differs
	case e.Type != entry.File:
		if e.Target, _ = disk.Readlink(c.onDisk(link.Target)); c.compareNode(ctx, e) != nil {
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
