package disk

import (
	"errors"
	"io/fs"
	"strings"
)

// mostOpen is how many folders below its root a Tree keeps open.
const mostOpen = 2

// A Tree reaches the folders under a root. It keeps the last few of the last path
// open, so entries that come in order cost no walk from the root, and a path of
// any depth costs only a few descriptors.
type Tree struct {
	path string
	// levels[0] is the root, and the others are the folders of path. Those from 1 up
	// to but not including firstOpen are closed.
	levels    []level
	firstOpen int
}

type level struct {
	dir Dir
	end int // of its name in the path
	id  ID  // set when it is closed, to know it again
}

// OpenTree returns the tree under root, which may itself be a symlink.
func OpenTree(root string) (*Tree, error) {
	dir, err := OpenDir(root)
	if err != nil {
		return nil, err
	}
	return &Tree{levels: []level{{dir: dir}}, firstOpen: 1}, nil
}

// Parent returns the folder that holds path, valid until the next call, and
// path's last element. If made is not nil, Parent makes missing folders and
// passes it their paths.
func (t *Tree) Parent(path string, made func(path string)) (Dir, string, error) {
	slash := strings.LastIndexByte(path, '/')
	if parent := path[:max(0, slash)]; parent != t.path {
		t.leave(t.shared(parent))
		err := t.enter(parent, made)
		t.path = parent[:t.top().end]
		if err != nil {
			return Dir{}, "", err
		}
	}
	return t.top().dir, path[slash+1:], nil
}

func (t *Tree) top() *level {
	return &t.levels[len(t.levels)-1]
}

// shared returns how many folders path has in common with the last one.
func (t *Tree) shared(path string) (depth int) {
	for start := 0; depth+1 < len(t.levels); depth++ {
		end := t.levels[depth+1].end
		if end > len(path) || path[start:end] != t.path[start:end] || end < len(path) && path[end] != '/' {
			break
		}
		start = end
	}
	return depth
}

// leave climbs to depth, or to the root if a folder on the way cannot be had again.
func (t *Tree) leave(depth int) {
	for top := len(t.levels) - 1; top > depth; top-- {
		if above := &t.levels[top-1]; top == t.firstOpen && depth > 0 {
			var ok bool
			above.dir, ok = t.levels[top].dir.above(above.id)
			if ok {
				t.firstOpen--
			} else {
				depth = 0
			}
		}
		if top >= t.firstOpen {
			t.levels[top].dir.Close()
		}
	}
	t.levels, t.firstOpen = t.levels[:depth+1], min(t.firstOpen, max(1, depth))
}

func (t *Tree) enter(path string, made func(string)) error {
	for t.top().end < len(path) {
		start := t.top().end + min(1, t.top().end)
		name, _, _ := strings.Cut(path[start:], "/")
		dir, err := t.top().dir.open(name)
		if errors.Is(err, fs.ErrNotExist) && made != nil {
			if err = t.top().dir.Mkdir(name, 0o777); err == nil {
				made(path[:start+len(name)])
			}
			if err == nil || errors.Is(err, fs.ErrExist) { // another process may have been quicker
				dir, err = t.top().dir.open(name)
			}
		}
		if err != nil {
			return err
		}
		t.levels = append(t.levels, level{dir: dir, end: start + len(name)})
		if len(t.levels)-t.firstOpen > mostOpen {
			oldest := &t.levels[t.firstOpen]
			status, _ := oldest.dir.Lstat(".") // without its ID it is reached from the root
			oldest.id = status.ID
			oldest.dir.Close()
			t.firstOpen++
		}
	}
	return nil
}

// Close closes every folder.
func (t *Tree) Close() {
	t.leave(0)
	t.top().dir.Close()
}
