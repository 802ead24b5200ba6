package archive_test

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// tempDir is t.TempDir for a tree that has read-only folders.
func tempDir(t *testing.T) string {
	dir := t.TempDir()
	t.Cleanup(func() {
		_ = filepath.WalkDir(dir, func(path string, d fs.DirEntry, _ error) error {
			if d.IsDir() {
				return os.Chmod(path, 0o700)
			}
			return nil
		})
	})
	return dir
}

// linkedTree has folders of several modes, and hard links to each type that can have one.
func linkedTree(t *testing.T) (source string, data []byte) {
	source = tempDir(t)
	in := func(name string) string { return filepath.Join(source, name) }
	check(t, os.CopyFS(source, os.DirFS(plant(t, files{"top/private/long": noise(1, 250), "top/private/locked/short": "x", "z/other": "y"}))))
	check(t, os.Symlink("gone", in("top/soft")))
	check(t, unix.Mkfifo(in("top/fifo"), 0o640))
	for link, target := range (files{
		"z/long": "top/private/long", "z/long2": "top/private/long", "z/short": "top/private/locked/short", "z/soft": "top/soft", "z/fifo": "top/fifo",
	}) {
		check(t, os.Link(in(target), in(link)))
	}
	for path, mode := range map[string]fs.FileMode{"top": 0o751, "top/private": 0o700, "top/private/locked": 0o555, "z": 0o500} {
		check(t, os.Chtimes(in(path), time.Time{}, time.Unix(1e9, 5)))
		check(t, os.Chmod(in(path), mode))
	}
	return source, packAll(t, source, stored(100))
}

func selecting(patterns ...string) archive.UnpackOptions {
	return archive.UnpackOptions{Selection: archive.Selection{Patterns: patterns}}
}

func TestPartialUnpacksAddUpToAWholeOne(t *testing.T) {
	dropRoot(t)
	source, data := linkedTree(t)
	whole := describeTree(t, source)
	bothWays(t, func(t *testing.T, open opener) {
		dir := tempDir(t)
		for _, patterns := range [][]string{{"top/private/locked/short"}, {"z/other"}, {"top/private/long", "top/soft", "top/fifo"}, {"z/long*"}, {"z/{short,soft,fifo}"}} {
			warnings, err := unpack(t, open, data, dir, selecting(patterns...))
			check(t, err)
			warnings.want(t, archive.WarnNotice)
		}
		wantFiles(t, describeTree(t, dir), whole)
	})

	bothWays(t, func(t *testing.T, open opener) {
		dir := tempDir(t)
		_, err := unpack(t, open, data, dir, selecting("z/other"))
		check(t, err)
		wantFiles(t, describeTree(t, dir), files{"z": whole["z"], "z/other": whole["z/other"]})
	})
}

func TestResumingAfterAnyNameIsLost(t *testing.T) {
	dropRoot(t)
	source, data := linkedTree(t)
	whole := describeTree(t, source)
	bothWays(t, func(t *testing.T, open opener) {
		dir := tempDir(t)
		_, err := unpack(t, open, data, dir, archive.UnpackOptions{})
		check(t, err)
		for path := range maps.Keys(whole) {
			name := filepath.Join(dir, path)
			parent, _ := os.Stat(filepath.Dir(name))
			check(t, os.Chmod(filepath.Dir(name), 0o700))
			_ = os.Remove(name) // no folder is empty
			check(t, os.Chmod(filepath.Dir(name), parent.Mode()))
			_, err := unpack(t, open, data, dir, archive.UnpackOptions{SkipExisting: true})
			if check(t, err); !maps.Equal(describeTree(t, dir), whole) {
				t.Fatalf("without %s: got %q, want %q", path, describeTree(t, dir), whole)
			}
		}
	})
}

// The state that a kill would leave is copied aside before each change to the disk.
func TestResumingAfterAKillAtEveryStep(t *testing.T) {
	source := plant(t, files{"d/e/small": "small", "d/spanning": noise(1, 250), "top": noise(2, 150)})
	data, dir := packAll(t, source, stored(100)), t.TempDir()
	var states []string
	intercept(t, func(string) error {
		state := t.TempDir()
		states = append(states, state)
		return filepath.Walk(dir, func(path string, info fs.FileInfo, _ error) error {
			copied := state + path[len(dir):]
			if content, err := os.ReadFile(path); err == nil {
				check(t, os.WriteFile(copied, content, 0o600))
			} else {
				check(t, os.MkdirAll(copied, 0o700))
			}
			return errors.Join(os.Chmod(copied, info.Mode()), os.Chtimes(copied, time.Time{}, info.ModTime()))
		})
	})
	_, err := unpack(t, asPipe, data, dir, archive.UnpackOptions{})
	check(t, err)
	disk.Fault.Store(nil)
	for step, state := range states {
		_, err := unpack(t, asPipe, data, state, archive.UnpackOptions{SkipExisting: true})
		got, want := describeTree(t, state), describeTree(t, source)
		if check(t, err); !maps.Equal(got, want) {
			t.Errorf("step %d: got %q, want %q", step, got, want)
		}
	}
}

