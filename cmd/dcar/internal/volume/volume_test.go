package volume

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

func startsWhole(head []byte) bool { return bytes.HasPrefix(head, []byte(format.Signature)) }

// place writes files into a new folder, and returns the stem "a" in it.
func place(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "a")
}

func wholeArchive(t *testing.T) string {
	t.Helper()
	var out strings.Builder
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{})
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWhichNumberedFilesAreASet(t *testing.T) {
	whole := wholeArchive(t)
	for name, c := range map[string]struct {
		files map[string]string
		isSet bool
	}{
		"parts":                            {map[string]string{"a.001": whole[:20], "a.002": whole[20:]}, true},
		"a whole archive beside others":    {map[string]string{"a.001": whole, "a.002": "notes", "a.003": "notes"}, false},
		"files that each start as a whole": {map[string]string{"a.001": whole[:20], "a.002": whole[:20]}, false},
	} {
		if got := Find(place(t, c.files)+".001", nil, startsWhole) != nil; got != c.isSet {
			t.Errorf("%s: a set: %v", name, got)
		}
	}
}

func TestASetIsReadWithPartsFromElsewhereAndWithoutItsFirst(t *testing.T) {
	whole := wholeArchive(t)
	const size = len(format.Signature)
	here, there := place(t, map[string]string{"a.002": whole[size : 2*size]}), place(t, map[string]string{"a.003": whole[2*size:]})
	set := Find(here+".002", []string{there + ".003"}, startsWhole)
	if got, err := io.ReadAll(io.NewSectionReader(set, 0, set.Size())); err != nil || string(got) != whole {
		t.Errorf("got %q and %v", got, err)
	}
}
