package archive_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

const (
	accessACL, defaultACL = "system.posix_acl_access", "system.posix_acl_default"
	// sharedACL gives rw- to the owner, user 4712 and the mask, and nothing to the group.
	sharedACL = "\x02\x00\x00\x00" + "\x01\x00\x06\x00\xff\xff\xff\xff" + "\x02\x00\x06\x00\x68\x12\x00\x00" +
		"\x04\x00\x00\x00\xff\xff\xff\xff" + "\x10\x00\x06\x00\xff\xff\xff\xff" + "\x20\x00\x00\x00\xff\xff\xff\xff"
	// rawSockets is the capability CAP_NET_RAW, permitted.
	rawSockets = "\x00\x00\x00\x02\x00\x20\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
)

func setXattr(t *testing.T, path, name, value string) {
	t.Helper()
	if err := unix.Lsetxattr(path, name, []byte(value), 0); errors.Is(err, errors.ErrUnsupported) {
		t.Skipf("the file system takes no %s", name)
	} else {
		check(t, err)
	}
}

// xattrsUnder returns the values by path and name.
func xattrsUnder(t *testing.T, dir string) files {
	t.Helper()
	found, buffer := files{}, make([]byte, 64<<10)
	check(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
		n, err := unix.Llistxattr(path, buffer)
		for name := range strings.FieldsFuncSeq(string(buffer[:max(0, n)]), func(r rune) bool { return r == 0 }) {
			if n, err := unix.Lgetxattr(path, name, buffer); err == nil && name != "security.selinux" {
				found[strings.TrimPrefix(path, dir+"/")+" "+name] = string(buffer[:n])
			}
		}
		return err
	}))
	return found
}

func attributedTree(t *testing.T) (source string, data []byte) {
	source = tempDir(t)
	check(t, os.CopyFS(source, os.DirFS(plant(t, files{"d/plain": "1", "d/shared": noise(1, 250), "locked": "2"}))))
	setXattr(t, source+"/d", defaultACL, sharedACL)
	setXattr(t, source+"/d", "user.empty", "")
	setXattr(t, source+"/d/shared", accessACL, sharedACL)
	setXattr(t, source+"/locked", "user.bytes", noise(2, 300))
	check(t, errors.Join(os.Link(source+"/locked", source+"/twin"), os.Chmod(source+"/locked", 0o400), os.Chmod(source+"/d", 0o500)))
	data, err := pack(t, archive.PackOptions{WriteOptions: stored(100), Dir: source, Xattrs: true}, ".")
	check(t, err)
	return source, data
}

func TestXattrsComeBack(t *testing.T) {
	dropRoot(t)
	source, data := attributedTree(t)
	bothWays(t, func(t *testing.T, open opener) {
		dir := tempDir(t)
		for _, opts := range []archive.UnpackOptions{selecting("d/shared"), {SkipExisting: true}, {Overwrite: true}} {
			warnings, err := unpack(t, open, data, dir, opts)
			check(t, err)
			warnings.want(t, archive.WarnNotice)
		}
		wantFiles(t, xattrsUnder(t, dir), xattrsUnder(t, source))
		wantFiles(t, describeTree(t, dir), describeTree(t, source))
	})
	dir := t.TempDir()
	_, err := unpack(t, asFile, data, dir, selecting("twin"))
	check(t, err)
	wantFiles(t, xattrsUnder(t, dir), files{"twin user.bytes": noise(2, 300)})
}

func TestWithoutItsACLAFileGivesItsGroupNoMore(t *testing.T) {
	_, data := attributedTree(t)
	for i, opts := range []archive.UnpackOptions{{NoXattrs: true}, {NoSamePermissions: true}, {}} {
		if i == 2 {
			intercept(t, func(operation string) error {
				return map[string]error{"setxattr": syscall.ENOTSUP}[operation]
			})
		}
		dir := tempDir(t)
		warnings, err := unpack(t, asFile, data, dir, opts)
		check(t, err)
		info, err := os.Stat(dir + "/d/shared")
		if err != nil || info.Mode() != 0o600 || xattrsUnder(t, dir)["d/shared "+accessACL] != "" || (len(*warnings) > 0) != (i == 2) {
			t.Errorf("%+v: mode %v, %q, %v", opts, info.Mode(), *warnings, err)
		}
	}
}

func TestPrivilegedXattrsComeBackOnlyForRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can set them")
	}
	source := plant(t, files{"f": "x"})
	check(t, errors.Join(os.Chown(source+"/f", 12, 34), os.Symlink("f", source+"/link")))
	setXattr(t, source+"/f", "security.capability", rawSockets)
	setXattr(t, source+"/f", "user.a", "1")
	setXattr(t, source+"/link", "trusted.a", "2")
	data, err := pack(t, archive.PackOptions{Dir: source, Xattrs: true}, ".")
	check(t, err)
	for name, opts := range map[string]archive.UnpackOptions{"root": {}, "no same owner": {NoSameOwner: true}, "user": {}} {
		t.Run(name, func(t *testing.T) {
			want, notices := files{"f user.a": "1"}, []string{""}
			switch name {
			case "root":
				want, notices = xattrsUnder(t, source), nil
			case "user":
				dropRoot(t)
			}
			dir := t.TempDir()
			warnings, err := unpack(t, asPipe, data, dir, opts)
			check(t, err)
			warnings.want(t, archive.WarnNotice, notices...)
			wantFiles(t, xattrsUnder(t, dir), want)
		})
	}
}

