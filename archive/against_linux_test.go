package archive_test

import (
	"errors"
	"os"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

func compareWith(t *testing.T, data []byte, dir string, complete bool) (*log, error) {
	warnings := &log{}
	_, err := asFile(data, warnings.options()).Verify(t.Context(), archive.VerifyOptions{Against: dir, Complete: complete})
	return warnings, err
}

func TestWhenASymlinkOnDiskMayStandForItsTarget(t *testing.T) {
	outside, dir := plant(t, files{"f": "x"}), t.TempDir()
	check(t, os.Symlink(outside, dir+"/link"))
	_, err := compareWith(t, packPaths(t, dir, "link/"), dir, true)
	check(t, err)

	dir = t.TempDir()
	check(t, os.Symlink(outside+"/f", dir+"/f"))
	_, err = compareWith(t, packPaths(t, outside, "f"), dir, false)
	wantError(t, err, archive.ErrDiffers)
	untold := craft(t, unitOf(storedBlock("x"), format.Entry{Path: "f", Length: 1}))
	for complete, want := range map[bool]error{false: nil, true: archive.ErrDiffers} {
		_, err = compareWith(t, untold, dir, complete)
		wantError(t, err, want)
	}
}

func TestVerifyComparesTheNamesOfOneSymlink(t *testing.T) {
	dir := t.TempDir()
	check(t, errors.Join(os.Symlink("here", dir+"/a"), os.Link(dir+"/a", dir+"/b")))
	data := packPaths(t, dir, ".")
	check(t, errors.Join(os.Remove(dir+"/b"), os.Symlink("there", dir+"/b")))
	warnings, _ := compareWith(t, data, dir, false)
	warnings.want(t, archive.WarnDiffers, "b")
}

func TestVerifyNamesAttributesThatWereNotPacked(t *testing.T) {
	dir := plant(t, files{"marked": "", "plain": ""})
	setXattr(t, dir+"/marked", "user.a", "1")
	warnings, err := compareWith(t, packPaths(t, dir, "."), dir, true)
	check(t, err)
	warnings.says(t, `which were not packed: "marked"`)
}
