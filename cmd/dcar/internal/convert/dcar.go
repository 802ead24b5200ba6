package convert

import (
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/glob"
)

type dcarDirectory struct {
	*conversion
	// picked has the paths that are not excluded. It is nil without both patterns and a preview.
	picked map[string]bool
	// needsExcluded says that a hard link is picked and its target is not.
	needsExcluded bool
}

func (d *dcarDirectory) preview(visit func(member) error) error {
	if d.source.file == nil || d.Target != ToZip && len(d.Exclude) == 0 {
		return errNoPreview
	}
	r := archive.NewReader(io.NewSectionReader(d.source.file, 0, d.source.file.Size()), archive.Options{Threads: d.Threads, Memory: d.Memory})
	if len(d.Exclude) > 0 {
		d.picked = map[string]bool{}
		err := r.List(d.ctx, archive.Selection{Exclude: d.Exclude}, func(e archive.Entry) error {
			d.picked[e.Path] = true
			d.needsExcluded = d.needsExcluded || e.Type == archive.TypeHardLink && !d.picked[e.Target]
			return nil
		})
		if err != nil && !errors.Is(err, archive.ErrDamaged) {
			return err
		}
	}
	return r.List(d.ctx, archive.Selection{}, func(e archive.Entry) error {
		m := d.memberOf(e)
		m.index = len(d.names.foreseen)
		return visit(m)
	})
}

func (d *dcarDirectory) memberOf(e archive.Entry) member {
	// A walk leaves out what is lost, so the place of an entry is known only by its path.
	m := member{Entry: e, index: d.names.paths[e.Path].last, excluded: d.picked != nil && !d.picked[e.Path]}
	if e.Path == "" || glob.Relative(e.Path) != e.Path { // dcar would not unpack it
		m.refusal = disk.ErrUnsafeName
	}
	return m
}

func (d *dcarDirectory) each(visit func(member) error) error {
	var selection archive.Selection
	if !d.needsExcluded {
		selection.Exclude = d.Exclude
	}
	r := archive.NewReader(d.source.content, d.Options.Options)
	return r.WalkXattrs(d.ctx, selection, func(e archive.Entry, xattrs []format.Xattr, content io.Reader) error {
		if e.Size < 0 { // a tar header states the size before the content
			room := newSpill(d.Memory)
			defer room.Close()
			file, err := keepFile(room, &watchedReader{Reader: content}, bufferSize)
			if err != nil {
				return err // the walk goes on if the file is lost, or was withdrawn
			}
			e.Size, content = file.size, file.reader()
		}
		m := d.memberOf(e)
		m.xattrs = xattrs
		if e.Type == archive.TypeFile {
			m.open = func() (io.Reader, error) { return content, nil }
		}
		return visit(m)
	})
}

type dcarSink struct{ *archive.Writer }

func (c *conversion) openDcarSink(w io.Writer, p plan) (sink, error) {
	options := c.WriteOptions
	if options.Memory > 0 { // the input's windows come out of the same budget
		options.Memory = max(options.Memory-c.source.windows(), options.Memory/4)
	}
	if c.Progress != nil && p.size > 0 {
		options.Progress = func(now archive.Progress) {
			c.Progress(archive.Progress{Done: now.Done, Total: max(p.size, now.Done), Name: now.Name})
		}
	}
	writer, err := archive.NewWriter(c.ctx, w, options)
	if err != nil {
		return nil, err
	}
	if err := writer.SetXattrs(p.xattrs); err != nil {
		c.failure = err // the writer still has to be closed
	}
	return dcarSink{writer}, nil
}

func (s dcarSink) add(m member, content *watchedReader) error { return s.Add(m.Entry, content) }

func (s dcarSink) close(bool) error { return s.Close() }
