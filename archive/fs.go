package archive

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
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
	reporter, err := report.New(r.opts)
	if err != nil {
		return nil, err
	}
	if r.archive.IsPipe() {
		return nil, report.Wrap("an archive in a pipe cannot be a file system", errors.ErrUnsupported)
	}
	found, err := r.archive.LocateAll(ctx, reporter)
	if err != nil {
		return nil, err
	}
	room := min(mostCached, reporter.Memory/4)
	fsys := &archiveFS{root: newFolderNode("."), cache: r.archive.NewCache(ctx, reporter.Silent(), room, reporter.Budget()-room)}
	runtime.AddCleanup(fsys, (*reading.Cache).Close, fsys.cache)
	for _, e := range slices.SortedFunc(maps.Values(found), func(a, b *reading.Located) int { return a.Order - b.Order }) {
		first := e.Path
		if e.Type == TypeHardLink {
			target := e.LinkTarget(found)
			if target == nil {
				continue
			}
			twin := *target
			twin.Path = e.Path
			e, first = &twin, target.Path
		}
		fsys.add(e, first)
	}
	return fsys, reporter.Outcome(nil)
}

// mostCached is how many bytes of blocks a file system holds, if the memory limit allows.
const mostCached = 256 << 20

type archiveFS struct {
	root  *node
	cache *reading.Cache
}

type node struct {
	*reading.Located
	children map[string]*node // nil unless it is a folder
	first    string           // as in disk.Extras; "" for a folder
}

// A nodeInfo lets a mount show a node as unpacking would make it.
type nodeInfo struct {
	fs.FileInfo
	node *node
}

func (n *node) info() fs.FileInfo { return nodeInfo{n.Info(), n} }

func (i nodeInfo) Extras() disk.Extras {
	return disk.Extras{First: i.node.first, Xattrs: i.node.Xattrs, Holes: i.node.Holes()}
}

func newFolderNode(path string) *node {
	return &node{Located: &reading.Located{Entry: Entry{Path: path, Type: TypeDir, Mode: 0o555}}, children: map[string]*node{}}
}

// add adds e and the folders above it, unless something else is in the way.
func (fsys *archiveFS) add(e *reading.Located, first string) {
	parent, names := fsys.root, strings.Split(e.Path, "/")
	start := 0 // of name in the path, which the folders share so that a deep one takes little memory
	for i, name := range names {
		child := parent.children[name]
		switch last := i == len(names)-1; {
		case parent.children == nil:
			return
		case child == nil && last && e.Type != TypeDir:
			child = &node{Located: e, first: first}
		case child == nil:
			child = newFolderNode(e.Path[:start+len(name)])
		}
		parent.children[name], parent = child, child
		start += len(name) + 1
	}
	if parent.Type == TypeDir && e.Type == TypeDir {
		parent.Located = e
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
		return &openFile{io.NewSectionReader(fileContent{fsys, n.Located}, 0, n.Size), e.Info()}, nil
	}
	folder := &openFolder{path: name, info: e.Info()}
	for _, child := range slices.Sorted(maps.Keys(n.children)) {
		folder.rest = append(folder.rest, fs.FileInfoToDirEntry(n.children[child].info()))
	}
	return folder, nil
}

func (fsys *archiveFS) Lstat(name string) (fs.FileInfo, error) {
	n, err := fsys.lookup("lstat", name, false)
	if err != nil {
		return nil, err
	}
	return n.info(), nil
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

type fileContent struct {
	fsys *archiveFS
	file *reading.Located
}

func (f fileContent) ReadAt(p []byte, offset int64) (int, error) {
	defer runtime.KeepAlive(f.fsys) // its cache is closed once it is unreachable
	return f.fsys.cache.ReadFileAt(f.file, p, offset)
}

type openFile struct {
	*io.SectionReader
	info fs.FileInfo
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (*openFile) Close() error                 { return nil }

type openFolder struct {
	path string
	info fs.FileInfo
	rest []fs.DirEntry
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return f.info, nil }
func (*openFolder) Close() error                 { return nil }

func (f *openFolder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: f.path, Err: errors.New("is a folder")}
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