func TestAFolderOfTheUsersKeepsItsMode(t *testing.T) {
	data, dir := packAll(t, plant(t, files{"d/f": "x"}), stored(0)), t.TempDir()
	check(t, os.Mkdir(dir+"/d", 0o700))
	warnings, err := unpack(t, asFile, data, dir, archive.UnpackOptions{SkipExisting: true})
	if info, _ := os.Stat(dir + "/d"); err != nil || info.Mode().Perm() != 0o700 || len(*warnings) != 1 || !(*warnings)[0].Important() {
		t.Errorf("%v, %v, %v", info.Mode(), *warnings, err)
	}
}

func TestAHardLinkThatCannotBeMadeIsACopy(t *testing.T) {
	source, data := linkedTree(t)
	intercept(t, func(operation string) error {
		if operation == "link" {
			return syscall.EXDEV
		}
		return nil
	})
	bothWays(t, func(t *testing.T, open opener) {
		dir := tempDir(t)
		warnings, err := unpack(t, open, data, dir, archive.UnpackOptions{})
		check(t, err)
		warnings.want(t, archive.WarnNotice, "z/fifo", "z/long", "z/long2", "z/short", "z/soft")
		wantFiles(t, harvest(t, dir), harvest(t, source))
		got := describeTree(t, dir)
		if got["z/long2"] != got["top/private/long"] || got["z/soft"] != got["top/soft"] || got["z/fifo"] != got["top/fifo"] {
			t.Errorf("the copies differ from their originals: %q", got)
		}
		_, err = open(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: dir, Complete: true})
		check(t, err)
	})
}

func TestInterruptedCallsAreMadeAgain(t *testing.T) {
	source, data := linkedTree(t)
	var calls atomic.Int64
	intercept(t, func(string) error {
		if calls.Add(1)%2 == 1 {
			return syscall.EINTR
		}
		return nil
	})
	dir := tempDir(t)
	_, err := unpack(t, asFile, data, dir, archive.UnpackOptions{})
	check(t, err)
	wantFiles(t, describeTree(t, dir), describeTree(t, source))
}

func openDescriptors(t *testing.T) int {
	names, err := disk.ReadNames("/proc/self/fd")
	check(t, err)
	return len(names)
}

