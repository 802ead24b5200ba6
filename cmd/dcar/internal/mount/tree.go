package mount

import (
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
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
}

// A tree is the files of a file system, numbered in the order of a walk by name.
type tree struct {
	fsys  fs.FS
	nodes []*node // by id, less 1
	size  int64   // of all the files
}

func newTree(fsys fs.FS) (*tree, error) {
	info, err := fs.Lstat(fsys, ".")
	if err != nil {
		return nil, err
	}
	t, root := &tree{fsys: fsys}, &node{path: ".", info: info}
	root.parent = root
	return t, t.add(root)
}

func (t *tree) add(n *node) error {
	t.nodes = append(t.nodes, n)
	n.id, n.start = uint64(len(t.nodes)), t.size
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
