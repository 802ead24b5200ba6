package archive_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

func sameFile(t *testing.T, a, b string) bool {
	t.Helper()
	infoA, errA := os.Lstat(a)
	infoB, errB := os.Lstat(b)
	check(t, errors.Join(errA, errB))
	return os.SameFile(infoA, infoB)
}

func TestAMissingHardLinkJoinsItsTargetOnlyIfThatIsUnchanged(t *testing.T) {
	source := plant(t, files{"a": hexNoise(1, 8192)})
	check(t, errors.Join(os.Truncate(source+"/a", 100_000), os.Link(source+"/a", source+"/b")))
	data := packAll(t, source, countedBlocks(0))
	for name, change := range map[string]func(path string) error{
		"nothing":  func(string) error { return nil },
		"its mode": func(path string) error { return os.Chmod(path, 0o600) },
		"its time": func(path string) error { return os.Chtimes(path, time.Time{}, time.Unix(9, 0)) },
		"its size": func(path string) error {
			info, err := os.Stat(path)
			return errors.Join(err, os.Truncate(path, 99_999), os.Chtimes(path, time.Time{}, info.ModTime()))
		},
	} {
		dir := t.TempDir()
		_, err := unpack(t, asFile, data, dir, selecting("a"))
		check(t, errors.Join(err, change(dir+"/a")))
		counter.take()
		_, err = unpack(t, asFile, data, dir, archive.UnpackOptions{SkipExisting: true})
		check(t, err)
		_, decodes := counter.take()
		if unchanged := name == "nothing"; sameFile(t, dir+"/a", dir+"/b") != unchanged || unchanged && decodes > 1 {
			t.Errorf("with a change to %s: they are one file or not, wrongly, or the block was decoded %d times", name, decodes)
		}
		if harvest(t, dir)["b"] != harvest(t, source)["b"] {
			t.Errorf("with a change to %s: the link has other content", name)
		}
	}
}

func TestAFolderOnTheWayGetsItsModeThoughItsEntryComesLate(t *testing.T) {
	dir := t.TempDir()
	data := craft(t, unitOf(format.Block{}, format.Entry{Path: "d/f"}, format.Entry{Type: format.TypeDir, Path: "d", Mode: 0o710}))
	_, err := unpack(t, asFile, data, dir, selecting("d/f"))
	if info, _ := os.Stat(dir + "/d"); err != nil || info.Mode().Perm() != 0o710 {
		t.Errorf("got %v and %v", info, err)
	}
}

func TestASmallFileIsMadeUnderItsOwnName(t *testing.T) {
	data := write(t, stored(0), files{"f": "x"})
	intercept(t, func(operation string) error { return map[string]error{"rename": syscall.ENOSPC}[operation] })
	_, err := unpack(t, asFile, data, t.TempDir(), archive.UnpackOptions{})
	check(t, err)
}

func TestADryRunForetellsWhatCannotBeMade(t *testing.T) {
	data := craft(t, unitOf(format.Block{},
		format.Entry{Type: format.TypeDir, Path: "d", Mode: 0o755},
		format.Entry{Path: "d/f"}, format.Entry{Path: "d/f"}, format.Entry{Path: "d/f/below"},
		format.Entry{Type: format.TypeHardLink, Path: "d/link", Target: "../out"},
		format.Entry{Type: format.TypeDir, Path: "other", Mode: 0o755}))
	for _, dryRun := range []bool{true, false} {
		var warnings log
		var made []string
		opts, selection := warnings.options(), selecting("d/*")
		opts.Visit, selection.DryRun = func(e archive.Entry) { made = append(made, e.Path) }, dryRun
		_, err := asFile(data, opts).Unpack(t.Context(), t.TempDir(), selection)
		wantError(t, err, archive.ErrIncomplete)
		if warnings.want(t, archive.WarnFailed, "d/f", "d/f/below", "d/link"); !slices.Equal(made, []string{"d/f"}) {
			t.Errorf("dry run %v: made %q", dryRun, made)
		}
	}
}

func TestEveryLinkToALostFileIsLost(t *testing.T) {
	data := linked(t)
	warnings, err := unpack(t, asFile, flipped(data, recordsOf(t, data, format.KindBlock)[1].BodyOffset), t.TempDir(), selecting("e"))
	wantError(t, err, archive.ErrDamaged)
	warnings.want(t, archive.WarnLost, "d/long", "e/hard", "e/hard2")
}

