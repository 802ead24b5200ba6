package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/disk"
)

// UnpackOptions say what to unpack and how. The zero value is ready to use.
type UnpackOptions struct {
	Selection
	// Overwrite replaces what has an entry's name, unless that is a folder.
	// SkipExisting keeps it and says nothing. With neither, it is kept and the entry
	// fails with [io/fs.ErrExist].
	Overwrite, SkipExisting bool
	// StripComponents drops that many elements from the front of each path, and
	// the entries that have no more.
	StripComponents int
	// MaxSize, unless it is 0, is the most bytes that the selected files may have,
	// holes included. With random access it is checked before anything is written.
	MaxSize int64
}

// Unpack makes the selected entries inside dir, which it makes if it is missing.
//
// It never writes outside dir nor through a symlink in it, and never leaves a file
// with wrong or partial content under an entry's name. Modes and times are
// restored. Owners are restored only for root, and set-uid and set-gid bits only
// along with them. An entry that cannot be made is reported and passed over, and
// the error is then [ErrIncomplete]; a failure to write stops the work.
func (r *Reader) Unpack(ctx context.Context, dir string, opts UnpackOptions) (Summary, error) {
	switch {
	case opts.Overwrite && opts.SkipExisting:
		return Summary{}, fmt.Errorf("%w: existing files cannot be both overwritten and skipped", ErrOption)
	case opts.StripComponents < 0 || opts.MaxSize < 0:
		return Summary{}, fmt.Errorf("%w: a count or size is negative", ErrOption)
	}
	j, s, err := r.begin(opts.Selection)
	if err != nil {
		return Summary{}, err
	}
	u := &unpacker{
		UnpackOptions: opts, journal: j, dir: cmp.Or(dir, "."), isRoot: os.Geteuid() == 0,
		made: map[string]madeAs{}, ours: map[disk.ID]struct{}{}, orphans: map[string][]Entry{},
	}
	defer u.close()
	err = u.run(ctx, &pass{reader: r, journal: j, decodes: true, maxSize: opts.MaxSize}, s)
	return j.summary, j.outcome(s.check(err))
}

// An unpacker is the sink that writes entries to disk.
type unpacker struct {
	UnpackOptions
	journal *journal
	dir     string
	isRoot  bool
	// tree is opened when the first entry comes. Hard links find their targets
	// through linkTree.
	tree, linkTree *disk.Tree

	// made holds the paths on disk that this unpack has made, and ours what they
	// are, which shows when two paths are one name to the file system.
	made map[string]madeAs
	ours map[disk.ID]struct{}
	// folders get their attributes last, when nothing more is made in them.
	folders []folder
	// orphans holds, by target, the hard links whose targets were not made.
	orphans map[string][]Entry
}

// madeAs is what an unpack made at a path.
type madeAs struct {
	kind Type
	// stripped is what StripComponents took from the front of the entry's path.
	stripped string
}

func (u *unpacker) run(ctx context.Context, p *pass, s *selector) error {
	var selected, kept bool
	p.wants = func(path string) bool {
		if !s.wants(path) {
			return false
		}
		keeps := u.strip(path) != ""
		selected, kept = true, kept || keeps
		return keeps
	}
	err := p.prepare(ctx, s.selectsAll() && u.StripComponents == 0)
	if err == nil {
		err = p.assemble(ctx, u)
	}
	if err == nil && selected && !kept {
		u.notice("", errors.New("nothing was unpacked: no path has more components than are stripped"))
	}
	if err == nil {
		err = u.adoptOrphans(ctx, p)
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
		return about(u.dir, disk.Cause(err))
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
func (u *unpacker) settle(e Entry, err error) error {
	switch _, fatal := errors.AsType[writeError](err); {
	case err == nil:
		u.journal.visit(e)
	case fatal || disk.Fatal(err):
		return about(e.Path, err)
	case !errors.Is(err, errPassedOver):
		u.journal.warn(WarnFailed, e.Path, err)
	}
	return nil
}

func (u *unpacker) put(ctx context.Context, e Entry, content []byte) error {
	if err := u.openTree(); err != nil {
		return err
	}
	switch e.Type {
	case TypeFile:
		return u.putFile(ctx, e, content)
	case TypeDir:
		return u.settle(e, u.makeFolder(e))
	case TypeHardLink:
		return u.settle(e, u.makeHardLink(e, e.Target))
	default:
		return u.settle(e, u.makeSpecial(e))
	}
}

func (u *unpacker) attributes(e Entry) disk.Attributes {
	a := disk.Attributes{Mode: uint32(unixMode(e.Mode)), ModTime: e.ModTime}
	if u.isRoot && e.Owner != nil {
		a.Owned, a.UID, a.GID = true, e.Owner.UID, e.Owner.GID
	}
	return a
}

func (u *unpacker) notice(path string, flaw error) {
	if flaw != nil {
		u.journal.warn(WarnNotice, path, flaw)
	}
}
