package archive_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/antidictionary/dcar/archive"
)

func TestTwoFoldersOfOneNameAreMerged(t *testing.T) {
	dir := plant(t, files{"d/far": "", "here/d/near": ""})
	if got := pathsOf(t, packPaths(t, filepath.Join(dir, "here"), "d", "../d")); !slices.Equal(got, []string{"d", "d/near", "d/far"}) {
		t.Errorf("stored %q", got)
	}
}

func TestAnAbsoluteExcludeTakesANamedInput(t *testing.T) {
	dir := plant(t, files{"a": "", "b": ""})
	data, err := pack(t, archive.PackOptions{Dir: dir, Exclude: []string{filepath.Join(dir, "a")}}, "a", "b")
	if got := pathsOf(t, data); err != nil || !slices.Equal(got, []string{"b"}) {
		t.Errorf("stored %q: %v", got, err)
	}
}

func TestOnlyANamedCacheIsWorthAnImportantNotice(t *testing.T) {
	dir := plant(t, files{"cache/CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55", "cache/f": ""})
	for path, important := range map[string]bool{".": false, "cache": true} {
		var warnings log
		_, err := pack(t, archive.PackOptions{WriteOptions: archive.WriteOptions{Options: warnings.options()}, Dir: dir, ExcludeCaches: true}, path)
		if warnings.says(t, "tagged as a cache"); err != nil || warnings[0].Important() != important {
			t.Errorf("%s: important is not %v: %v", path, important, err)
		}
	}
}

func TestStandardInputHasTheLatestTimeThatIsAllowed(t *testing.T) {
	opts := archive.WriteOptions{ModTime: time.Unix(1000, 0), ClampModTime: true}
	data, err := pack(t, archive.PackOptions{WriteOptions: opts, Stdin: strings.NewReader("x")}, "-")
	check(t, err)
	if entries, err := list(t, asFile(data, archive.Options{})); err != nil || entries[0].ModTime.Unix() != 1000 {
		t.Errorf("got %+v and %v", entries, err)
	}
}

func TestAnArchiveDoesNotReplaceItsStandardInput(t *testing.T) {
	dir := plant(t, files{"f": "precious"})
	in, err := os.Open(filepath.Join(dir, "f"))
	check(t, err)
	defer in.Close()
	if _, err := archive.PackFile(t.Context(), in.Name(), []string{"-"}, archive.PackOptions{Stdin: in, Overwrite: true}); err == nil {
		t.Error("no error")
	}
	wantFiles(t, harvest(t, dir), files{"f": "precious"})
}

// firstTotal returns the total of the first report of progress.
func firstTotal(t *testing.T, opts archive.PackOptions, paths ...string) int64 {
	t.Helper()
	var totals []int64
	opts.Codec, opts.Progress = "store", func(p archive.Progress) { totals = append(totals, p.Total) }
	_, err := pack(t, opts, paths...)
	check(t, err)
	return totals[0]
}

func TestProgressHasNoTotalIfOneInputIsAPipe(t *testing.T) {
	if total := firstTotal(t, archive.PackOptions{Dir: plant(t, files{"f": "text"}), Stdin: strings.NewReader("x")}, "f", "-"); total != -1 {
		t.Errorf("the total is %d", total)
	}
}

func TestAFileIsNoFolderOfOneWhoseNameGoesOnFromIt(t *testing.T) {
	if got := pathsOf(t, packPaths(t, plant(t, files{"a": "", "ab": ""}), "a", "ab")); len(got) != 2 {
		t.Errorf("stored %q", got)
	}
}

func TestProgressEndsCompleteThoughAFileIsSkipped(t *testing.T) {
	dir := plant(t, files{"a": "first", "b": "vanishes"})
	var last archive.Progress
	opts := archive.PackOptions{WriteOptions: stored(0), Dir: dir}
	opts.Visit = func(archive.Entry) { _ = os.Remove(filepath.Join(dir, "b")) }
	opts.Progress = func(p archive.Progress) { last = p }
	_, err := pack(t, opts, ".")
	if wantError(t, err, archive.ErrSkipped); last.Done != 5 || last.Total != 5 {
		t.Errorf("it ends at %+v", last)
	}
}

func TestAddFSOpensAndSortsOnlyFiles(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{CodecFor: []archive.CodecRule{{Pattern: "d", Codec: "store"}}})
	check(t, err)
	check(t, errors.Join(w.AddFS(fstest.MapFS{"d/f": {}, "dangling": {Mode: fs.ModeSymlink, Data: []byte("gone")}}), w.Close()))
	if got := pathsOf(t, out.Bytes()); !slices.Equal(got, []string{"d", "dangling", "d/f"}) {
		t.Errorf("stored %q", got)
	}
}

func TestLayoutSaysWhatWasPackedWhole(t *testing.T) {
	dir := plant(t, files{"d/e/f": ""})
	for _, path := range []string{".", "d"} {
		if layout, err := asFile(packPaths(t, dir, path), archive.Options{}).Layout(t.Context()); err != nil || !slices.Equal(layout.Whole, []string{path}) {
			t.Errorf("%s: %q, %v", path, layout.Whole, err)
		}
	}
}

func TestNoExcludeTakesTheTopFolder(t *testing.T) {
	data, err := pack(t, archive.PackOptions{Dir: plant(t, files{"f": ""}), Prefix: "top", Exclude: []string{"*"}}, ".")
	if got := pathsOf(t, data); err != nil || !slices.Equal(got, []string{"top"}) {
		t.Errorf("stored %q: %v", got, err)
	}
}

func TestAnExcludeOfEverythingDoesNotTakeTheTopAsAnInput(t *testing.T) {
	var warnings log
	opts := archive.PackOptions{Dir: plant(t, files{"f": ""}), Exclude: []string{"*"}}
	opts.Options = warnings.options()
	must(pack(t, opts, "."))
	warnings.says(t, "nothing is packed")
}
