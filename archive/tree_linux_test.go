package archive_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cespare/xxhash/v2"
	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// describeTree returns all that must come back of what is under dir.
func describeTree(t *testing.T, dir string) files {
	t.Helper()
	tree := files{}
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err != nil || path == dir {
			return err
		}
		stat := info.Sys().(*syscall.Stat_t)
		target, _ := os.Readlink(path)
		line := fmt.Sprint(info.Mode(), info.ModTime().UnixNano(), stat.Uid, stat.Gid, stat.Nlink, target)
		if info.Mode().IsRegular() {
			data, err := os.ReadFile(path)
			check(t, err)
			line += fmt.Sprint(xxhash.Sum64(data), stat.Blocks*512 < stat.Size/2)
		}
		tree[path[len(dir)+1:]] = line
		return nil
	}))
	return tree
}

// plantSparse makes a file with a few bytes at each of the offsets.
func plantSparse(t *testing.T, path string, size int64, offsets ...int64) {
	t.Helper()
	file, err := os.Create(path)
	check(t, err)
	for _, offset := range offsets {
		_, err := file.WriteAt([]byte("data"), offset)
		check(t, err)
	}
	check(t, file.Truncate(size))
	check(t, file.Close())
}

func awkwardTree(t *testing.T) string {
	content := files{strings.Repeat("deep/", 60) + "leaf": "", "locked/file": "1", "old": "2", "file": "3", "script": "4"}
	for _, name := range []string{
		"caf\xe9", "\xb2\xe2/\xce\xc4", "caf\u00e9", "cafe\u0301", "readme", "README", "-", " spaced ", "two\nlines",
		"\x1b[31mred", `back\slash`, "c:drive", "[x]*?", "..a", strings.Repeat("n", 255),
	} {
		content[name] = name
	}
	dir := plant(t, content)
	in := func(name string) string { return filepath.Join(dir, name) }
	for name, target := range (files{"up": "../x", "absolute": "/no/such/place", "dangling": "gone", "loop": "loop", "bytes": "caf\xe9"}) {
		check(t, os.Symlink(target, in(name)))
	}
	plantSparse(t, in("sparse"), 3<<20, 0, 1<<20, 1<<20+8192)
	plantSparse(t, in("all-hole"), 1<<20)
	check(t, os.Link(in("file"), in("hard")))
	check(t, os.Link(in("dangling"), in("hard-to-dangling")))
	check(t, unix.Mkfifo(in("fifo"), 0o640))
	check(t, os.Mkdir(in("empty"), 0o700))
	check(t, os.Chmod(in("empty"), 0o777|fs.ModeSticky))
	check(t, os.Chmod(in("script"), 0o777))
	check(t, os.Chmod(in("locked/file"), 0o400))
	check(t, os.Chmod(in("locked"), 0o555))
	check(t, os.Chtimes(in("old"), time.Time{}, time.Unix(-400*86400, 5)))
	t.Cleanup(func() { _ = os.Chmod(in("locked"), 0o755) })
	return dir
}

func TestAwkwardTree(t *testing.T) {
	source := awkwardTree(t)
	for _, opts := range []archive.WriteOptions{{}, stored(3000)} {
		data := packAll(t, source, opts)
		bothWays(t, func(t *testing.T, open opener) {
			dir := t.TempDir()
			t.Cleanup(func() { _ = os.Chmod(filepath.Join(dir, "locked"), 0o755) })
			for _, overwrite := range []bool{false, true} {
				warnings, err := unpack(t, open, data, dir, archive.UnpackOptions{Overwrite: overwrite})
				check(t, err)
				warnings.want(t, archive.WarnNotice)
				wantFiles(t, describeTree(t, dir), describeTree(t, source))
			}
			_, err := open(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: dir})
			check(t, err)
		})
	}
}

