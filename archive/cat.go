package archive

import (
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/ctxio"
	"github.com/antidictionary/dcar/archive/internal/glob"
)

// Cat writes to w the content of the files with the given paths, which are not
// patterns. With random access it writes them in the order given, decodes no other
// block, and writes nothing if a path names no file. From a pipe it writes them in
// the archive's order, and cannot follow hard links.
//
// Each block is checked before any of it is written, but of a file that spans
// blocks the start may be written and the rest lost.
func (r *Reader) Cat(ctx context.Context, w io.Writer, paths ...string) error {
	j, err := newJournal(r.opts)
	if err != nil {
		return err
	}
	paths = slices.Clone(paths)
	for i, path := range paths {
		paths[i] = glob.Relative(filepath.ToSlash(path))
	}
	out := &catSink{journal: j, w: ctxio.NewWriter(ctx, w)}
	if r.file == nil {
		return j.outcome(out.copyFrom(ctx, &pass{reader: r}, paths))
	}
	files, err := r.locateFiles(ctx, j, paths)
	if err != nil {
		return j.outcome(err)
	}
	for len(files) > 0 && err == nil {
		// Files that are in the archive's order share a pass, and so their blocks.
		n := 1
		for n < len(files) && files[n].order > files[n-1].order {
			n++
		}
		err = out.copyRun(ctx, r, files[:n])
		files = files[n:]
	}
	return j.outcome(err)
}

// locateFiles finds the file that each path stands for, unless that is lost.
func (r *Reader) locateFiles(ctx context.Context, j *journal, paths []string) ([]*located, error) {
	wanted := setOf(paths)
	wants := func(path string) bool { return wanted[path] }
	found, err := r.locate(ctx, j, wants)
	for _, e := range found {
		if e.Type == TypeHardLink {
			wanted[e.Target] = true
		}
	}
	if err == nil && len(wanted) > len(setOf(paths)) {
		found, err = r.locate(ctx, j, wants)
	}
	if err != nil {
		return nil, err
	}
	var files []*located
	var missing []string
	for _, path := range paths {
		if e := found[path]; e != nil && e.Type == TypeHardLink && (e.target(found) != nil || j.lost[e.Target] != nil) {
			path = e.Target
		}
		switch e := found[path]; {
		case e != nil && e.Type == TypeFile:
			files = append(files, e)
		case e != nil:
			return nil, notAFile(e.Entry)
		case j.lost[path] == nil:
			missing = append(missing, path)
		}
	}
	return files, noMatch(missing)
}

func setOf(paths []string) map[string]bool {
	set := make(map[string]bool, len(paths))
	for _, path := range paths {
		set[path] = true
	}
	return set
}

func notAFile(e Entry) error {
	if e.Target != "" {
		return fmt.Errorf("%s is a %v to %s, not a file", Escape(e.Path), e.Type, Escape(e.Target))
	}
	return fmt.Errorf("%s is a %v, not a file", Escape(e.Path), e.Type)
}

type catSink struct {
	journal *journal
	w       io.Writer
	pending map[string]bool
}

func (c *catSink) copyRun(ctx context.Context, r *Reader, files []*located) error {
	p := &pass{reader: r, indexed: true}
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = file.Path
		for _, piece := range file.pieces {
			p.catalogs = append(p.catalogs, piece.catalog)
		}
	}
	p.catalogs = slices.Compact(p.catalogs)
	return c.copyFrom(ctx, p, paths)
}

func (c *catSink) copyFrom(ctx context.Context, p *pass, paths []string) error {
	wanted := setOf(paths)
	c.pending = maps.Clone(wanted)
	p.journal, p.decodes, p.wants = c.journal, true, func(path string) bool { return wanted[path] }
	if err := p.assemble(ctx, c); err != nil {
		return err
	}
	return noMatch(slices.DeleteFunc(paths, func(path string) bool { return !c.pending[path] || c.journal.lost[path] != nil }))
}

func (c *catSink) put(ctx context.Context, e Entry, content []byte) error {
	s, err := c.open(ctx, e)
	if s == nil {
		return err
	}
	if err := s.write(content); err != nil {
		return err
	}
	return s.commit(e)
}

func (c *catSink) open(ctx context.Context, e Entry) (stream, error) {
	if !c.pending[e.Path] {
		return nil, nil
	}
	if e.Type != TypeFile {
		return nil, notAFile(e)
	}
	delete(c.pending, e.Path)
	return catStream{ctx, c}, nil
}

type catStream struct {
	ctx context.Context
	*catSink
}

func (s catStream) write(p []byte) error {
	_, err := s.w.Write(p)
	return err
}

func (s catStream) skip(n int64) error { return writeZeros(s.ctx, n, s.write) }
func (catStream) abort(error) error    { return nil }

func (s catStream) commit(e Entry) error {
	s.journal.visit(e)
	return nil
}
