package volume

import (
	"archive/tar"
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

func startsWhole(head []byte) bool {
	return bytes.HasPrefix(head, []byte(format.Signature)) || convert.KindOf(head) != nil
}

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

// wholeArchive returns one that stores files of noise, each in a block of its own.
func wholeArchive(t *testing.T, sizes ...int64) string {
	t.Helper()
	var out strings.Builder
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Codec: "store", NoSolid: true})
	noise := rand.NewChaCha8([32]byte{})
	for i, size := range sizes {
		err = cmp.Or(err, w.Add(archive.Entry{Path: strconv.Itoa(i)}, io.LimitReader(noise, size)))
	}
	if err := cmp.Or(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWhichNumberedFilesAreASet(t *testing.T) {
	whole, endMark := wholeArchive(t), strings.Repeat("\x00", 1024)
	var out strings.Builder
	if err := tar.NewWriter(&out).WriteHeader(&tar.Header{Name: "empty"}); err != nil {
		t.Fatal(err)
	}
	header := out.String()
	for name, c := range map[string]struct {
		files map[string]string
		isSet bool
	}{
		"parts":                            {map[string]string{"a.001": whole[:20], "a.002": whole[20:]}, true},
		"a whole archive beside others":    {map[string]string{"a.001": whole, "a.002": "notes", "a.003": "notes"}, false},
		"files that each start as a whole": {map[string]string{"a.001": whole[:20], "a.002": whole[:20]}, false},
		"parts of a tar file":              {map[string]string{"a.001": header, "a.002": header, "a.003": header + endMark}, true},
		"whole tar files":                  {map[string]string{"a.001": header + endMark, "a.002": header + endMark}, false},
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

const partSize = 1000

func split(whole string) (parts []string) {
	for part := range slices.Chunk([]byte(whole), partSize) {
		parts = append(parts, string(part))
	}
	return parts
}

// setOf numbers the parts in their order. One that is "" is missing.
func setOf(t *testing.T, parts []string) *Set {
	t.Helper()
	files := map[string]string{}
	for i, part := range parts {
		if part != "" {
			files[disk.VolumeName("a", i+1)] = part
		}
	}
	return Find(place(t, files), nil, startsWhole)
}

func read(t *testing.T, set *Set) string {
	t.Helper()
	data, err := io.ReadAll(io.NewSectionReader(set, 0, set.Size()))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestAnyTwoPartsThatWereExchangedAreFound(t *testing.T) {
	whole := wholeArchive(t, 300, 2500, 1200, 1500)
	for j := range split(whole) {
		for i := range j {
			parts := split(whole)
			parts[i], parts[j] = parts[j], parts[i]
			set := setOf(t, parts)
			messages := strings.Join(set.Suspicions(t.Context()), "\n")
			if read(t, set) != whole || !set.Moved() || strings.Count(messages, "should be named") != 2 {
				t.Errorf("parts %d and %d: %s", i+1, j+1, messages)
			}
		}
	}
}

func TestPartsAreExchangedInFrontOfAMissingOne(t *testing.T) {
	whole := wholeArchive(t, 300, 2500, 1200, 1500)
	parts := split(whole)
	parts[1], parts[5], parts[4] = parts[5], parts[1], ""
	set := setOf(t, parts)
	set.Reorder(t.Context())
	if read(t, set) != whole[:4*partSize]+strings.Repeat("\x00", partSize)+whole[5*partSize:] || !strings.HasSuffix(set.Missing()[0], "a.005 is missing") {
		t.Errorf("the bytes differ, with %q", set.Missing())
	}
}

func TestOnlyADcarArchiveGetsASignatureForItsFirstPart(t *testing.T) {
	if got := read(t, setOf(t, []string{"", "another format", "of file"})); !strings.HasPrefix(got, strings.Repeat("\x00", 14)) {
		t.Errorf("got %q", got)
	}
}

func TestALonePartWithALaterNumberLacksTheOthers(t *testing.T) {
	set := Find(place(t, map[string]string{"a.003": "the middle of something"})+".003", nil, startsWhole)
	if set == nil || len(set.Missing()) != 1 || !strings.HasSuffix(set.Missing()[0], "a.002 are missing") {
		t.Errorf("got %+v", set)
	}
}
