package conformance_test

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"filippo.io/age"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// Beside each archive is what sha256sum printed for the files that went into it.
func TestArchivesOfReleasesOpenWhole(t *testing.T) {
	names, err := filepath.Glob("../../testdata/releases/*/*.dcar")
	if err != nil || len(names) == 0 {
		t.Fatalf("there are no archives: %v", err)
	}
	keys, err := age.ParseIdentities(bytes.NewReader(readFile(t, "../../testdata/encrypted/key.txt")))
	check(t, err)
	for _, name := range names {
		var in io.Reader = bytes.NewReader(readFile(t, name))
		if strings.Contains(filepath.Base(name), "encrypted") {
			in, err = age.Decrypt(in, keys...)
			check(t, err)
		}
		var sums []string
		check(t, archive.NewReader(in, archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, r io.Reader) error {
			content, err := io.ReadAll(r)
			if e.Type == archive.TypeFile {
				sums = append(sums, fmt.Sprintf("%s  %s\n", manifest.Sum(content), e.Path))
			}
			return err
		}))
		slices.Sort(sums)
		if got := strings.Join(sums, ""); got != string(readFile(t, strings.TrimSuffix(name, ".dcar")+".sha256")) {
			t.Errorf("%s holds\n%s", name, got)
		}
	}
}
