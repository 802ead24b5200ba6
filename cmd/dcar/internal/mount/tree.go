package mount

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"slices"
	"sort"
	"strings"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// A node is a file of the mounted tree.
type node struct {
	id       uint64 // the root's is 1, as FUSE wants
	info     fs.FileInfo
	parent   *node
	children []*node // by name
	// start is how many bytes a walk of the tree reads before this file.
	start int64
	// file is the first node that is a name of the same file, and only its links are counted.
	file   *node
	links  uint32
	xattrs []format.Xattr
	holes  []disk.Hole
}

// path is not stored, since those of a deep tree would take the square of its depth.
func (n *node) path() string {
	var names []string
	for ; n.parent != n; n = n.parent {
		names = append(names, n.info.Name())
	}
	slices.Reverse(names)
	return cmp.Or(strings.Join(names, "/"), ".")
}

// A tree is the files of a file system, numbered in the order of a walk by name.
type tree struct {
	fsys  fs.FS
	nodes []*node // by id, less 1
	size  int64   // of all the files
	// byFirst holds the files by [disk.Extras.First], while the tree is built.
	byFirst   map[string]*node
	hasXattrs bool
}

func newTree(ctx context.Context, fsys fs.FS) (*tree, error) {
	info, err := fs.Lstat(fsys, ".")
	if err != nil {
		return nil, err
	}
	t, root := &tree{fsys: fsys, byFirst: map[string]*node{}}, &node{info: info}
	root.parent = root
	err = t.add(ctx, root)
	t.byFirst = nil
	return t, err
}

// takeExtras fills in what the file system knows beyond a node's info.
func (t *tree) takeExtras(n *node) {
	n.file = n
	if info, ok := n.info.(interface{ Extras() disk.Extras }); ok {
		extras := info.Extras()
		if earlier := t.byFirst[extras.First]; earlier != nil {
			n.file = earlier
		} else if extras.First != "" {
			t.byFirst[extras.First] = n
		}
		n.xattrs, n.holes = extras.Xattrs, extras.Holes
		t.hasXattrs = t.hasXattrs || len(n.xattrs) > 0
	}
	n.file.links++
}

func (t *tree) add(ctx context.Context, n *node) error {
	t.nodes = append(t.nodes, n)
	n.id, n.start = uint64(len(t.nodes)), t.size
	t.takeExtras(n)
	if n.file != n {
		return nil
	}
	if !n.info.IsDir() {
		t.size += min(n.info.Size(), maxPosition-t.size)
		return nil
	}
	entries, err := fs.ReadDir(t.fsys, n.path())
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return err
		}
		child := &node{info: info, parent: n}
		if err := t.add(ctx, child); err != nil {
			return err
		}
		n.children = append(n.children, child)
	}
	return nil
}

// maxPosition keeps sums of sizes from overflowing, as a few sparse files could make them.
const maxPosition = 1 << 61

func (t *tree) node(id uint64) *node { return t.nodes[id-1] }

// child returns nil if the folder has nothing of that name.
func (n *node) child(name string) *node {
	i, found := slices.BinarySearchFunc(n.children, name, func(n *node, name string) int { return strings.Compare(n.info.Name(), name) })
	if !found {
		return nil
	}
	return n.children[i]
}

// seek returns the first offset from the given one that is in a hole, or else that is
// in data. The file's end counts as both.
func (n *node) seek(offset int64, toHole bool) int64 {
	i := sort.Search(len(n.holes), func(i int) bool { return n.holes[i].End > offset })
	switch {
	case toHole && i == len(n.holes):
		return n.info.Size()
	case toHole:
		return max(offset, n.holes[i].Start)
	case i < len(n.holes) && n.holes[i].Start <= offset:
		return n.holes[i].End
	default:
		return offset
	}
}

// read fills as much of p as the file has from offset on, or fails.
func (t *tree) read(n *node, p []byte, offset int64) ([]byte, error) {
	p = p[:max(0, min(int64(len(p)), n.info.Size()-offset))]
	file, err := t.fsys.Open(n.path())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, ok := file.(io.ReaderAt)
	if !ok {
		return nil, fs.ErrInvalid
	}
	if got, err := content.ReadAt(p, offset); got < len(p) {
		return nil, err
	}
	return p, nil
}
