package archive_test

import (
	"go/build"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// reach returns the packages of archive/internal that one of them imports, directly or not.
func reach(t *testing.T, name string) (names []string) {
	t.Helper()
	pkg, err := build.ImportDir(filepath.Join("internal", name), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if _, imported, ok := strings.Cut(path, "/archive/internal/"); ok {
			names = append(append(names, imported), reach(t, imported)...)
		}
	}
	return names
}

func TestWritingAndReadingDoNotSeeEachOther(t *testing.T) {
	writers := []string{"inputs", "writing", "repeats"}
	readers := []string{"reading", "extract", "compare"}
	if !slices.Contains(reach(t, "inputs"), "pipeline") {
		t.Fatal("an indirect import is not seen")
	}
	for _, sides := range [][2][]string{{writers, readers}, {readers, writers}} {
		for _, name := range sides[0] {
			for _, imported := range reach(t, name) {
				if slices.Contains(sides[1], imported) {
					t.Errorf("%s imports %s", name, imported)
				}
			}
		}
	}
}
