package archive_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
)

func pathsOf(t *testing.T, data []byte) (paths []string) {
	t.Helper()
	entries, err := list(t, asFile(data, archive.Options{}))
	check(t, err)
	for _, e := range entries {
		paths = append(paths, e.Path)
	}
	return paths
}

func TestStoredPaths(t *testing.T) {
	dir := plant(t, files{"d/e/f": "1", "d/g": "2", "g": "3"})
	for _, c := range []struct {
		dir         string
		paths, want []string
		notices     int
	}{
		{"d", []string{"."}, []string{"e", "e/f", "g"}, 0},
		{"", []string{"./d//e/", "g"}, []string{"d/e", "d/e/f", "g"}, 0},
		{"d/e", []string{"../g", "../e"}, []string{"g", "e", "e/f"}, 1},
		{"", []string{"d/e/f", "d", "d"}, []string{"d/e/f", "d", "d/e", "d/g"}, 0},
	} {
		var warnings log
		opts := archive.PackOptions{Dir: filepath.Join(dir, c.dir)}
		opts.Options = warnings.options()
		data, err := pack(t, opts, c.paths...)
		if got := pathsOf(t, data); err != nil || !slices.Equal(got, c.want) || len(warnings) != c.notices {
			t.Errorf("%q: stored %q, with %q and %v", c.paths, got, warnings, err)
		}
	}
	_, err := pack(t, archive.PackOptions{Dir: filepath.Join(dir, "d")}, "g", "../g")
	wantError(t, err, archive.ErrSkipped)
}

func TestAMissingPathStopsAllWork(t *testing.T) {
	data, err := pack(t, archive.PackOptions{Dir: plant(t, files{"f": "x"})}, "f", "missing")
	if wantError(t, err, fs.ErrNotExist); len(data) > 0 || !strings.Contains(err.Error(), "missing") {
		t.Errorf("wrote %d bytes; error: %v", len(data), err)
	}
}

func TestExcludeInAnotherNormalForm(t *testing.T) {
	dir := plant(t, files{"d/cafe\u0301/f": "1", "d/the\u0301": "2", "d/x.o": "3"})
	data, err := pack(t, archive.PackOptions{Dir: dir, Exclude: []string{"caf\u00e9", "*.o"}}, "d")
	if got := pathsOf(t, data); err != nil || !slices.Equal(got, []string{"d", "d/the\u0301"}) {
		t.Errorf("stored %q: %v", got, err)
	}
}

func TestStandardInput(t *testing.T) {
	text := prose(1, 2500)
	opts := archive.PackOptions{WriteOptions: archive.WriteOptions{BlockSize: 1000}, Stdin: strings.NewReader(text), StdinName: "d/in"}
	data, err := pack(t, opts, "-")
	check(t, err)
	got, err := walk(t, asPipe(data, archive.Options{}))
	check(t, err)
	wantFiles(t, got, files{"d/in": text})
	_, err = pack(t, opts, "-", "-")
	wantError(t, err, archive.ErrOption)
}

func TestReadPaths(t *testing.T) {
	for input, separator := range map[string]byte{
		"a b\r\n\n-c": '\n', "a b\x00-c\x00": 0, "\ufeffa b\n-c\n": '\n', "\xff\xfea\x00 \x00b\x00\n\x00-\x00c\x00": '\n',
	} {
		if got, err := archive.ReadPaths(strings.NewReader(input), separator); err != nil || !slices.Equal(got, []string{"a b", "-c"}) {
			t.Errorf("%q: %q, %v", input, got, err)
		}
	}
	_, err := archive.ReadPaths(strings.NewReader("a\x00b\x00"), '\n')
	wantError(t, err, archive.ErrOption)
}