func TestNoOperationLeavesAFileOpen(t *testing.T) {
	content, opts := farRepeat()
	opts.Memory, content["d/e/f"], content["e/f"] = 2<<20, "", ""
	source, data := plant(t, content), write(t, opts, content)
	name, added := onDisk(t, data), plant(t, files{"a": content["a"] + "more", "b": content["b"] + "more", "new": noise(3, 300_000)})
	runtime.GC()
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // it would close them
	for what, operation := range map[string]func() error{
		"pack": func() error {
			_, err := archive.Pack(t.Context(), io.Discard, []string{"."}, archive.PackOptions{WriteOptions: opts, Dir: source})
			return err
		},
		"a pack that fails": func() error {
			_, err := archive.PackFile(t.Context(), t.TempDir()+"/a.dcar", []string{"-"}, archive.PackOptions{Stdin: iotest.ErrReader(fs.ErrPermission)})
			wantError(t, err, fs.ErrPermission)
			return nil
		},
		"add": func() error {
			_, err := archive.Add(t.Context(), name, []string{"."}, archive.PackOptions{WriteOptions: opts, Dir: added})
			return err
		},
		"an add that fails": func() error {
			failing := opts
			failing.Wrap = func(io.Writer) (io.WriteCloser, error) { return nil, fs.ErrPermission }
			_, err := addFiles(t, name, failing, files{"other": noise(4, 600_000)})
			wantError(t, err, fs.ErrPermission)
			return nil
		},
		"a pack in parts that fails": func() error {
			stdin := io.MultiReader(strings.NewReader(content["b"]), iotest.ErrReader(fs.ErrPermission))
			_, err := archive.PackFile(disk.WithVolumes(t.Context(), 1<<20), t.TempDir()+"/a.dcar", []string{"-"}, archive.PackOptions{WriteOptions: opts, Stdin: stdin})
			wantError(t, err, fs.ErrPermission)
			return nil
		},
		"unpack": func() error {
			_, err := asPipe(data, opts.Options).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{})
			return err
		},
		"verify": func() error {
			r, err := archive.Open(onDisk(t, data), opts.Options)
			check(t, err)
			_, err = r.Verify(t.Context(), archive.VerifyOptions{Against: source})
			return errors.Join(err, r.Close())
		},
		"write": func() error {
			w, err := archive.NewWriter(t.Context(), io.Discard, opts)
			check(t, err)
			return errors.Join(w.AddFS(os.DirFS(source)), w.Close())
		},
	} {
		before := openDescriptors(t)
		if err := operation(); err != nil || openDescriptors(t) > before {
			t.Errorf("%s leaves %d open: %v", what, openDescriptors(t)-before, err)
		}
	}
}

func TestAnInheritedACLIsTakenAway(t *testing.T) {
	source, dir := plant(t, files{"marked": "", "plain": ""}), t.TempDir()
	setXattr(t, source+"/marked", "user.a", "1")
	check(t, syscall.Mkfifo(source+"/fifo", 0o600))
	data, err := pack(t, archive.PackOptions{Dir: source, Xattrs: true}, ".")
	check(t, err)
	setXattr(t, dir, defaultACL, sharedACL)
	_, err = unpack(t, asFile, data, dir, archive.UnpackOptions{})
	check(t, err)
	wantFiles(t, xattrsUnder(t, dir), files{"marked user.a": "1", dir + " " + defaultACL: sharedACL})
}

func TestEveryNameThatIsMadeJoinsATwinThatWasThere(t *testing.T) {
	source, dir := plant(t, files{"a": "text"}), t.TempDir()
	if os.Geteuid() == 0 {
		check(t, os.Chown(source+"/a", 12, 34))
	}
	for _, name := range []string{"/b", "/c", "/d"} {
		check(t, os.Link(source+"/a", source+name))
	}
	data := packAll(t, source, stored(0))
	for _, opts := range []archive.UnpackOptions{selecting("d"), {SkipExisting: true}} {
		must(unpack(t, asFile, data, dir, opts))
	}
	for _, name := range []string{"/a", "/b", "/c"} {
		if !sameFile(t, dir+"/d", dir+name) {
			t.Errorf("%s is a file of its own", name)
		}
	}
}

func TestRootLinksToATwinThatHasTheEntrysOwner(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root restores owners")
	}
	source, dir := plant(t, files{"a": hexNoise(1, 100)}), t.TempDir()
	check(t, errors.Join(os.Chown(source+"/a", 12, 34), os.Link(source+"/a", source+"/b")))
	data := packAll(t, source, countedBlocks(0))
	must(unpack(t, asFile, data, dir, selecting("a")))
	counter.take()
	must(unpack(t, asFile, data, dir, archive.UnpackOptions{SkipExisting: true}))
	if _, decodes := counter.take(); decodes > 1 || !sameFile(t, dir+"/a", dir+"/b") {
		t.Errorf("they are two files, or the block was decoded %d times", decodes)
	}
}

func TestALinkWhoseTargetCannotBeMadeUnderItsNameFails(t *testing.T) {
	intercept(t, func(operation string) error { return map[string]error{"create": syscall.EACCES}[operation] })
	warnings, err := unpack(t, asFile, linked(t), t.TempDir(), selecting("e/hard"))
	if wantError(t, err, archive.ErrIncomplete); !errors.Is((*warnings)[0].Err, fs.ErrPermission) {
		t.Errorf("the warnings are %q", *warnings)
	}
}

func TestALinkTakesTheFirstTargetOfItsNameAndNoOtherIsMade(t *testing.T) {
	sparse := format.Entry{Path: "f", Length: 1, Mode: 0o644, Holes: []format.Hole{{Length: 1}}}
	data, dir := craft(t, unitOf(storedBlock("12"), sparse, sparse, format.Entry{Type: format.TypeHardLink, Path: "link", Target: "f"})), t.TempDir()
	must(unpack(t, asFile, data, dir, selecting("link")))
	wantFiles(t, harvest(t, dir), files{"link": "\x001"})
}

func TestAFileIsUnpackedThoughAFolderOfItsNameIsNot(t *testing.T) {
	data, dir := craft(t, unitOf(storedBlock("1"), format.Entry{Type: format.TypeDir, Path: "a"}, format.Entry{Path: "a", Length: 1, Mode: 0o644})), t.TempDir()
	must(unpack(t, asFile, data, dir, archive.UnpackOptions{Selection: archive.Selection{Exclude: []string{"a/"}}}))
	wantFiles(t, harvest(t, dir), files{"a": "1"})
}