// Reading or writing a terabyte of holes would outlast the test's deadline.
func TestHugeSparseFile(t *testing.T) {
	const size = 1 << 40
	source, dir := t.TempDir(), t.TempDir()
	plantSparse(t, filepath.Join(source, "f"), size, size/2)
	data := packAll(t, source, archive.WriteOptions{})
	_, err := unpack(t, asPipe, data, dir, archive.UnpackOptions{})
	check(t, err)
	var stat unix.Stat_t
	if err := unix.Stat(filepath.Join(dir, "f"), &stat); err != nil || stat.Size != size || stat.Blocks > 1<<13 {
		t.Errorf("%d bytes in %d blocks: %v", stat.Size, stat.Blocks, err)
	}
	_, err = asFile(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: source})
	check(t, err)
	plantSparse(t, filepath.Join(source, "f"), size, size/4, size/2)
	_, err = asFile(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: source})
	wantError(t, err, archive.ErrDiffers)
}

func TestSocketsAndDevicesAreSkipped(t *testing.T) {
	dir := plant(t, files{"f": "x"})
	check(t, unix.Mknod(filepath.Join(dir, "socket"), unix.S_IFSOCK|0o600, 0))
	var warnings log
	opts := archive.PackOptions{Dir: dir}
	opts.Options = warnings.options()
	data, err := pack(t, opts, ".", os.DevNull)
	wantError(t, err, archive.ErrSkipped)
	if warnings.want(t, archive.WarnSkipped, dir+"/socket", os.DevNull); !slices.Equal(pathsOf(t, data), []string{"f"}) {
		t.Errorf("stored %q", pathsOf(t, data))
	}
}

func TestNothingIsWrittenThroughASymlink(t *testing.T) {
	outside, dir := plant(t, files{"file": "outside"}), plant(t, files{"real/file": "inside"})
	before := describeTree(t, outside)
	check(t, os.Symlink(outside, filepath.Join(dir, "old")))
	check(t, os.Symlink(outside, filepath.Join(dir, "old-folder")))
	check(t, os.Symlink(outside+"/file", filepath.Join(dir, "old-file")))
	data := craft(t, unitOf(storedBlock("123456"),
		format.Entry{Type: format.TypeSymlink, Path: "new", Target: outside},
		format.Entry{Type: format.TypeSymlink, Path: "near", Target: "real"},
		format.Entry{Type: format.TypeDir, Path: "new"},
		format.Entry{Path: "new/file", Length: 1, Mode: 0o600},
		format.Entry{Path: "near/file", Length: 1},
		format.Entry{Path: "old/file", Length: 1},
		format.Entry{Path: "old-file", Length: 1, Mode: 0o600},
		format.Entry{Type: format.TypeDir, Path: "old-folder", Mode: 0o700},
		format.Entry{Path: "old-folder/file", Length: 2, Mode: 0o600},
		format.Entry{Type: format.TypeHardLink, Path: "hard", Target: "new/file"}))
	warnings, err := unpack(t, asPipe, data, dir, archive.UnpackOptions{Overwrite: true})
	wantError(t, err, archive.ErrIncomplete)
	warnings.want(t, archive.WarnFailed, "new", "new/file", "near/file", "old/file")
	wantFiles(t, describeTree(t, outside), before)
	wantFiles(t, harvest(t, dir), files{"real/file": "inside", "old-file": "4", "old-folder/file": "56", "hard": "1"})
}

// A hard link made behind the unpacker's back stands in for a disk that ignores case.
func TestNamesThatTheDiskTakesForOne(t *testing.T) {
	dir, creates := t.TempDir(), 0
	intercept(t, func(operation string) error {
		if operation == "create" {
			if creates++; creates == 2 {
				return os.Link(filepath.Join(dir, "README"), filepath.Join(dir, "readme"))
			}
		}
		return nil
	})
	warnings, err := unpack(t, asFile, write(t, stored(0), files{"README": "1", "readme": "2"}), dir, archive.UnpackOptions{Overwrite: true})
	wantError(t, err, archive.ErrIncomplete)
	warnings.want(t, archive.WarnFailed, "readme")
	wantFiles(t, harvest(t, dir), files{"README": "1", "readme": "1"})
}

// dropRoot runs the rest of the test without root's rights. Call it before TempDir.
func dropRoot(t *testing.T) {
	if os.Geteuid() == 0 {
		check(t, syscall.Seteuid(65534))
		t.Cleanup(func() { check(t, syscall.Seteuid(0)) })
	}
}

