package reading

import (
	"context"
	"io/fs"
	"sort"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// A Located entry knows where its content is.
type Located struct {
	entry.Entry
	// Order counts the entries that were located before it.
	Order int
	// Xattrs is set only by [Archive.LocateAll].
	Xattrs  []format.Xattr
	extents []extent
	// ends holds where in the file each extent ends.
	ends []int64
}

// LinkTarget returns what a hard link is another name for, or nil if that is not valid.
func (e *Located) LinkTarget(found map[string]*Located) *Located {
	if target := found[e.Target]; target != nil && target.Order < e.Order && entry.Linkable(target.Type) {
		return target
	}
	return nil
}

// Locate reads the catalogs of a file and returns the wanted entries by path. Of
// two with one path, the first counts.
func (a *Archive) Locate(ctx context.Context, reporter *report.Reporter, wants func(path string, folder bool) bool) (map[string]*Located, error) {
	return a.locate(ctx, reporter, Request{Wants: wants})
}

// LocateAll is Locate for every entry with a safe path, with its extended attributes.
func (a *Archive) LocateAll(ctx context.Context, reporter *report.Reporter) (map[string]*Located, error) {
	front := &Front{}
	found, err := a.locate(ctx, reporter, Request{Front: front, Wants: func(path string, _ bool) bool { return disk.Inside(path) }})
	for _, row := range front.Xattrs.Rows {
		if e := found[row.Path]; e != nil {
			e.Xattrs = row.Xattrs
		}
	}
	return found, err
}

func (a *Archive) locate(ctx context.Context, reporter *report.Reporter, req Request) (map[string]*Located, error) {
	sink := &locator{found: map[string]*Located{}}
	_, err := a.Traverse(ctx, reporter, req, sink)
	return sink.found, err
}

// Holes returns those of a file.
func (e *Located) Holes() (holes []disk.Hole) {
	for i, x := range e.extents {
		switch start, last := e.ends[i]-x.length, len(holes)-1; {
		case x.block != nil || x.length == 0:
		case last >= 0 && holes[last].End == start:
			holes[last].End = e.ends[i]
		default:
			holes = append(holes, disk.Hole{Start: start, End: e.ends[i]})
		}
	}
	return holes
}

// A locator is the sink that takes extents in place of content.
type locator struct {
	found map[string]*Located
	// latest has the extents so far of the entry being passed on.
	latest *Located
}

func (l *locator) takeExtents(p *part) {
	if p.first {
		l.latest = &Located{}
	}
	for _, x := range p.extents {
		l.latest.Size += x.length
		l.latest.extents, l.latest.ends = append(l.latest.extents, x), append(l.latest.ends, l.latest.Size)
	}
}

func (l *locator) Put(_ context.Context, e entry.Entry, _ []byte) error {
	if l.found[e.Path] == nil {
		l.latest.Entry, l.latest.Order = e, len(l.found)
		l.found[e.Path] = l.latest
	}
	return nil
}

func (l *locator) Open(ctx context.Context, e entry.Entry) (Stream, error) {
	return ListSink(func(whole entry.Entry) error { return l.Put(ctx, whole, nil) }).Open(ctx, e)
}

// ReadFileAt fills p from a located file. The bytes must lie within the file.
func (c *Cache) ReadFileAt(file *Located, p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		i := sort.Search(len(file.ends), func(i int) bool { return file.ends[i] > offset })
		x, left := file.extents[i], file.ends[i]-offset
		run := p[n:][:min(int64(len(p)-n), left)]
		if x.block == nil {
			clear(run)
		} else if err := c.ReadAt(run, x.block, x.at+int(x.length-left)); err != nil {
			return n, &fs.PathError{Op: "read", Path: file.Path, Err: err}
		}
		n, offset = n+len(run), offset+int64(len(run))
	}
	return n, nil
}
