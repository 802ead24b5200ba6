package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/tools/internal/manifest"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestEveryScenarioHasItsOwnVector(t *testing.T) {
	vectors, err := manifest.Read("../../testdata/vectors")
	check(t, err)
	unclaimed := map[string]manifest.Vector{}
	for _, v := range vectors {
		unclaimed[v.File] = v
	}
	for _, s := range scenarios() {
		if v, ok := unclaimed[s.file()]; !ok || !slices.Equal(v.Failure, s.failure) {
			t.Errorf("%s is not in the manifest as its scenario says, or has two scenarios", s.file())
		}
		delete(unclaimed, s.file())
	}
}

func TestOnlyMissingVectorsAreWritten(t *testing.T) {
	dir := t.TempDir()
	check(t, manifest.Write(dir, nil))
	round := func(content string, names ...string) {
		var list []scenario
		for _, name := range names {
			list = append(list, valid(name, content, holding(text("file", content))))
		}
		check(t, generate(dir, list))
	}
	round("old", "deleted", "kept", "without-scenario")
	check(t, os.Remove(filepath.Join(dir, "valid", "deleted.dcar")))
	round("new", "added", "deleted", "kept")

	vectors, err := manifest.Read(dir)
	check(t, err)
	var got []string
	for _, v := range vectors {
		data, err := os.ReadFile(filepath.Join(dir, v.File))
		if check(t, err); manifest.Sum(data) != v.SHA256 {
			t.Errorf("%s is not as the manifest says", v.File)
		}
		got = append(got, v.About)
	}
	if want := []string{"new", "new", "old", "old"}; !slices.Equal(got, want) {
		t.Errorf("the vectors are from the rounds %q, want %q", got, want)
	}
}
