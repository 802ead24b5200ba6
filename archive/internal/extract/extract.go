// Package extract makes an archive's entries on disk.
package extract

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"strings"
	"sync"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/quote"
)

// Unpack makes inside dir the entries of a that s selects.
func Unpack(ctx context.Context, a *reading.Archive, reporter *report.Reporter, s *selection.Selector, dir string, opts UnpackOptions) error {
	u := &unpacker{
		UnpackOptions: opts, reporter: reporter, dir: cmp.Or(dir, "."), isRoot: os.Geteuid() == 0,
		linkGroups: map[string]*linkGroup{}, skipped: map[string]likeness{}, standsFor: map[string]string{},
		folders: folderSet{kept: map[string]*folder{}, filled: map[string]bool{}, onTheWay: map[string]entry.Entry{}},
		swept:   map[string]bool{},
		made:    map[string]madeEntry{}, ours: map[disk.ID]struct{}{}, waitingLinks: map[string][]entry.Entry{},
	}
	if opts.NoSamePermissions {
		u.umask = disk.Umask()
	}
	defer u.close()
	return u.run(ctx, a, s)
}

// An unpacker is the sink that writes entries to disk.
type unpacker struct {
	UnpackOptions
	reporter *report.Reporter
	dir      string
	isRoot   bool
	umask    fs.FileMode
	// tree is opened when the first entry comes. Hard links find their targets
	// through linkTree.
	tree, linkTree *disk.Tree

	// made holds the paths on disk that this unpack has made, and ours what they
	// are, which shows when two paths are one name to the file system.
	made map[string]madeEntry
	ours map[disk.ID]struct{}
	// swept holds the folders that have been rid of stale temporary files.
	swept   map[string]bool
	folders folderSet
	// unselected holds the paths of the folders that are read only in case something
	// below them is selected. The traversal adds to it while it runs ahead.
	unselected sync.Map

	linkGroups map[string]*linkGroup // by target
	// skipped holds what each entry that was on disk already should be like.
	skipped map[string]likeness
	// standsFor holds the target of each link that is made as a file of its own.
	standsFor map[string]string

	// front is filled by the traversal before any entry comes.
	front    reading.Front
	withheld quote.List
	// refused names the entries whose attributes the file system refused, the first for the reason refusal.
	refused quote.List
	refusal error
	count   report.EntryCount
	// waitingLinks holds, by target, the hard links whose targets were not made.
	waitingLinks map[string][]entry.Entry
}

// madeEntry is what an unpack made at a path.
type madeEntry struct {
	kind entry.Type
	// stripped is what StripComponents took from the front of the entry's path.
	stripped string
	// implied says that it is a folder which has had no entry.
	implied bool
}

func (u *unpacker) run(ctx context.Context, a *reading.Archive, s *selection.Selector) (err error) {
	everything := s.SelectsAll() && u.StripComponents == 0
	// A hard link may need a file that has gone by.
	req := reading.Request{Decodes: !u.DryRun, Thorough: everything, Rereads: !everything, MaxSize: u.MaxSize, Front: &u.front}
	defer u.reportWithheld()
	var selected, kept bool
	req.Wants = func(path string, folder bool) bool {
		keeps := u.strip(path) != ""
		if !s.Wants(path, folder) {
			if folder && keeps {
				u.unselected.Store(path, nil)
			}
			return folder && keeps
		}
		selected, kept = true, kept || keeps
		return keeps
	}
	var sink reading.Sink = u
	if u.DryRun {
		sink, err = reading.ListSink(u.dryRun), u.openTreeToLook()
	} else {
		defer a.Keep(u.reporter.Limits)()
	}
	var found reading.Findings
	if err == nil {
		found, err = a.Traverse(ctx, u.reporter, req, sink)
	}
	if err == nil && selected && !kept {
		u.notice("", errors.New("nothing was unpacked: no path has more components than are stripped"))
	}
	if u.DryRun {
		return err
	}
	if err == nil {
		err = u.makeWaitingLinks(ctx, a, found.Size)
	}
	if err == nil {
		u.rejoin(ctx)
		err = u.openTree()
	}
	return cmp.Or(err, u.finishFolders(ctx))
}

func (u *unpacker) isSelected(e entry.Entry) bool {
	if e.Type != entry.Dir {
		return true
	}
	_, unselected := u.unselected.Load(e.Path)
	return !unselected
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
	case errors.Is(err, errExists) && entry.Linkable(e.Type):
		u.skipped[e.Path] = u.likenessOf(e)
	case !errors.Is(err, errPassedOver):
		u.reporter.Warn(report.Failed, e.Path, err)
	}
	return nil
}

func (u *unpacker) Put(ctx context.Context, e entry.Entry, content []byte) error {
	if err := u.count.Add(e.Path); err != nil {
		return err
	}
	if !u.isSelected(e) {
		u.notice(e.Path, u.passFolder(e))
		return nil
	}
	if err := u.openTree(); err != nil {
		return err
	}
	switch e.Type {
	case entry.File:
		return u.putFile(ctx, e, content)
	case entry.Dir:
		return u.settle(e, u.makeFolder(e, true))
	case entry.HardLink:
		return u.settle(e, u.makeHardLink(ctx, e))
	default:
		return u.settle(e, u.makeSpecial(e))
	}
}

func (u *unpacker) notice(path string, flaw error) {
	if errors.Is(flaw, disk.ErrXattrs) {
		u.refused.Add(path)
		u.refusal = cmp.Or(u.refusal, flaw)
	} else if flaw != nil {
		u.reporter.Warn(report.Notice, path, flaw)
	}
}
