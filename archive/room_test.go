package archive_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// withoutScratch leaves the test no temporary folder.
func withoutScratch(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	for _, name := range []string{"TMPDIR", "TMP", "TEMP"} {
		t.Setenv(name, missing)
	}
}

// farRepeat has more between a file and its copy than tightRoom keeps in memory.
func farRepeat() (content files, tightRoom archive.WriteOptions) {
	first := noise(1, 300_000)
	tightRoom = stored(100_000)
	tightRoom.Memory = 8 << 20
	return files{"a": first, "b": noise(2, 600_000), "c": first}, tightRoom
}

func TestFilesOnDiskNeedNoScratch(t *testing.T) {
	content, opts := farRepeat()
	dir := plant(t, content)
	roomy := packAll(t, dir, opts)
	withoutScratch(t)
	if data := packAll(t, dir, opts); !bytes.Equal(data, roomy) || len(data) > 910_000 {
		t.Errorf("the archive has %d bytes, and %d with scratch space", len(data), len(roomy))
	}
	got, err := walk(t, asFile(roomy, archive.Options{Memory: 1 << 20}))
	check(t, err)
	wantFiles(t, got, content)
}

func TestAFileThatChangesBetweenTwoReadsGivesNoWrongByte(t *testing.T) {
	content, opts := farRepeat()
	// The first file comes to look like the last, but other bytes were stored for it.
	content["c"] = content["a"][:150_000] + "changed" + content["a"][150_007:]
	dir := plant(t, content)
	opts.Visit = func(e archive.Entry) {
		if e.Path == "b" {
			check(t, os.WriteFile(filepath.Join(dir, "a"), []byte(content["c"]), 0o644))
		}
	}
	got, err := walk(t, asFile(packAll(t, dir, opts), archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
}

func TestInputThatCannotBeReadAgainHasAWindow(t *testing.T) {
	content, opts := farRepeat()
	for window, wantSize := range map[int64]int{0: 900_000, 950_000: 900_000, 500_000: 1_200_000} {
		opts.Window = window
		data := write(t, opts, content)
		if len(data) < wantSize || len(data) > wantSize+10_000 || len(recordsOf(t, data, format.KindPercentage)) != 1 {
			t.Errorf("a window of %d gives %d bytes, or is not declared", window, len(data))
		}
		got, err := walk(t, asPipe(data, archive.Options{Memory: 2 << 20}))
		check(t, err)
		wantFiles(t, got, content)
	}
	if data := packAll(t, plant(t, content), opts); len(data) > 910_000 || len(recordsOf(t, data, format.KindPercentage)) > 0 {
		t.Errorf("files on disk give %d bytes, or a window", len(data))
	}
}

func TestAPipeWithoutScratchLosesOnlyWhatItCouldNotKeep(t *testing.T) {
	content, opts := farRepeat()
	data := write(t, opts, content)
	withoutScratch(t)
	var warnings log
	reading := warnings.options()
	reading.Memory = 2 << 20
	got, err := walk(t, asPipe(data, reading))
	if err == nil || errors.Is(err, archive.ErrDamaged) || !strings.Contains(warnings[0].Err.Error(), "TMPDIR") {
		t.Errorf("got %v, with the warnings %q", err, warnings)
	}
	delete(content, "c")
	wantFiles(t, got, content)
}

func TestAWithdrawnFileIsAbsent(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(1000))
	check(t, err)
	wantError(t, w.Add(archive.Entry{Path: "gone"}, io.MultiReader(strings.NewReader(noise(1, 200_000)), iotest.ErrReader(fs.ErrPermission))), fs.ErrPermission)
	check(t, errors.Join(w.Add(archive.Entry{Path: "kept"}, strings.NewReader("text")), w.Close()))
	data := out.Bytes()
	bothWays(t, func(t *testing.T, open opener) {
		wantError(t, open(data, archive.Options{}).Cat(t.Context(), io.Discard, "gone"), archive.ErrNoMatch)
		if entries, err := list(t, open(data, archive.Options{})); err != nil || len(entries) != 1 {
			t.Errorf("the list is %v: %v", entries, err)
		}
	})
	check(t, asFile(data, archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, _ io.Reader) error {
		if e.Path == "gone" {
			t.Error("a walk of a file is given it")
		}
		return nil
	}))
	fsys, err := asFile(data, archive.Options{}).FS(t.Context())
	check(t, err)
	_, err = fs.Stat(fsys, "gone")
	wantError(t, err, fs.ErrNotExist)

	name := onDisk(t, data)
	wantError(t, remove(t, name, "gone"), archive.ErrNoMatch)
	_, err = addFiles(t, name, stored(0), files{"gone": "back"})
	check(t, err)
	if wantArchive(t, name, files{"gone": "back", "kept": "text"}); len(bytesOf(t, name)) > 1000 {
		t.Error("the pieces are still stored")
	}
}

// An index that held on to all of the stream would have thinned its anchors, and miss half of such short repeats.
func TestALongStreamLeavesTheIndexRoomForItsWindow(t *testing.T) {
	const length, count = 3000, 20
	stream := []byte(noise(1, 16<<20))
	for i := range count {
		stream = append(append(stream, stream[16<<20-(i+1)*2*length:][:length]...), noise(byte(i+2), 100)...)
	}
	opts := stored(100_000)
	opts.Memory, opts.Window = 4<<20, 300_000
	if n := repeated(t, write(t, opts, files{"f": string(stream)})); n < length*count*4/5 {
		t.Errorf("%d bytes are repeats", n)
	}
}
