package archive_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// onDisk writes an archive to a file in a folder of its own.
func onDisk(t *testing.T, data []byte) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "a.dcar")
	check(t, os.WriteFile(name, data, 0o666))
	return name
}

func bytesOf(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	check(t, err)
	return data
}

func addFiles(t *testing.T, name string, opts archive.WriteOptions, content files) (archive.Summary, error) {
	t.Helper()
	opts.ModTime = time.Unix(1000, 0)
	return archive.Add(t.Context(), name, content.paths(), archive.PackOptions{WriteOptions: opts, Dir: plant(t, content)})
}

func remove(t *testing.T, name string, patterns ...string) error {
	t.Helper()
	_, err := archive.Remove(t.Context(), name, archive.RemoveOptions{Selection: archive.Selection{Patterns: patterns}})
	return err
}

func wantArchive(t *testing.T, name string, want files) {
	t.Helper()
	got, err := walk(t, asPipe(bytesOf(t, name), archive.Options{}))
	check(t, err)
	wantFiles(t, got, want)
	if others, _ := os.ReadDir(filepath.Dir(name)); len(others) != 1 {
		t.Errorf("the folder holds %v", others)
	}
}

func TestEditsAgreeWithAMap(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 1))
		pool := slices.Sorted(maps.Values(patchwork(random, 20, 30_000)))
		opts := countedBlocks(int64(3000 + random.IntN(60_000)))
		name, model := onDisk(t, write(t, opts, nil)), files{}
		for range 14 {
			if paths := model.paths(); len(paths) > 0 && random.IntN(3) == 0 {
				path := paths[random.IntN(len(paths))]
				check(t, remove(t, name, path))
				delete(model, path)
			} else {
				batch := files{}
				for range 1 + random.IntN(3) {
					batch["f"+strconv.Itoa(random.IntN(8))] = pool[random.IntN(len(pool))]
				}
				_, err := addFiles(t, name, opts, batch)
				check(t, err)
				maps.Copy(model, batch)
			}
			wantArchive(t, name, model)
		}
		readsAs(t, bytesOf(t, name), model, random)
		if check(t, remove(t, name, "*")); !bytes.Equal(bytesOf(t, name), write(t, opts, nil)) {
			t.Errorf("seed %d: something is left of an archive with no entries", seed)
		}
	}
}

func TestRemoveTakesTheBytesThatNoOtherEntryNeeds(t *testing.T) {
	shared, secret := noise(1, 20_000), noise(2, 5000)
	name := onDisk(t, write(t, stored(0), files{"a": secret + shared + secret[:99], "b": "other", "c": shared}))
	check(t, remove(t, name, "a"))
	wantArchive(t, name, files{"b": "other", "c": shared})
	if data := bytesOf(t, name); bytes.Contains(data, []byte(secret[:16])) || len(data) > len(shared)+300 {
		t.Errorf("%d bytes are left, or the secret is", len(data))
	}
	check(t, remove(t, name, "c"))
	if data := bytesOf(t, name); !bytes.Equal(data, write(t, stored(0), files{"b": "other"})) {
		t.Errorf("%d bytes are left", len(data))
	}
}

func TestUntouchedBlocksAreCopied(t *testing.T) {
	data, content := threeBlocks(t, 0)
	name := onDisk(t, data)
	counter.take()
	check(t, remove(t, name, "a", "y-of-a-and-c")) // all of a's block is still needed
	_, err := addFiles(t, name, countedBlocks(0), files{"small": "new"})
	if blocks, _ := counter.take(); err != nil || blocks > 0 {
		t.Errorf("%d blocks were decoded: %v", blocks, err)
	}
	for _, block := range recordsOf(t, data, format.KindBlock) {
		if !bytes.Contains(bytesOf(t, name), data[block.BodyOffset:block.End()]) {
			t.Errorf("the block at %d is gone", block.Offset)
		}
	}
	wantArchive(t, name, files{"b": content["b"], "c": content["c"], "x-of-a": content["a"], "z-of-b": content["z-of-b"], "small": "new"})
}

