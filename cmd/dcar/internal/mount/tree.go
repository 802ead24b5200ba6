package mount

import (
	"io"
	"io/fs"
	"path"
	"slices"
	"sort"
	"strings"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// A node is a file of the mounted tree.
type node struct {
	id       uint64 // the root's is 1, as FUSE wants
	path     string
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

// A tree is the files of a file system, numbered in the order of a walk by name.
type tree struct {
	fsys  fs.FS
	nodes []*node // by id, less 1
	size  int64   // of all the files
	// byFirst holds the files by [disk.Extras.First], while the tree is built.
	byFirst   map[string]*node
	hasXattrs bool
}

func newTree(fsys fs.FS) (*tree, error) {
	info, err := fs.Lstat(fsys, ".")
	if err != nil {
		return nil, err
	}
	t, root := &tree{fsys: fsys, byFirst: map[string]*node{}}, &node{path: ".", info: info}
	root.parent = root
	err = t.add(root)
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

func (t *tree) add(n *node) error {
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
	entries, err := fs.ReadDir(t.fsys, n.path)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		child := &node{path: path.Join(n.path, entry.Name()), parent: n}
		if child.info, err = entry.Info(); err != nil {
			return err
		}
		if err := t.add(child); err != nil {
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
	if len(p) == 0 {
		return p, nil
	}
	file, err := t.fsys.Open(n.path)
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
