package disk

import (
	"errors"
	"io/fs"
	"strings"
)

// A Tree reaches the folders under a root. It keeps those of the last path open,
// so entries that come in order cost no walk from the root.
type Tree struct {
	// open[0] is the root, and open[i+1] is the folder names[i] in open[i].
	open  []Dir
	names []string
	path  string // names, joined
}

// OpenTree returns the tree under root, which may itself be a symlink.
func OpenTree(root string) (*Tree, error) {
	dir, err := OpenDir(root)
	if err != nil {
		return nil, err
	}
	return &Tree{open: []Dir{dir}}, nil
}

// Parent returns the folder that holds path, valid until the next call, and
// path's last element. If made is not nil, Parent makes missing folders and
// passes it their paths.
func (t *Tree) Parent(path string, made func(path string)) (Dir, string, error) {
	slash := strings.LastIndexByte(path, '/')
	if parent := path[:max(0, slash)]; parent != t.path {
		err := t.enter(parent, made)
		if t.path = strings.Join(t.names, "/"); err != nil {
			return Dir{}, "", err
		}
	}
	return t.open[len(t.names)], path[slash+1:], nil
}

func (t *Tree) enter(path string, made func(string)) error {
	var names []string
	if path != "" {
		names = strings.Split(path, "/")
	}
	shared := 0
	for shared < min(len(names), len(t.names)) && names[shared] == t.names[shared] {
		shared++
	}
	t.leave(shared)
	for i := shared; i < len(names); i++ {
		dir, err := t.open[i].open(names[i])
		if errors.Is(err, fs.ErrNotExist) && made != nil {
			if err = t.open[i].Mkdir(names[i], 0o777); err == nil {
				made(strings.Join(names[:i+1], "/"))
				dir, err = t.open[i].open(names[i])
			}
		}
		if err != nil {
			return err
		}
		t.open, t.names = append(t.open, dir), append(t.names, names[i])
	}
	return nil
}

func (t *Tree) leave(depth int) {
	for _, dir := range t.open[depth+1:] {
		dir.Close()
	}
	t.open, t.names = t.open[:depth+1], t.names[:depth]
}

// Close closes every folder.
func (t *Tree) Close() {
	t.leave(0)
	t.open[0].Close()
}