func TestAddFindsWhatTheArchiveHolds(t *testing.T) {
	const size = 100_000
	a, b := hexNoise(1, size), hexNoise(2, size)
	old := write(t, countedBlocks(size), files{"v1/a": a, "v1/b": b, "v1/c": hexNoise(3, size), "v1/d": hexNoise(4, size)})
	for _, c := range []struct {
		added   files
		decodes int
	}{
		{files{"renamed": a}, 1},
		{files{"v2/b": b[:5000] + "00" + b[5000:]}, 1},
		{files{"v1/a": a + "00"}, 1},
		{files{"unlike": hexNoise(4, size)[2:]}, 1},
	} {
		name := onDisk(t, old)
		counter.take()
		_, err := addFiles(t, name, countedBlocks(0), c.added)
		if blocks, _ := counter.take(); err != nil || blocks != c.decodes || len(bytesOf(t, name)) > len(old)+300 {
			t.Errorf("%v: %d blocks decoded, %d bytes more: %v", c.added.paths(), blocks, len(bytesOf(t, name))-len(old), err)
		}
	}
}

func TestAddPassesOverWhatHasNotChanged(t *testing.T) {
	name := onDisk(t, write(t, stored(0), nil))
	for _, step := range []struct {
		content files
		added   int64
	}{
		{files{"a": "one", "b": "two", "empty": ""}, 3},
		{files{"a": "one", "b": "two", "empty": ""}, 0},
		{files{"a": "one", "b": "TWO", "empty": ""}, 1}, // with the same size and time
	} {
		if summary, err := addFiles(t, name, stored(0), step.content); err != nil || summary.Entries != step.added {
			t.Errorf("%v: got %+v and %v", step.content, summary, err)
		}
		wantArchive(t, name, step.content)
	}
}

func TestAnInputThatIsSkippedReplacesNothing(t *testing.T) {
	old := files{"dir/in": "1", "file": "2", "vanishes": "3"}
	name, dir := onDisk(t, write(t, stored(0), old)), plant(t, files{"a": "new", "dir": "a file", "file/in": "below a file", "vanishes": "new"})
	var warnings log
	opts := archive.PackOptions{Dir: dir}
	opts.Options = warnings.options()
	opts.Visit = func(archive.Entry) { _ = os.Remove(filepath.Join(dir, "vanishes")) }
	_, err := archive.Add(t.Context(), name, []string{"a", "dir", "file/in", "vanishes"}, opts)
	wantError(t, err, archive.ErrSkipped)
	if skipped := warnings.paths(archive.WarnSkipped); len(skipped) != 3 {
		t.Errorf("skipped %q", skipped)
	}
	old["a"] = "new"
	wantArchive(t, name, old)
}

func TestAHardLinkOutlivesItsTarget(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(100))
	check(t, err)
	content := noise(1, 250)
	check(t, w.Add(archive.Entry{Path: "a"}, strings.NewReader(content)))
	for _, link := range []string{"b", "c", "d"} {
		check(t, w.Add(archive.Entry{Path: link, Type: archive.TypeHardLink, Target: "a"}, nil))
	}
	check(t, w.Close())
	name := onDisk(t, out.Bytes())
	_, err = addFiles(t, name, stored(0), files{"a": "new"})
	check(t, errors.Join(err, remove(t, name, "b")))
	dir := t.TempDir()
	_, err = asFile(bytesOf(t, name), archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{})
	check(t, errors.Join(err, os.Chmod(filepath.Join(dir, "c"), 0o644)))
	wantFiles(t, harvest(t, dir), files{"a": "new", "c": content, "d": content})
}

func TestEditsKeepThePercentageOfParity(t *testing.T) {
	const size = 1 << 20
	large := files{"large": noise(1, size)}
	for _, percent := range []float64{0, 2.5, 5, 20} {
		name := onDisk(t, write(t, archive.WriteOptions{Codec: "store", Recovery: percent}, files{"a": "1", "b": "2"}))
		check(t, remove(t, name, "a"))
		_, err := addFiles(t, name, stored(0), large)
		check(t, err)
		got := len(recordsOf(t, bytesOf(t, name), format.KindRecovery))
		if want := len(recordsOf(t, write(t, archive.WriteOptions{Codec: "store", Recovery: percent}, large), format.KindRecovery)); got != want {
			t.Errorf("%v%%: %d recovery records, want %d", percent, got, want)
		}
	}
}

