package reading

import (
	"context"
	"errors"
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
func (a *Archive) Cat(ctx context.Context, reporter *report.Reporter, w io.Writer, paths []string) error {
	paths = slices.Clone(paths)
	for i, path := range paths {
		paths[i] = glob.Relative(filepath.ToSlash(path))
	}
	sink := &catSink{reporter: reporter, w: ctxio.NewWriter(ctx, w)}
	if a.file == nil {
		return a.catPipe(ctx, sink, paths)
	}
	files, err := a.locateFiles(ctx, reporter, paths)
	if err != nil {
		return err
	}
	t := a.newTraversal(reporter, Request{Decodes: true}, nil, newPlan())
	steps := t.planInOrder(files)
	return t.run(ctx, a.Shown(sink, reporter), func() error { return t.takeSteps(steps) })
}

// A step is the parts that can be passed on once a block, unless that is nil, is at hand.
type step struct {
	block *Block
	parts []part
}

// planInOrder plans for files in any order. A step ends where a block is needed for the first time.
func (t *traversal) planInOrder(files []*Located) []*step {
	p, latest := t.plan, &step{}
	steps := []*step{latest}
	for _, file := range files {
		current := part{Entry: file.Entry, first: true}
		for _, x := range file.extents {
			for y := range x.stored() {
				if p.blocks[y.block.offset] != nil {
					continue
				}
				if len(current.extents) > 0 {
					latest.parts, current = append(latest.parts, current), part{Entry: file.Entry}
				}
				latest, p.blocks[y.block.offset] = &step{block: y.block}, y.block
				steps = append(steps, latest)
			}
			for y := range x.stored() {
				y.block.announce(y, y.block == latest.block)
			}
			if x.isFrame() {
				p.rebuilt += x.length
				t.announceFrame(x)
			}
			current.extents = append(current.extents, x)
		}
		current.last = true
		latest.parts = append(latest.parts, current)
	}
	p.complete = true
	return steps
}

func (t *traversal) takeSteps(steps []*step) error {
	for _, s := range steps {
		var d *decoding
		var lost *lossError
		var err error
		if s.block != nil {
			d = &decoding{block: s.block}
			if lost, err = splitLoss(d.readFrom(t.archive.file, t.reporter.Limits, t.line.Reserve)); lost != nil {
				d = nil
			}
		}
		if err == nil {
			err = t.submit(d, nil, 0, func() error { return t.handOn(&Catalog{Block: s.block}, s.parts, lost) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// locateFiles finds the file that each path stands for, unless that is lost.
func (a *Archive) locateFiles(ctx context.Context, reporter *report.Reporter, paths []string) ([]*Located, error) {
	wanted := setOf(paths)
	wants := func(path string, _ bool) bool { return wanted[path] }
	found, err := a.Locate(ctx, reporter, wants)
	for _, e := range found {
		if e.Type == entry.HardLink {
			wanted[e.Target] = true
		}
	}
	if err == nil && len(wanted) > len(setOf(paths)) {
		found, err = a.Locate(ctx, reporter, wants)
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
	// pending, unless it is nil, holds the paths that have not come out of a pipe yet.
	pending map[string]bool
}

func (a *Archive) catPipe(ctx context.Context, c *catSink, paths []string) error {
	wanted := setOf(paths)
	c.pending = maps.Clone(wanted)
	req := Request{Decodes: true, Wants: func(path string, _ bool) bool { return wanted[path] }}
	if _, err := a.Traverse(ctx, c.reporter, req, a.Shown(c, c.reporter)); err != nil {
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
	if c.pending != nil && !c.pending[e.Path] {
		return nil, nil
	}
	if e.Type != entry.File {
		return nil, notAFile(e)
	}
	delete(c.pending, e.Path)
	return catStream{ctx, c, e.Path}, nil
}

type catStream struct {
	ctx context.Context
	*catSink
	path string
}

func (s catStream) Write(p []byte) error {
	_, err := s.w.Write(p)
	return err
}

func (s catStream) Skip(n int64) error { return entry.WriteZeros(s.ctx, n, s.Write) }

// Abort fails for a withdrawn file, whose start has been written though it is not in the archive.
func (s catStream) Abort(cause error) error {
	if errors.Is(cause, errWithdrawn) {
		return report.About(s.path, cause)
	}
	return nil
}

func (s catStream) Commit(e entry.Entry) error {
	s.reporter.Visit(e)
	return nil
}
