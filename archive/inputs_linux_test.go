package archive_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
)

func TestADryRunForetellsThePack(t *testing.T) {
	source, data := linkedTree(t)
	describe := func(e archive.Entry) string { return fmt.Sprint(e.Path, e.Type, e.Target, e.Size, e.Mode, e.Owner) }
	var got, want []string
	entries, err := list(t, asFile(data, archive.Options{}))
	check(t, err)
	for _, e := range entries {
		want = append(want, describe(e))
	}
	opts := archive.PackOptions{Dir: source, DryRun: true}
	opts.Visit = func(e archive.Entry) { got = append(got, describe(e)) }
	if out, err := pack(t, opts, "."); err != nil || len(out) > 0 || !slices.Equal(got, want) || int(entries[0].Owner.UID) != os.Geteuid() {
		t.Errorf("got %q, %d bytes and %v, want %q", got, len(out), err, want)
	}
}

func TestProgressCountsNeitherHolesNorHardLinks(t *testing.T) {
	dir := plant(t, files{"a": noise(1, 500_000)})
	check(t, os.Link(dir+"/a", dir+"/b"))
	plantSparse(t, dir+"/holes", 1<<20)
	if total := firstTotal(t, archive.PackOptions{Dir: dir}, "."); total != 500_000 {
		t.Errorf("the total is %d", total)
	}
}

func TestADenseFileIsNotSearchedForHoles(t *testing.T) {
	seekAs(t, func(file *os.File, offset int64, whence int) (int64, error) {
		t.Error("it is searched")
		return file.Seek(offset, whence)
	})
	packAll(t, plant(t, files{"f": noise(1, 10_000)}), stored(0))
}

func TestAddPassesOverHardLinksThatHaveNotChanged(t *testing.T) {
	source, data := linkedTree(t)
	name := onDisk(t, data)
	if summary, err := archive.Add(t.Context(), name, []string{"."}, archive.PackOptions{Dir: source}); err != nil || summary.Entries > 0 {
		t.Errorf("got %+v and %v", summary, err)
	}
}

func TestAddFollowsAHardLinkToItsNewTarget(t *testing.T) {
	dir := plant(t, files{"a": "same", "b": "same"})
	check(t, os.Link(dir+"/a", dir+"/link"))
	opts := archive.PackOptions{WriteOptions: archive.WriteOptions{Codec: "store", ModTime: time.Unix(1000, 0)}, Dir: dir}
	name := onDisk(t, packAll(t, dir, opts.WriteOptions))
	check(t, errors.Join(os.Remove(dir+"/link"), os.Link(dir+"/b", dir+"/link")))
	_, err := archive.Add(t.Context(), name, []string{"."}, opts)
	check(t, err)
	entries, err := list(t, asFile(bytesOf(t, name), archive.Options{}))
	if err != nil || len(entries) != 3 || entries[2].Path != "link" || entries[2].Target != "b" {
		t.Errorf("got %+v and %v", entries, err)
	}
}

func TestDereferencingTakesTheAttributesOfTheTarget(t *testing.T) {
	dir, out := plant(t, files{"f": "x"}), t.TempDir()
	setXattr(t, dir+"/f", "user.a", "1")
	check(t, os.Symlink("f", dir+"/link"))
	data, err := pack(t, archive.PackOptions{Dir: dir, Dereference: true, Xattrs: true}, "link")
	check(t, err)
	_, err = unpack(t, asFile, data, out, archive.UnpackOptions{})
	check(t, err)
	wantFiles(t, xattrsUnder(t, out), files{"link user.a": "1"})
}

func TestAForbiddenWordIsPlacedAfterTheHolesBeforeIt(t *testing.T) {
	dir := plant(t, files{"words": "data\n"})
	plantSparse(t, dir+"/f", 1<<20+4, 1<<20)
	_, err := pack(t, archive.PackOptions{WriteOptions: archive.WriteOptions{Codec: "extended:antidict=" + dir + "/words"}, Dir: dir}, "f")
	if err == nil || !strings.HasSuffix(err.Error(), "offset 1048576") {
		t.Errorf("got %v", err)
	}
}
