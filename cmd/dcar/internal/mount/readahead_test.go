package mount

import (
	"io/fs"
	"maps"
	"slices"
	"sync"
	"testing"
	"testing/fstest"
	"testing/synctest"
)

// A watchedFS notes which files are opened.
type watchedFS struct {
	fstest.MapFS
	mutex  sync.Mutex
	opened map[string]bool
}

func (w *watchedFS) Open(name string) (fs.File, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.opened[name] = true
	return w.MapFS.Open(name)
}

func TestReadAheadFollowsAWalk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fsys := &watchedFS{MapFS: fstest.MapFS{}, opened: map[string]bool{}}
		for _, name := range []string{"a/1", "a/2", "b", "c/d/3", "c/e", "f", "g", "h"} {
			fsys.MapFS[name] = &fstest.MapFile{Data: make([]byte, stride)}
		}
		tree, err := newTree(t.Context(), fsys)
		if err != nil {
			t.Fatal(err)
		}
		ahead, root := newReadAhead(tree, 3*stride), tree.node(1)
		read := func(n *node, length int64, want ...string) {
			t.Helper()
			clear(fsys.opened)
			ahead.follow(n, 0, length)
			synctest.Wait()
			if got := slices.Sorted(maps.Keys(fsys.opened)); !slices.Equal(got, want) {
				t.Errorf("after %s it asks for %q, want %q", n.path(), got, want)
			}
		}
		read(root.child("a").child("1"), 100)
		read(root.child("a").child("1"), stride, "a/2", "b")
		read(root.child("a").child("2"), stride, "c/d/3")
		read(root.child("g"), 100)
		read(root.child("g"), stride, "h")
	})
}
