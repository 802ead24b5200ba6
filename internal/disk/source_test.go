package disk

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestWindowsMode(t *testing.T) {
	for _, c := range []struct {
		mode   fs.FileMode
		folder bool
		want   fs.FileMode
	}{
		{0o666, false, 0o644},
		{0o444, false, 0o444},
		{fs.ModeDir | 0o555, true, fs.ModeDir | 0o755},
		{fs.ModeIrregular | 0o666, false, 0o644},                          // synced with a cloud
		{fs.ModeIrregular | fs.ModeDir | 0o777, true, fs.ModeDir | 0o755}, // a folder of those
		{fs.ModeIrregular | 0o666, true, fs.ModeSymlink | 0o777},          // a junction
	} {
		if got := windowsMode(c.mode, c.folder); got != c.want {
			t.Errorf("%v becomes %v, want %v", c.mode, got, c.want)
		}
	}
}

func TestTreeReachesTheFolderThatItIsAskedFor(t *testing.T) {
	root := t.TempDir()
	tree, err := OpenTree(root)
	if err != nil {
		t.Fatal(err)
	}
	defer tree.Close()
	var names []string
	rapid.Check(t, func(t *rapid.T) {
		names = append(names[:rapid.IntRange(0, len(names)).Draw(t, "kept")], rapid.SliceOfN(rapid.SampledFrom([]string{"a", "ab"}), 0, 9).Draw(t, "added")...)
		dir, _, err := tree.Parent(strings.Join(append(slices.Clip(names), "f"), "/"), func(string) {})
		mark := TempName()
		if err == nil {
			err = dir.Mkdir(mark, 0o700)
		}
		if err == nil {
			err = os.Remove(filepath.Join(root, filepath.Join(names...), mark))
		}
		if err != nil {
			t.Fatalf("%q: %v", names, err)
		}
	})
}

func TestANameLongerThanAnyPathIsAnError(t *testing.T) {
	if _, err := Lstat(strings.Repeat("a", 5000)); err == nil {
		t.Error("it exists")
	}
}
