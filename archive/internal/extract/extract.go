// Package extract makes an archive's entries on disk.
package extract

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/disk"
)

// Options have the fields of archive.UnpackOptions, which documents them.
type Options struct {
	Overwrite, SkipExisting bool
	StripComponents         int
	MaxSize                 int64
}

// Unpack makes inside dir the entries of a that s selects.
func Unpack(ctx context.Context, a *reading.Archive, reporter *report.Reporter, s *selection.Selector, dir string, opts Options) error {
	u := &unpacker{
		Options: opts, reporter: reporter, dir: cmp.Or(dir, "."), isRoot: os.Geteuid() == 0,
		made: map[string]madeEntry{}, ours: map[disk.ID]struct{}{}, waitingLinks: map[string][]entry.Entry{},
	}
	defer u.close()
	return u.run(ctx, &reading.Traversal{Archive: a, Reporter: reporter, Decodes: true, MaxSize: opts.MaxSize}, s)
}

// An unpacker is the sink that writes entries to disk.
type unpacker struct {
	Options
	reporter *report.Reporter
	dir      string
	isRoot   bool
	// tree is opened when the first entry comes. Hard links find their targets
	// through linkTree.
	tree, linkTree *disk.Tree

	// made holds the paths on disk that this unpack has made, and ours what they
	// are, which shows when two paths are one name to the file system.
	made map[string]madeEntry
	ours map[disk.ID]struct{}
	// folders get their attributes last, when nothing more is made in them.
	folders []folder
	// waitingLinks holds, by target, the hard links whose targets were not made.
	waitingLinks map[string][]entry.Entry
}

// madeEntry is what an unpack made at a path.
type madeEntry struct {
	kind entry.Type
	// stripped is what StripComponents took from the front of the entry's path.
	stripped string
}

func (u *unpacker) run(ctx context.Context, p *reading.Traversal, s *selection.Selector) error {
	var selected, kept bool
	p.Wants = func(path string, folder bool) bool {
		if !s.Wants(path, folder) {
			return false
		}
		keeps := u.strip(path) != ""
		selected, kept = true, kept || keeps
		return keeps
	}
	err := p.Prepare(ctx, s.SelectsAll() && u.StripComponents == 0)
	if err == nil {
		err = p.Assemble(ctx, u)
	}
	if err == nil && selected && !kept {
		u.notice("", errors.New("nothing was unpacked: no path has more components than are stripped"))
	}
	if err == nil {
		err = u.makeWaitingLinks(ctx, p)
	}
	if err == nil {
		err = u.openTree()
	}
	return cmp.Or(err, u.finishFolders(ctx))
}

func (u *unpacker) openTree() (err error) {
	if u.tree != nil {
		return nil
	}
	if err = os.MkdirAll(u.dir, 0o777); err == nil {
		u.linkTree, err = disk.OpenTree(u.dir)
	}
	if err == nil {
		u.tree, err = disk.OpenTree(u.dir)
	}
	if err != nil {
		return report.About(u.dir, disk.Cause(err))
	}
	return nil
}

func (u *unpacker) close() {
	for _, tree := range []*disk.Tree{u.tree, u.linkTree} {
		if tree != nil {
			tree.Close()
		}
	}
}

// strip returns the path on disk for an entry's, or "" if none is left. An unsafe
// path stays whole, to be refused.
func (u *unpacker) strip(path string) string {
	if u.StripComponents > 0 && disk.Inside(path) {
		for n := u.StripComponents; n > 0 && path != ""; n-- {
			_, path, _ = strings.Cut(path, "/")
		}
	}
	return path
}

// settle sorts the result of making an entry into done, passed over, and fatal.
func (u *unpacker) settle(e entry.Entry, err error) error {
	switch _, fatal := errors.AsType[writeError](err); {
	case err == nil:
		u.reporter.Visit(e)
	case fatal || disk.Fatal(err):
		return report.About(e.Path, err)
	case !errors.Is(err, errPassedOver):
		u.reporter.Warn(report.Failed, e.Path, err)
	}
	return nil
}

func (u *unpacker) Put(ctx context.Context, e entry.Entry, content []byte) error {
	if err := u.openTree(); err != nil {
		return err
	}
	switch e.Type {
	case entry.File:
		return u.putFile(ctx, e, content)
	case entry.Dir:
		return u.settle(e, u.makeFolder(e))
	case entry.HardLink:
		return u.settle(e, u.makeHardLink(e, e.Target))
	default:
		return u.settle(e, u.makeSpecial(e))
	}
}

func (u *unpacker) attributes(e entry.Entry) disk.Attributes {
	a := disk.Attributes{Mode: uint32(entry.UnixMode(e.Mode)), ModTime: e.ModTime}
	if u.isRoot && e.Owner != nil {
		a.Owned, a.UID, a.GID = true, e.Owner.UID, e.Owner.GID
	}
	return a
}

func (u *unpacker) notice(path string, flaw error) {
	if flaw != nil {
		u.reporter.Warn(report.Notice, path, flaw)
	}
}