func TestEditsKeepEveryValidVector(t *testing.T) {
	vectors, _ := filepath.Glob("../testdata/vectors/valid/[ehlprtx]*.dcar")
	vectors = slices.DeleteFunc(vectors, func(name string) bool { return strings.HasPrefix(filepath.Base(name), "extended") })
	if len(vectors) < 30 {
		t.Fatalf("only %d vectors", len(vectors))
	}
	for _, vector := range vectors {
		name := onDisk(t, bytesOf(t, vector))
		want, err := walk(t, asFile(bytesOf(t, name), archive.Options{}))
		check(t, err)
		_, err = addFiles(t, name, stored(0), files{"added": "new"})
		check(t, err)
		want["added"] = "new"
		wantArchive(t, name, want)
		entries, _ := list(t, asFile(bytesOf(t, name), archive.Options{}))
		first := entries[0]
		if first.Type != archive.TypeFile || slices.ContainsFunc(entries, func(e archive.Entry) bool { return e.Target == first.Path }) {
			continue
		}
		check(t, remove(t, name, first.Path))
		delete(want, first.Path)
		wantArchive(t, name, want)
	}
}

// failAfter is a Wrap whose writer fails once it has taken n bytes.
type failAfter struct {
	io.Writer
	n int
}

func (f *failAfter) Close() error { return nil }

func (f *failAfter) Write(p []byte) (int, error) {
	if f.n -= len(p); f.n < 0 {
		return 0, io.ErrShortWrite
	}
	return f.Writer.Write(p)
}

func TestAFailedEditLeavesTheArchiveWhole(t *testing.T) {
	data, content := threeBlocks(t, 0)
	name := onDisk(t, data)
	added := files{"b": hexNoise(9, 30_000), "d": content["c"]}
	unharmed := func(err, want error) {
		t.Helper()
		if wantError(t, err, want); !bytes.Equal(bytesOf(t, name), data) {
			t.Fatal("the archive has changed")
		}
		wantArchive(t, name, content)
	}
	unharmed(remove(t, name, "a", "no such"), archive.ErrNoMatch)
	unharmed(remove(t, name), archive.ErrOption)
	for n := 0; n < len(data); n += 7000 {
		opts := countedBlocks(0)
		opts.Wrap = func(w io.Writer) (io.WriteCloser, error) { return &failAfter{w, n}, nil }
		_, err := addFiles(t, name, opts, added)
		unharmed(err, io.ErrShortWrite)
	}
	dir := plant(t, added)
	for step := 1; ; step++ { // cancel at each report of progress in turn
		ctx, cancel := context.WithCancel(t.Context())
		opts, left := archive.PackOptions{WriteOptions: countedBlocks(0), Dir: dir}, step
		opts.Progress = func(archive.Progress) {
			if left--; left == 0 {
				cancel()
			}
		}
		_, err := archive.Add(ctx, name, []string{"."}, opts)
		if cancel(); left > 0 && err == nil {
			break
		}
		unharmed(err, context.Canceled)
	}
}

func TestADamagedArchiveIsRefused(t *testing.T) {
	data, _ := threeBlocks(t, 5)
	for _, damaged := range [][]byte{flipped(data, 5000), flipped(data, int64(len(data))-200), data[:len(data)-1]} {
		name := onDisk(t, damaged)
		_, err := addFiles(t, name, stored(0), files{"new": "1"})
		wantError(t, err, archive.ErrDamaged)
		if wantError(t, remove(t, name, "c"), archive.ErrDamaged); !bytes.Equal(bytesOf(t, name), damaged) {
			t.Error("it has changed")
		}
	}
}

func TestEditsAtOnceLoseNoWork(t *testing.T) {
	name, want := onDisk(t, write(t, stored(0), files{"gone": "0"})), numbered(5, 100)
	dir := plant(t, want)
	var editors sync.WaitGroup
	errs := make(chan error, 6)
	for path := range want {
		editors.Go(func() {
			_, err := archive.Add(t.Context(), name, []string{path}, archive.PackOptions{WriteOptions: stored(0), Dir: dir})
			errs <- err
		})
	}
	errs <- remove(t, name, "gone")
	editors.Wait()
	for range cap(errs) {
		check(t, <-errs)
	}
	wantArchive(t, name, want)
}

func TestABlockThatIsCodedAgainIsAlwaysChecked(t *testing.T) {
	content := files{"a": hexNoise(1, 1000), "b": hexNoise(2, 1000)}
	name := onDisk(t, write(t, countedBlocks(0), content))
	counter.faulty = true
	defer func() { counter.faulty = false }()
	if err := remove(t, name, "a"); err == nil || !strings.Contains(err.Error(), "does not decode to its input") {
		t.Errorf("got %v", err)
	}
	wantArchive(t, name, content)
}
