package reading

import (
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/glob"
)

// Cat does what archive.Reader.Cat documents.
func (r *Archive) Cat(ctx context.Context, reporter *report.Reporter, w io.Writer, paths []string) error {
	paths = slices.Clone(paths)
	for i, path := range paths {
		paths[i] = glob.Relative(filepath.ToSlash(path))
	}
	out := &catSink{reporter: reporter, w: ctxio.NewWriter(ctx, w)}
	if r.file == nil {
		return out.copyFrom(ctx, &Traversal{Archive: r}, paths)
	}
	files, err := r.locateFiles(ctx, reporter, paths)
	if err != nil {
		return err
	}
	return r.catLocated(ctx, out, files)
}

// locateFiles finds the file that each path stands for, unless that is lost.
func (r *Archive) locateFiles(ctx context.Context, reporter *report.Reporter, paths []string) ([]*Located, error) {
	wanted := setOf(paths)
	wants := func(path string, _ bool) bool { return wanted[path] }
	found, err := r.Locate(ctx, reporter, wants)
	for _, e := range found {
		if e.Type == entry.HardLink {
			wanted[e.Target] = true
		}
	}
	if err == nil && len(wanted) > len(setOf(paths)) {
		found, err = r.Locate(ctx, reporter, wants)
	}
	if err != nil {
		return nil, err
	}
	var files []*Located
	var missing []string
	for _, path := range paths {
		if e := found[path]; e != nil && e.Type == entry.HardLink && (e.LinkTarget(found) != nil || reporter.LossOf(e.Target) != nil) {
			path = e.Target
		}
		switch e := found[path]; {
		case e != nil && e.Type == entry.File:
			files = append(files, e)
		case e != nil:
			return nil, notAFile(e.Entry)
		case reporter.LossOf(path) == nil:
			missing = append(missing, path)
		}
	}
	return files, selection.NoMatch(missing)
}

func setOf(paths []string) map[string]bool {
	set := make(map[string]bool, len(paths))
	for _, path := range paths {
		set[path] = true
	}
	return set
}

func notAFile(e entry.Entry) error {
	if e.Target != "" {
		return fmt.Errorf("%s is a %v to %s, not a file", report.Escape(e.Path), e.Type, report.Escape(e.Target))
	}
	return fmt.Errorf("%s is a %v, not a file", report.Escape(e.Path), e.Type)
}

type catSink struct {
	reporter *report.Reporter
	w        io.Writer
	pending  map[string]bool
}

func (c *catSink) copyFrom(ctx context.Context, p *Traversal, paths []string) error {
	wanted := setOf(paths)
	c.pending = maps.Clone(wanted)
	p.Reporter, p.Decodes, p.Wants = c.reporter, true, func(path string, _ bool) bool { return wanted[path] }
	if err := p.Assemble(ctx, c); err != nil {
		return err
	}
	return selection.NoMatch(slices.DeleteFunc(paths, func(path string) bool { return !c.pending[path] || c.reporter.LossOf(path) != nil }))
}

func (c *catSink) Put(ctx context.Context, e entry.Entry, content []byte) error {
	s, err := c.Open(ctx, e)
	if s == nil {
		return err
	}
	if err := s.Write(content); err != nil {
		return err
	}
	return s.Commit(e)
}

func (c *catSink) Open(ctx context.Context, e entry.Entry) (Stream, error) {
	if !c.pending[e.Path] {
		return nil, nil
	}
	if e.Type != entry.File {
		return nil, notAFile(e)
	}
	delete(c.pending, e.Path)
	return catStream{ctx, c}, nil
}

type catStream struct {
	ctx context.Context
	*catSink
}

func (s catStream) Write(p []byte) error {
	_, err := s.w.Write(p)
	return err
}

func (s catStream) Skip(n int64) error { return entry.WriteZeros(s.ctx, n, s.Write) }
func (catStream) Abort(error) error    { return nil }

func (s catStream) Commit(e entry.Entry) error {
	s.reporter.Visit(e)
	return nil
}
