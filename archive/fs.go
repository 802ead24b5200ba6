package archive

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/disk"
)

// FS returns the archive as a file system, which needs random access. It reads
// the catalogs now, and decodes a block when a file in it is read, until ctx is done.
//
// The result is an [fs.ReadLinkFS] and is safe for concurrent use. Its files have
// Seek and ReadAt. Symlinks are followed while they stay inside the archive. Names
// need not be UTF-8; entries with unsafe paths are left out.
//
// If the error is [ErrDamaged], the file system is still returned, and has the
// entries that were found.
func (r *Reader) FS(ctx context.Context) (fs.FS, error) {
	j, err := newJournal(r.opts)
	if err != nil {
		return nil, err
	}
	if r.file == nil {
		return nil, &wrapped{"an archive in a pipe cannot be a file system", []error{errors.ErrUnsupported}}
	}
	found, err := r.locate(ctx, j, disk.Inside)
	if err != nil {
		return nil, err
	}
	fsys := &archiveFS{root: newFolderNode("."), blocks: &blockCache{ctx: ctx, reader: r, journal: j.silent()}}
	for _, e := range slices.SortedFunc(maps.Values(found), func(a, b *located) int { return a.order - b.order }) {
		if e.Type == TypeHardLink {
			target := e.target(found)
			if target == nil {
				continue
			}
			twin := *target
			twin.Path = e.Path
			e = &twin
		}
		fsys.add(e)
	}
	return fsys, j.outcome(nil)
}

type archiveFS struct {
	root   *node
	blocks *blockCache
}

type node struct {
	*located
	children map[string]*node // nil unless it is a folder
}

func newFolderNode(path string) *node {
	return &node{&located{Entry: Entry{Path: path, Type: TypeDir, Mode: 0o555}}, map[string]*node{}}
}

// add adds e and the folders above it, unless something else is in the way.
func (fsys *archiveFS) add(e *located) {
	parent, names := fsys.root, strings.Split(e.Path, "/")
	for i, name := range names {
		child := parent.children[name]
		switch last := i == len(names)-1; {
		case parent.children == nil:
			return
		case child == nil && last && e.Type != TypeDir:
			child = &node{located: e}
		case child == nil:
			child = newFolderNode(strings.Join(names[:i+1], "/"))
		}
		parent.children[name], parent = child, child
	}
	if parent.Type == TypeDir && e.Type == TypeDir {
		parent.located = e
	}
}

// maxLinks is how many symlinks one lookup follows, as on Linux.
const maxLinks = 40

// lookup finds name. It follows a symlink at the end only if follow is set.
func (fsys *archiveFS) lookup(op, name string, follow bool) (*node, error) {
	if name != "." && !disk.Inside(name) {
		return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrInvalid}
	}
	trail, todo, links := []*node{fsys.root}, strings.Split(name, "/"), 0
	for len(todo) > 0 && len(trail) > 0 {
		step, here := todo[0], trail[len(trail)-1]
		todo = todo[1:]
		switch next := here.children[step]; {
		case here.children != nil && (step == "." || step == ""):
		case here.children != nil && step == "..":
			trail = trail[:len(trail)-1]
		case next == nil:
			trail = nil
		case next.Type != TypeSymlink || len(todo) == 0 && !follow:
			trail = append(trail, next)
		case links == maxLinks || path.IsAbs(next.Target):
			trail = nil
		default:
			todo = append(strings.Split(next.Target, "/"), todo...)
			links++
		}
	}
	if len(trail) == 0 {
		return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
	}
	return trail[len(trail)-1], nil
}

func (fsys *archiveFS) Open(name string) (fs.File, error) {
	n, err := fsys.lookup("open", name, true)
	if err != nil {
		return nil, err
	}
	e := n.Entry
	e.Path = name
	if n.children == nil {
		return &openFile{io.NewSectionReader(fileContent{n.located, fsys.blocks}, 0, n.Size), e}, nil
	}
	folder := &openFolder{entry: e}
	for _, child := range slices.Sorted(maps.Keys(n.children)) {
		folder.rest = append(folder.rest, fs.FileInfoToDirEntry(n.children[child].Info()))
	}
	return folder, nil
}

func (fsys *archiveFS) Lstat(name string) (fs.FileInfo, error) {
	n, err := fsys.lookup("lstat", name, false)
	if err != nil {
		return nil, err
	}
	return n.Info(), nil
}

func (fsys *archiveFS) ReadLink(name string) (string, error) {
	n, err := fsys.lookup("readlink", name, false)
	if err != nil {
		return "", err
	}
	if n.Type != TypeSymlink {
		return "", &fs.PathError{Op: "readlink", Path: name, Err: fs.ErrInvalid}
	}
	return n.Target, nil
}

type openFile struct {
	*io.SectionReader
	entry Entry
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.entry.Info(), nil }
func (*openFile) Close() error                 { return nil }

type openFolder struct {
	entry Entry
	rest  []fs.DirEntry
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return f.entry.Info(), nil }
func (*openFolder) Close() error                 { return nil }

func (f *openFolder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: f.entry.Path, Err: errors.New("is a folder")}
}

func (f *openFolder) ReadDir(n int) ([]fs.DirEntry, error) {
	if n > 0 && len(f.rest) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(f.rest) {
		n = len(f.rest)
	}
	entries := f.rest[:n:n]
	f.rest = f.rest[n:]
	return entries, nil
}
