package archive

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/antidictionary/dcar/archive/internal/disk"
)

// A comparer is the sink that compares entries with what is on disk.
type comparer struct {
	journal *journal
	dir     string
	buffer  []byte
	seen    map[string]bool
	folders []string
}

func compare(ctx context.Context, p *pass, dir string) error {
	if _, err := os.Stat(dir); err != nil {
		return about(dir, disk.Cause(err))
	}
	c := &comparer{journal: p.journal, dir: dir, buffer: make([]byte, 256<<10), seen: map[string]bool{}}
	if err := p.assemble(ctx, c); err != nil {
		return err
	}
	for _, folder := range c.folders {
		children, _ := os.ReadDir(c.onDisk(folder)) // one that is missing has been reported
		for _, child := range children {
			if path := folder + "/" + child.Name(); !c.seen[path] && c.journal.lost[path] == nil {
				c.journal.warn(WarnNotice, path, errors.New("it is on disk, but not in the archive"))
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
func (c *comparer) finish(e Entry, difference error) {
	c.seen[e.Path] = true
	if difference != nil {
		c.journal.warn(WarnDiffers, e.Path, disk.Cause(difference))
	} else if e.Type == TypeDir {
		c.folders = append(c.folders, e.Path)
	}
	c.journal.visit(e)
}

func (c *comparer) put(ctx context.Context, e Entry, content []byte) error {
	if e.Type != TypeFile {
		c.finish(e, c.compareNode(ctx, e))
		return ctx.Err()
	}
	s := c.openFile(ctx, e.Path)
	if err := s.write(content); err != nil {
		return join(err, s.abort(err))
	}
	return s.commit(e)
}

func (c *comparer) lstat(path string) (fs.FileInfo, error) {
	if err := disk.CheckPath(path); err != nil {
		return nil, err
	}
	info, err := os.Lstat(c.onDisk(path))
	if errors.Is(err, fs.ErrNotExist) {
		err = &wrapped{"it is not on disk", []error{fs.ErrNotExist}}
	}
	return info, err
}

func (c *comparer) compareNode(ctx context.Context, e Entry) error {
	info, err := c.lstat(e.Path)
	switch {
	case err != nil:
		return err
	case e.Type == TypeHardLink:
		return c.compareHardLink(ctx, e, info)
	case info.Mode().Type() != e.Info().Mode().Type():
		return fmt.Errorf("on disk it is not a %v", e.Type)
	case e.Type == TypeSymlink:
		target, err := os.Readlink(c.onDisk(e.Path))
		if err == nil && target != e.Target {
			err = fmt.Errorf("on disk it points to %s", Escape(target))
		}
		return err
	}
	return nil
}

// compareHardLink accepts a copy of the target too.
func (c *comparer) compareHardLink(ctx context.Context, e Entry, info fs.FileInfo) error {
	differs := fmt.Errorf("on disk it is not the same as %s", Escape(e.Target))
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
	if _, err := io.Copy(s, original); s.close() != nil || err != nil {
		return differs
	}
	return nil
}

func (c *comparer) open(ctx context.Context, e Entry) (stream, error) {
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

func (s *comparison) Write(p []byte) (int, error) {
	return len(p), s.write(p)
}

func (s *comparison) write(p []byte) error {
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

// skip reads only those parts of the hole that are not holes on disk too.
func (s *comparison) skip(n int64) error {
	end := s.offset + n
	if s.difference == nil && end > s.size {
		s.difference = errLength
	}
	for s.difference == nil && s.offset < end {
		var dataEnd int64
		s.offset, dataEnd = disk.NextData(s.file, s.offset, end)
		if err := writeZeros(s.ctx, dataEnd-s.offset, s.write); err != nil {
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

func (s *comparison) commit(e Entry) error {
	s.finish(e, s.close())
	return nil
}

func (s *comparison) abort(error) error {
	_ = s.close()
	return nil
}
