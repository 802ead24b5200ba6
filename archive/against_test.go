package archive_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// says checks that there is one warning for each of parts, in order, and that it holds that part.
func (l *log) says(t *testing.T, parts ...string) {
	t.Helper()
	for i, part := range parts {
		if len(*l) != len(parts) || !strings.Contains((*l)[i].String(), part) {
			t.Fatalf("got the warnings %q, want %q", *l, parts)
		}
	}
	if len(parts) == 0 && len(*l) > 0 {
		t.Fatalf("got the warnings %q, want none", *l)
	}
}

func packPaths(t *testing.T, dir string, paths ...string) []byte {
	t.Helper()
	data, err := pack(t, archive.PackOptions{WriteOptions: stored(0), Dir: dir}, paths...)
	check(t, err)
	return data
}

func TestWhatAStrayFileMeansDependsOnWhatWasPacked(t *testing.T) {
	source, disk := plant(t, files{"d/f": "x"}), plant(t, files{"d/f": "x", "stray": ""})
	addedTo := onDisk(t, packPaths(t, source, "d"))
	_, err := archive.Add(t.Context(), addedTo, []string{"."}, archive.PackOptions{WriteOptions: archive.WriteOptions{Recovery: 1}, Dir: source})
	check(t, err)
	for name, c := range map[string]struct {
		data []byte
		want error
		says []string
	}{
		"the whole folder":        {packPaths(t, source, "."), archive.ErrDiffers, []string{"stray: "}},
		"the whole folder, later": {bytesOf(t, addedTo), archive.ErrDiffers, []string{"stray: "}},
		"a folder in it":          {packPaths(t, source, "d"), nil, []string{"lie beside"}},
		"nothing":                 {write(t, stored(0), nil), archive.ErrDiffers, []string{"d: ", "d/f: ", "stray: "}},
		"it does not say": {
			craft(t, unitOf(storedBlock("x"), format.Entry{Path: "d/f", Length: 1})), archive.ErrDiffers, []string{"stray: ", "does not say"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var warnings log
			_, err := asFile(c.data, warnings.options()).Verify(t.Context(), archive.VerifyOptions{Against: disk, Complete: true})
			wantError(t, err, c.want)
			warnings.says(t, c.says...)
		})
	}
}

func TestVerifyOfAPrefixThatIsNotThere(t *testing.T) {
	_, err := asFile(write(t, stored(0), files{"a/f": ""}), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: t.TempDir(), Prefix: "b"})
	wantError(t, err, archive.ErrNoMatch)
}

func TestAnArchiveIsNoStrayInItsOwnFolder(t *testing.T) {
	dir := plant(t, files{"f": "x"})
	data, opts := packPaths(t, dir, "."), archive.VerifyOptions{Against: dir, Complete: true}
	name := filepath.Join(dir, "any name")
	check(t, os.WriteFile(name, data, 0o600))
	r, err := archive.Open(name, archive.Options{})
	check(t, err)
	_, err = r.Verify(t.Context(), opts)
	check(t, err)
	check(t, r.Close())

	// From a pipe, only its size and its ending can tell.
	check(t, os.Rename(name, name+".dcar"))
	out, in, err := os.Pipe()
	check(t, err)
	defer out.Close()
	go func() {
		_, _ = in.Write(data)
		in.Close()
	}()
	_, err = archive.NewReader(out, archive.Options{}).Verify(t.Context(), opts)
	check(t, err)
}