func TestTheLongestPathsTakeFewDescriptors(t *testing.T) {
	long := strings.Repeat(strings.Repeat("n", 254)+"/", 128)
	content := files{long + strings.Repeat("f", 32767-len(long)): "longest", strings.Repeat("d/", 300) + "f": "deepest", "d/d/e/f": "beside"}
	data, source, dir := write(t, stored(0), content), t.TempDir(), t.TempDir()
	_, err := unpack(t, asFile, data, source, archive.UnpackOptions{})
	check(t, err)

	runtime.GC() // closes what other tests have left open
	before, most := openDescriptors(t), 0
	watch := archive.Options{Visit: func(archive.Entry) { most = max(most, openDescriptors(t)-before) }}
	data = packAll(t, source, archive.WriteOptions{Options: watch, Codec: "store"})
	got, err := walk(t, asFile(data, archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
	_, err = asFile(data, watch).Unpack(t.Context(), dir, archive.UnpackOptions{})
	check(t, err)
	_, err = asFile(data, watch).Verify(t.Context(), archive.VerifyOptions{Against: dir, Complete: true})
	if check(t, err); most > 7 || string(packAll(t, dir, stored(0))) != string(data) {
		t.Errorf("%d descriptors were open, or the tree came back otherwise", most)
	}
}

// seekAs answers for the system, which it may ask in turn.
func seekAs(t *testing.T, seek func(file *os.File, offset int64, whence int) (int64, error)) {
	disk.FakeSeek.Store(&seek)
	t.Cleanup(func() { disk.FakeSeek.Store(nil) })
}

func TestASeekThatSkipsDataAsOnMacOS(t *testing.T) {
	source := t.TempDir()
	plantSparse(t, source+"/f", 3<<20, 0, 1<<20, 2<<20)
	seekAs(t, func(file *os.File, offset int64, whence int) (int64, error) {
		if whence == unix.SEEK_DATA { // from inside data, it finds the next run
			offset, _ = file.Seek(offset, unix.SEEK_HOLE)
		}
		return file.Seek(offset, whence)
	})
	data := packAll(t, source, stored(0))
	got, err := walk(t, asFile(data, archive.Options{}))
	if check(t, err); len(data) > 1<<20 {
		t.Errorf("the holes are stored: %d bytes", len(data))
	}
	wantFiles(t, got, harvest(t, source))
}

func TestVerifyDoesNotBelieveTheSeekThatPackDid(t *testing.T) {
	seekAs(t, func(_ *os.File, offset int64, whence int) (int64, error) {
		if whence == unix.SEEK_HOLE {
			return offset, nil
		}
		return 0, unix.ENXIO
	})
	for _, size := range []int64{1 << 20, 1 << 40} {
		source := t.TempDir()
		plantSparse(t, source+"/f", size, 8192)
		_, err := asFile(packAll(t, source, stored(0)), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Against: source})
		wantError(t, err, archive.ErrDiffers)
	}
}

func TestOwnersAndPermissionsCanBeLeftToTheUser(t *testing.T) {
	defer unix.Umask(unix.Umask(0o027))
	var out strings.Builder
	w, err := archive.NewWriter(t.Context(), &out, stored(0))
	check(t, err)
	owner := &archive.Owner{UID: 12, GID: 34}
	check(t, w.Add(archive.Entry{Path: "d", Type: archive.TypeDir, Mode: 0o777 | fs.ModeSticky, Owner: owner}, nil))
	check(t, w.Add(archive.Entry{Path: "d/f", Mode: 0o777 | fs.ModeSetuid, Owner: owner}, nil))
	check(t, w.Close())
	for _, opts := range []archive.UnpackOptions{{NoSameOwner: true}, {NoSamePermissions: true}} {
		dir := t.TempDir()
		_, err := unpack(t, asFile, []byte(out.String()), dir, opts)
		check(t, err)
		for path, mode := range map[string]uint32{"/d": 0o1777, "/d/f": 0o777} {
			var stat unix.Stat_t
			if check(t, unix.Stat(dir+path, &stat)); opts.NoSamePermissions {
				mode = 0o750
			}
			if stat.Mode&0o7777 != mode || (stat.Uid == 12) != (os.Geteuid() == 0 && !opts.NoSameOwner) {
				t.Errorf("%+v: %s has mode %o and owner %d", opts, path, stat.Mode, stat.Uid)
			}
		}
	}
}

func TestEditsKeepFoldersAheadOfWhatIsInThem(t *testing.T) {
	source, data := linkedTree(t)
	name := onDisk(t, data)
	check(t, os.Chmod(source+"/top", 0o700))
	_, err := archive.Add(t.Context(), name, []string{"top"}, archive.PackOptions{Dir: source})
	check(t, errors.Join(err, remove(t, name, "top/private/long")))
	entries, err := list(t, asPipe(bytesOf(t, name), archive.Options{}))
	check(t, err)
	seen := map[string]bool{".": true}
	for _, e := range entries {
		if seen[e.Path] || !seen[filepath.Dir(e.Path)] || e.Path == "top" && e.Mode.Perm() != 0o700 {
			t.Errorf("%s is out of place, or out of date", e.Path)
		}
		seen[e.Path] = true
	}
}

func TestResumingInAFolderThatFollowsItsFiles(t *testing.T) {
	var data bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &data, stored(0))
	check(t, err)
	for _, e := range []archive.Entry{{Path: "d/a"}, {Path: "d/b"}, {Path: "d", Type: archive.TypeDir}} {
		e.Mode, e.ModTime = 0o755, time.Unix(1e9, 0)
		check(t, w.Add(e, nil))
	}
	check(t, w.Close())
	dir := t.TempDir()
	for _, opts := range []archive.UnpackOptions{selecting("d/a"), {SkipExisting: true}} {
		_, err := unpack(t, asFile, data.Bytes(), dir, opts)
		check(t, err)
	}
	if info, err := os.Stat(dir + "/d"); err != nil || info.ModTime().Unix() != 1e9 {
		t.Errorf("got %v and %v", info, err)
	}
}

func TestVerifyNamesTheHardLinksOfALostFile(t *testing.T) {
	source := plant(t, files{"a": noise(1, 1000)})
	check(t, os.Link(source+"/a", source+"/b"))
	data := flipped(packAll(t, source, stored(0)), 500)
	bothWays(t, func(t *testing.T, open opener) {
		var warnings log
		wantError(t, verify(t, open(data, warnings.options()), false), archive.ErrDamaged)
		warnings.want(t, archive.WarnLost, "a", "b")
	})
}
