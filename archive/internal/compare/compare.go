// Package compare checks an archive's entries against the files on disk.
package compare

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// A comparer is the sink that compares entries with what is on disk.
type comparer struct {
	reporter *report.Reporter
	dir      string
	buffer   []byte
	seen     map[string]bool
	folders  []string
}

// Against compares the entries of a traversal with what is in dir.
func Against(ctx context.Context, p *reading.Traversal, dir string) error {
	if _, err := os.Stat(dir); err != nil {
		return report.About(dir, disk.Cause(err))
	}
	c := &comparer{reporter: p.Reporter, dir: dir, buffer: make([]byte, 256<<10), seen: map[string]bool{}}
	if err := p.Assemble(ctx, c); err != nil {
		return err
	}
	for _, folder := range c.folders {
		children, _ := os.ReadDir(c.onDisk(folder)) // one that is missing has been reported
		for _, child := range children {
			if path := folder + "/" + child.Name(); !c.seen[path] && c.reporter.LossOf(path) == nil {
				c.reporter.Warn(report.Notice, path, errors.New("it is on disk, but not in the archive"))
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparer) onDisk(path string) string {
	return filepath.Join(c.dir, filepath.FromSlash(path))
}

// finish counts an entry as sound, and reports its difference, if any.
func (c *comparer) finish(e entry.Entry, difference error) {
	c.seen[e.Path] = true
	if difference != nil {
		c.reporter.Warn(report.Differs, e.Path, disk.Cause(difference))
	} else if e.Type == entry.Dir {
		c.folders = append(c.folders, e.Path)
	}
	c.reporter.Visit(e)
}

func (c *comparer) Put(ctx context.Context, e entry.Entry, content []byte) error {
	if e.Type != entry.File {
		c.finish(e, c.compareNode(ctx, e))
		return ctx.Err()
	}
	s := c.openFile(ctx, e.Path)
	if err := s.Write(content); err != nil {
		return report.Join(err, s.Abort(err))
	}
	return s.Commit(e)
}

func (c *comparer) lstat(path string) (fs.FileInfo, error) {
	if err := disk.CheckPath(path); err != nil {
		return nil, err
	}
	info, err := os.Lstat(c.onDisk(path))
	if errors.Is(err, fs.ErrNotExist) {
		err = report.Wrap("it is not on disk", fs.ErrNotExist)
	}
	return info, err
}

func (c *comparer) compareNode(ctx context.Context, e entry.Entry) error {
	info, err := c.lstat(e.Path)
	switch {
	case err != nil:
		return err
	case e.Type == entry.HardLink:
		return c.compareHardLink(ctx, e, info)
	case info.Mode().Type() != e.Type.ModeBits():
		return fmt.Errorf("on disk it is not a %v", e.Type)
	case e.Type == entry.Symlink:
		target, err := os.Readlink(c.onDisk(e.Path))
		if err == nil && target != e.Target {
			err = fmt.Errorf("on disk it points to %s", report.Escape(target))
		}
		return err
	}
	return nil
}

// compareHardLink accepts a copy of the target too.
func (c *comparer) compareHardLink(ctx context.Context, e entry.Entry, info fs.FileInfo) error {
	differs := fmt.Errorf("on disk it is not the same as %s", report.Escape(e.Target))
	target, err := c.lstat(e.Target)
	switch {
	case err == nil && os.SameFile(info, target):
		return nil
	case err != nil || !target.Mode().IsRegular():
		return differs
	}
	original, err := disk.OpenSource(c.onDisk(e.Target))
	if err != nil {
		return differs
	}
	defer func() { _ = original.Close() }() // it was only read
	s := c.openFile(ctx, e.Path)
	if _, err := io.Copy(contentWriter{s}, original); s.close() != nil || err != nil {
		return differs
	}
	return nil
}

func (c *comparer) Open(ctx context.Context, e entry.Entry) (reading.Stream, error) {
	return c.openFile(ctx, e.Path), nil
}

func (c *comparer) openFile(ctx context.Context, path string) *comparison {
	s := &comparison{comparer: c, ctx: ctx}
	info, err := c.lstat(path)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("on disk it is not a file")
	}
	if err == nil {
		s.size = info.Size()
		s.file, err = disk.OpenSource(c.onDisk(path))
	}
	s.difference = err
	return s
}

// A comparison is the stream that compares one file. It stops reading at the
// first difference.
type comparison struct {
	*comparer
	ctx          context.Context
	file         *os.File
	offset, size int64
	difference   error
}

var errLength = errors.New("on disk it has another size")

// contentWriter makes a comparison an [io.Writer].
type contentWriter struct{ *comparison }

func (w contentWriter) Write(p []byte) (int, error) {
	return len(p), w.comparison.Write(p)
}

func (s *comparison) Write(p []byte) error {
	for len(p) > 0 && s.difference == nil && s.ctx.Err() == nil {
		chunk := s.buffer[:min(len(p), len(s.buffer))]
		switch _, err := s.file.ReadAt(chunk, s.offset); {
		case errors.Is(err, io.EOF):
			s.difference = errLength
		case err != nil:
			s.difference = err
		case !bytes.Equal(chunk, p[:len(chunk)]):
			s.difference = errors.New("on disk it has other content")
		}
		p, s.offset = p[len(chunk):], s.offset+int64(len(chunk))
	}
	return s.ctx.Err()
}

// Skip reads only those parts of the hole that are not holes on disk too.
func (s *comparison) Skip(n int64) error {
	end := s.offset + n
	if s.difference == nil && end > s.size {
		s.difference = errLength
	}
	for s.difference == nil && s.offset < end {
		var dataEnd int64
		s.offset, dataEnd = disk.NextData(s.file, s.offset, end)
		if err := entry.WriteZeros(s.ctx, dataEnd-s.offset, s.Write); err != nil {
			return err
		}
	}
	return nil
}

// close returns the difference, if there is one.
func (s *comparison) close() error {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
	if s.difference == nil && s.offset != s.size {
		return errLength
	}
	return s.difference
}

func (s *comparison) Commit(e entry.Entry) error {
	s.finish(e, s.close())
	return nil
}

func (s *comparison) Abort(error) error {
	_ = s.close()
	return nil
}
