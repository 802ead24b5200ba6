package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/glob"
	"github.com/antidictionary/dcar/internal/peek"
)

// A Result is what a conversion that ran to its end has made.
type Result struct {
	archive.Summary
	// Shortfall, unless it is nil, says that entries were skipped or lost to damage.
	// Each was passed to Warn, and the output is whole.
	Shortfall error
}

// A conversion copies the members of a directory to a sink.
type conversion struct {
	*ledger
	ctx     context.Context
	source  *Source
	exclude *glob.Set
	names   *namer
	sink    sink
	aside   *setAside // nil after a preview, which makes it needless

	listed      int64 // the cost of the members of this pass
	done, total int64 // bytes of content
	failure     error // what has made the output useless
	releases    []func()
}

// Convert writes the source to w. With an error, what was written is of no use.
func (s *Source) Convert(ctx context.Context, w io.Writer, options Options) (Result, error) {
	exclude, err := options.excludeSet()
	if err != nil {
		return Result{}, err
	}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	c := &conversion{ledger: &ledger{Options: options}, ctx: ctx, source: s, exclude: exclude, names: newNamer()}
	defer func() {
		for _, release := range c.releases {
			release()
		}
	}()
	members, err := c.openDirectory()
	if err != nil {
		return Result{}, err
	}
	plan, err := c.plan(members)
	if err != nil {
		return Result{}, err
	}
	c.sink, err = c.openSink(w, plan)
	if err != nil {
		return Result{}, err
	}
	err = c.copyAll(members)
	if err != nil {
		abandon() // so that no end record makes it look whole
	}
	if err := cmp.Or(err, c.sink.close(err == nil)); err != nil {
		return Result{}, err
	}
	c.reportPatterns()
	return c.close(), nil
}

// reportPatterns names those that look like globs, and were not taken as that, or should not have been.
func (c *conversion) reportPatterns() {
	notice := func(format, pattern string) {
		c.Warn(archive.Warning{Kind: archive.WarnNotice, Err: fmt.Errorf(format, pattern)})
	}
	for _, pattern := range c.exclude.StarredNames() {
		notice("%q is exactly the path of an entry, so it is taken as that and not as a glob", pattern)
	}
	for _, pattern := range c.exclude.Narrowed() {
		notice("%q is exactly the name of an entry, but that came too late in the pipe, so it took all that it matches", pattern)
	}
}

func (c *conversion) openDirectory() (directory, error) {
	switch c.source.Kind {
	case nil:
		c.exclude = &glob.Set{} // the library applies the patterns
		return &dcarDirectory{conversion: c}, nil
	case Tar:
		return &tarDirectory{c}, nil
	}
	file := peek.Section(c.source.content)
	if file == nil { // zip and 7z list their members at their end
		content := &watchedReader{Reader: ctxio.NewReader(c.ctx, c.source.content)}
		whole, release, err := spool(content, c.Memory)
		if err != nil {
			return nil, cmp.Or(blame(content.err), err)
		}
		file, c.releases = whole, append(c.releases, release)
	}
	if c.source.Kind == Zip {
		return openZip(c, file)
	}
	return openSevenZip(c, file)
}

// plan previews the members, if they allow it.
func (c *conversion) plan(members directory) (plan, error) {
	err := members.preview(func(m member) error {
		if err := c.admit(&m); err != nil {
			return err
		}
		c.exclude.Match(glob.Relative(m.Path), m.Type == archive.TypeDir) // a pattern may prove to be this name
		c.names.foresee(m)
		return nil
	})
	switch {
	case errors.Is(err, errNoPreview) && c.Xattrs && c.Target == ToDcar:
		return plan{}, errors.New("--xattrs reads a tar file twice, and there is no room to hold this one; name it as a file, or set TMPDIR")
	case errors.Is(err, errNoPreview):
		c.aside = newSetAside(c.Memory)
		c.releases = append(c.releases, c.aside.room.Close)
	case err != nil && !errors.Is(err, archive.ErrDamaged): // damage is met again
		return plan{}, err
	}
	c.exclude.Decide()
	if err := c.exclude.CheckSyntax(); err != nil {
		return plan{}, fmt.Errorf("%w: %w", archive.ErrOption, err)
	}
	p := c.names.settle(c.Prefix, c.exclude)
	c.listed, c.total = 0, cmp.Or(p.size, -1)
	return p, nil
}