func TestVerifyComparesXattrs(t *testing.T) {
	source, data := attributedTree(t)
	differing := func(data []byte) []string {
		var warnings log
		_, _ = asPipe(data, warnings.options()).Verify(t.Context(), archive.VerifyOptions{Against: source, Complete: true})
		return warnings.paths(archive.WarnDiffers)
	}
	var warnings log
	without := packAll(t, source, archive.WriteOptions{Options: warnings.options()})
	if got := slices.Concat(differing(data), differing(without)); len(got) > 0 || len(warnings) != 1 || !warnings[0].Important() {
		t.Errorf("%q differ, and pack without attributes said %q", got, warnings)
	}
	check(t, errors.Join(os.Chmod(source+"/locked", 0o600), unix.Removexattr(source+"/d/shared", accessACL)))
	setXattr(t, source+"/d/plain", "user.new", "1")
	setXattr(t, source+"/locked", "user.bytes", "other")
	if got := differing(data); !slices.Equal(got, []string{"d/plain", "d/shared", "locked"}) {
		t.Errorf("%q differ", got)
	}
}

func TestDamageToXattrsIsReportedAndLosesNoFile(t *testing.T) {
	source, data := attributedTree(t)
	record := recordsOf(t, data, format.KindXattrs)[0]
	for _, at := range []int64{record.Offset + 5, record.BodyOffset + 20} {
		bothWays(t, func(t *testing.T, open opener) {
			for _, opts := range []archive.UnpackOptions{{}, selecting("*")} {
				dir := tempDir(t)
				_, err := unpack(t, open, flipped(data, at), dir, opts)
				wantError(t, err, archive.ErrDamaged)
				wantFiles(t, harvest(t, dir), harvest(t, source))
			}
			wantError(t, verify(t, open(flipped(data, at), archive.Options{}), true), archive.ErrDamaged)
		})
	}
}

func TestManyXattrsTakeSeveralRecords(t *testing.T) {
	source, dir := plant(t, numbered(100, 1)), t.TempDir()
	for i := range 100 {
		setXattr(t, fmt.Sprintf("%s/f%03d", source, i), "user.a", noise(byte(i%2), 3000))
	}
	opts := archive.PackOptions{WriteOptions: archive.WriteOptions{Codec: "store", Recovery: 5}, Dir: source, Xattrs: true}
	data, err := pack(t, opts, ".")
	check(t, err)
	_, err = unpack(t, asFile, data, dir, selecting("f*"))
	if check(t, err); len(recordsOf(t, data, format.KindXattrs)) < 2 {
		t.Error("they are all in one record")
	}
	wantFiles(t, xattrsUnder(t, dir), xattrsUnder(t, source))
}

func TestAddAndRemoveKeepXattrs(t *testing.T) {
	source, data := attributedTree(t)
	name, dir := plant(t, files{"a.dcar": string(data)})+"/a.dcar", tempDir(t)
	check(t, errors.Join(os.WriteFile(source+"/d/shared", []byte("changed"), 0), os.WriteFile(source+"/new", nil, 0o600), os.Remove(source+"/locked")))
	setXattr(t, source+"/new", "user.a", "1")
	_, err := archive.Add(t.Context(), name, []string{"d", "new"}, archive.PackOptions{Dir: source})
	check(t, err)
	_, err = archive.Remove(t.Context(), name, archive.RemoveOptions{Selection: archive.Selection{Patterns: []string{"locked"}}})
	check(t, err)
	data, _ = os.ReadFile(name)
	_, err = unpack(t, asPipe, data, dir, archive.UnpackOptions{})
	check(t, err)
	wantFiles(t, xattrsUnder(t, dir), xattrsUnder(t, source))
}

func TestAnEditedArchiveKeepsItsOwnACL(t *testing.T) {
	name := onDisk(t, write(t, stored(0), files{"a": "1", "b": "2"}))
	setXattr(t, name, accessACL, sharedACL)
	setXattr(t, name, "user.note", "kept")
	want := xattrsUnder(t, filepath.Dir(name))
	check(t, remove(t, name, "a"))
	wantFiles(t, xattrsUnder(t, filepath.Dir(name)), want)
}

func TestAFileWhoseXattrsWereLostDoesNotDiffer(t *testing.T) {
	source := plant(t, numbered(100, 1))
	for i := range 100 {
		setXattr(t, fmt.Sprintf("%s/f%03d", source, i), "user.a", noise(1, 3000))
	}
	data := must(pack(t, archive.PackOptions{WriteOptions: stored(0), Dir: source, Xattrs: true}, "."))
	warnings, err := compareWith(t, flipped(data, recordsOf(t, data, format.KindXattrs)[0].BodyOffset), source, false)
	wantError(t, err, archive.ErrDamaged)
	warnings.want(t, archive.WarnDiffers)
}

func TestTheFileSystemGivesXattrs(t *testing.T) {
	_, data := attributedTree(t)
	info := must(must(fs.ReadDir(must(asFile(data, archive.Options{}).FS(t.Context())), "."))[1].Info())
	if got := info.(interface{ Extras() disk.Extras }).Extras().Xattrs; !slices.Equal(got, []format.Xattr{{Name: "user.bytes", Value: noise(2, 300)}}) {
		t.Errorf("got %q", got)
	}
}

func TestAnACLThatForbidsWritingIsSetLast(t *testing.T) {
	dropRoot(t)
	source, dir := plant(t, files{"f": "x"}), t.TempDir()
	setXattr(t, source+"/f", "user.a", "1")
	setXattr(t, source+"/f", accessACL, strings.Replace(sharedACL, "\x01\x00\x06", "\x01\x00\x04", 1))
	warnings := must(unpack(t, asFile, must(pack(t, archive.PackOptions{Dir: source, Xattrs: true}, ".")), dir, archive.UnpackOptions{}))
	warnings.says(t)
	wantFiles(t, xattrsUnder(t, dir), xattrsUnder(t, source))
}