func TestReadOnlyFolderWithoutRoot(t *testing.T) {
	dropRoot(t)
	TestAwkwardTree(t)
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	dropRoot(t)
	dir := plant(t, files{"closed/f": "1", "open": "2", "secret": "3"})
	check(t, os.Chmod(dir+"/closed", 0))
	check(t, os.Chmod(dir+"/secret", 0))
	t.Cleanup(func() { _ = os.Chmod(dir+"/closed", 0o755) })
	var warnings log
	opts := archive.PackOptions{Dir: dir}
	opts.Options = warnings.options()
	data, err := pack(t, opts, "closed", "open", "secret")
	wantError(t, err, archive.ErrSkipped)
	if warnings.want(t, archive.WarnSkipped, dir+"/closed", dir+"/secret"); !slices.Equal(pathsOf(t, data), []string{"closed", "open"}) {
		t.Errorf("stored %q", pathsOf(t, data))
	}
}

func TestSetUIDComesOnlyWithTheOwner(t *testing.T) {
	data := craft(t, unitOf(storedBlock("12"),
		format.Entry{Path: "owned", Length: 1, Mode: 0o6755, HasOwner: true, UID: 12, GID: 34},
		format.Entry{Path: "unowned", Length: 1, Mode: 0o6755}))
	test := func(t *testing.T) {
		dir := t.TempDir()
		_, err := unpack(t, asFile, data, dir, archive.UnpackOptions{})
		check(t, err)
		var owned, unowned unix.Stat_t
		check(t, unix.Stat(dir+"/owned", &owned))
		check(t, unix.Stat(dir+"/unowned", &unowned))
		restored := owned.Uid == 12 && owned.Gid == 34
		if restored != (os.Geteuid() == 0) || restored != (owned.Mode&0o6000 != 0) || unowned.Mode&0o7777 != 0o755 {
			t.Errorf("modes %o and %o, owner %d", owned.Mode, unowned.Mode, owned.Uid)
		}
	}
	t.Run("as is", test)
	t.Run("without root", func(t *testing.T) {
		dropRoot(t)
		test(t)
	})
}

func TestReplacingAnArchiveKeepsItsModeAndLinks(t *testing.T) {
	dir, source := plant(t, files{"real": "old"}), plant(t, files{"f": "x"})
	check(t, os.Chmod(dir+"/real", 0o600))
	check(t, os.Symlink("real", dir+"/link"))
	_, err := archive.PackFile(t.Context(), dir+"/link", []string{"."}, archive.PackOptions{Dir: source, Overwrite: true})
	check(t, err)
	wantFiles(t, harvest(t, dir), files{"real": string(packAll(t, source, archive.WriteOptions{}))})
	if info, err := os.Stat(dir + "/real"); err != nil || info.Mode() != 0o600 {
		t.Errorf("%v, %v", info, err)
	}
}

func TestPackingIntoAFIFOLeavesIt(t *testing.T) {
	name, source := filepath.Join(t.TempDir(), "fifo"), plant(t, files{"f": "x"})
	check(t, unix.Mkfifo(name, 0o600))
	read := make(chan []byte)
	go func() {
		data, _ := os.ReadFile(name)
		read <- data
	}()
	_, err := archive.PackFile(t.Context(), name, []string{"."}, archive.PackOptions{Dir: source})
	if check(t, err); !bytes.Equal(<-read, packAll(t, source, archive.WriteOptions{})) || disk.CheckFree(name) != nil {
		t.Error("the archive did not go through the FIFO")
	}
}

func TestAnInputBelowAStoredSymlinkIsSkipped(t *testing.T) {
	dir := plant(t, files{"real/f": "content"})
	check(t, os.Symlink("real", filepath.Join(dir, "link")))
	for _, paths := range [][]string{{"link", "link/f", "real"}, {"link/f", "link", "real"}} {
		var warnings log
		opts := archive.PackOptions{WriteOptions: stored(0), Dir: dir}
		opts.Options = warnings.options()
		data, err := pack(t, opts, paths...)
		wantError(t, err, archive.ErrSkipped)
		warnings.want(t, archive.WarnSkipped, "link/f")
		_, err = unpack(t, asFile, data, t.TempDir(), archive.UnpackOptions{})
		check(t, err)
	}
}