// admit is the first step for a member, in the preview and afterwards.
func (c *conversion) admit(m *member) error {
	if len(m.Path)+len(c.Prefix) > format.MaxPath || len(m.Target) > format.MaxPath {
		m.Path, m.Target = strings.Clone(m.Path[:min(len(m.Path), 100)])+"...", ""
		m.refusal = fmt.Errorf("its path or target has more than %d bytes", format.MaxPath)
	}
	if c.source.Kind == nil { // the library bounds what it reads
		return c.ctx.Err()
	}
	c.listed += m.cost()
	return cmp.Or(c.ctx.Err(), checkGrowth("a longer list of members", c.listed+memberCost*c.names.implied, c.source.memory))
}

// copyAll keeps what damage has spared, and fails if that is nothing.
func (c *conversion) copyAll(members directory) error {
	err := members.each(func(m member) error {
		if c.failure == nil { // a walk goes on after an error that comes of damage
			c.failure = c.add(m)
		}
		return c.failure
	})
	switch {
	case c.failure != nil || c.ctx.Err() != nil:
		return cmp.Or(c.ctx.Err(), c.failure)
	case c.result.Entries == 0 && errors.Is(cmp.Or(err, c.result.Shortfall), archive.ErrDamaged):
		return cmp.Or(err, c.result.Shortfall)
	case errors.Is(err, archive.ErrDamaged):
		c.result.Shortfall = err
		return nil
	}
	return err
}

func (c *conversion) add(m member) error {
	if err := c.admit(&m); err != nil {
		return err
	}
	m.excluded = m.excluded || c.exclude.Match(glob.Relative(m.Path), m.Type == archive.TypeDir) >= 0
	if c.aside != nil {
		c.aside.exchange(&m)
	}
	original := m.Path
	switch verdict, err := c.names.place(&m); {
	case verdict == leaveOut:
		if !m.excluded && m.Type == archive.TypeFile {
			c.note("files whose path a later member has too", original)
		}
		return nil
	case verdict == refuse:
		c.lose(original, err)
		return nil
	case m.Path == "" && c.Prefix == "":
		c.note(`the mode, owner and time of the top folder, "./"; with --prefix it gets a name`, "")
		return nil
	case verdict == renumber:
		c.warn(archive.WarnChanged, original, err)
	case strings.HasPrefix(original, "/") || strings.HasPrefix(original, "../"):
		c.note(`the leading "/" or "../" of paths`, original)
	}
	content, err := c.openContent(&m)
	if err != nil {
		return c.failToRead(original, err)
	}
	err = c.sink.add(c.prefixed(m), content)
	limit, _ := errors.AsType[*archive.LimitError](err)
	switch {
	case content.err != nil && c.Target != ToDcar && errors.Is(blame(content.err), archive.ErrDamaged):
		return fmt.Errorf("%s is lost part way, where a tar or zip file cannot go on; leave it out with -x: %w", archive.Escape(original), blame(content.err))
	case content.err != nil:
		return c.failToRead(original, content.err)
	case errors.Is(err, fs.ErrInvalid), limit != nil && limit.Option == "":
		c.lose(original, cmp.Or(errors.Unwrap(err), err))
		return nil
	case err == nil:
		c.names.stored(original, m.Entry)
		c.count(original, m)
	}
	return err
}

func (c *conversion) prefixed(m member) member {
	m.Path = path.Join(c.Prefix, m.Path)
	if m.Type == archive.TypeHardLink {
		m.Target = path.Join(c.Prefix, m.Target)
	}
	return m
}

// openContent also reads the target of a symlink that holds it as its content.
func (c *conversion) openContent(m *member) (content *watchedReader, err error) {
	content = &watchedReader{Reader: strings.NewReader("")}
	if m.open == nil || m.Type != archive.TypeFile && m.Type != archive.TypeSymlink {
		return content, nil
	}
	r, err := m.open()
	if err == nil && m.Type == archive.TypeSymlink {
		var target []byte
		target, err = io.ReadAll(io.LimitReader(r, format.MaxPath+1))
		m.Target = string(target)
		return content, err
	}
	content.Reader = r
	if c.Progress != nil && c.source.Kind != nil && c.Target != ToDcar { // otherwise the library reports
		content.took = func(n int) {
			c.done += int64(n)
			c.Progress(archive.Progress{Done: c.done, Total: c.total, Name: m.Path})
		}
	}
	return content, err
}

// failToRead lets the work go on if the fault is the member's own.
func (c *conversion) failToRead(name string, err error) error {
	err = blame(err)
	if _, unsupported := errors.AsType[decompress.UnsupportedError](err); errors.Is(err, archive.ErrDamaged) || unsupported && c.source.Kind != Tar {
		c.lose(name, err)
		return nil
	}
	return fmt.Errorf("%s: %w", archive.Escape(name), err)
}