func TestTheArchiveAmongItsInputs(t *testing.T) {
	dir := plant(t, files{"f": "precious"})
	packTo := func(name string, paths ...string) error {
		_, err := archive.PackFile(t.Context(), filepath.Join(dir, name), paths, archive.PackOptions{Dir: dir, Overwrite: true})
		return err
	}
	for _, paths := range [][]string{{"."}, {"."}, {"a.dcar", "f"}} {
		check(t, packTo("a.dcar", paths...))
		if got := pathsOf(t, []byte(harvest(t, dir)["a.dcar"])); !slices.Equal(got, []string{"f"}) {
			t.Errorf("%q: stored %q", paths, got)
		}
	}
	before := harvest(t, dir)
	if packTo("f", "f") == nil || packTo("f", "f", "a.dcar") == nil || packTo("a.dcar", "a.dcar") == nil || packTo("f", ".") == nil {
		t.Error("an input was replaced")
	}
	_, err := archive.PackFile(t.Context(), filepath.Join(dir, "a.dcar"), []string{dir}, archive.PackOptions{})
	wantError(t, err, fs.ErrExist)
	wantFiles(t, harvest(t, dir), before)

	out, err := os.Create(filepath.Join(dir, "a.dcar"))
	check(t, err)
	summary, err := archive.Pack(t.Context(), out, []string{"."}, archive.PackOptions{Dir: dir})
	if check(t, out.Close()); err != nil || summary.Entries != 1 {
		t.Errorf("into an open file: %+v, %v", summary, err)
	}
}

// Each change strikes when the first block is coded, while the file is being read.
func TestFilesThatChange(t *testing.T) {
	original := noise(1, 100_000)
	for name, c := range map[string]struct {
		change func(path string) error
		want   string
	}{
		"grows":   {func(path string) error { return os.Truncate(path, 200_000) }, original},
		"shrinks": {func(path string) error { return os.Truncate(path, 90_000) }, original[:90_000]},
		"touched": {func(path string) error { return os.Chtimes(path, time.Time{}, time.Unix(9, 0)) }, original},
	} {
		t.Run(name, func(t *testing.T) {
			dir := plant(t, files{"a": original, "b": "vanishes", "c": "stays"})
			var warnings log
			opts := archive.PackOptions{WriteOptions: stored(1000), Dir: dir}
			opts.Options = warnings.options()
			opts.Threads = 1
			opts.Progress = func(p archive.Progress) {
				if p.Done > 0 && os.Remove(filepath.Join(dir, "b")) == nil {
					if err := c.change(filepath.Join(dir, "a")); err != nil {
						t.Error(err)
					}
				}
			}
			data, err := pack(t, opts, "a", "b", "c")
			wantError(t, err, archive.ErrSkipped)
			warnings.want(t, archive.WarnChanged, filepath.ToSlash(dir)+"/a")
			warnings.want(t, archive.WarnSkipped, filepath.ToSlash(dir)+"/b")
			got, err := walk(t, asFile(data, archive.Options{}))
			check(t, err)
			wantFiles(t, got, files{"a": c.want, "c": "stays"})
		})
	}
}

func TestVerifyAgainst(t *testing.T) {
	content := files{"d/changed": noise(1, 250), "d/gone": "1", "d/longer": "2", "d/same": noise(2, 250), "d/shorter": "33"}
	data := packAll(t, plant(t, content), stored(100))
	_, err := asPipe(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: plant(t, content)})
	check(t, err)

	other := files{"d/changed": noise(1, 249) + "!", "d/longer": "22", "d/same": content["d/same"], "d/shorter": "3", "d/extra": ""}
	var warnings log
	_, err = asFile(data, warnings.options()).Verify(t.Context(), archive.VerifyOptions{Against: plant(t, other)})
	wantError(t, err, archive.ErrDiffers)
	warnings.want(t, archive.WarnDiffers, "d/changed", "d/gone", "d/longer", "d/shorter")
	warnings.want(t, archive.WarnNotice, "d/extra")
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// At 600 bytes each, half a million entries stay well within a gigabyte, garbage included.
func TestMemoryForEachEntryIsSmall(t *testing.T) {
	const count, most = 2000, 600
	dir := plant(t, numbered(count, 1))
	var before int64
	measure := archive.Options{Visit: func(e archive.Entry) {
		if e.Path == "f999" { // the last
			if each := (liveHeap() - before) / count; each > most {
				t.Errorf("%d bytes an entry", each)
			}
		}
	}}
	before = liveHeap()
	data := packAll(t, dir, archive.WriteOptions{Options: measure, Codec: "store", BlockSize: 100})
	before = liveHeap()
	summary, err := asFile(data, measure).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{})
	if err != nil || summary.Files != count {
		t.Errorf("%+v, %v", summary, err)
	}
}
