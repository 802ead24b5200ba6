package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"runtime"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// Add a file system and a generated file, as with archive/zip.
func ExampleWriter_AddFS() {
	ctx := context.Background()
	var out bytes.Buffer
	w := must(archive.NewWriter(ctx, &out, archive.WriteOptions{}))
	if err := w.AddFS(fstest.MapFS{"site/index.html": {Data: []byte("<p>Hello"), Mode: 0o644}}); err != nil {
		panic(err)
	}
	fmt.Fprintf(must(w.Create(archive.Entry{Path: "site/version", Mode: 0o644})), "1.%d", 2)
	if err := w.Close(); err != nil {
		panic(err)
	}

	_ = archive.NewReader(&out, archive.Options{}).List(ctx, archive.Selection{}, func(e archive.Entry) error {
		fmt.Println(e.Path, e.Type, e.Size)
		return nil
	})
	// Output:
	// site folder 0
	// site/index.html file 8
	// site/version file 3
}

func TestCreateWritesWhatAddDoes(t *testing.T) {
	content := files{"empty": "", "large": noise(1, 200_000), "small": "text"}
	var out bytes.Buffer
	w := must(archive.NewWriter(t.Context(), &out, stored(1<<16)))
	var file io.Writer
	for _, path := range content.paths() {
		file = must(w.Create(archive.Entry{Path: path, Mode: 0o644, Size: int64(len(content[path]))}))
		for rest := content[path]; rest != ""; rest = rest[min(len(rest), 777):] {
			must(io.WriteString(file, rest[:min(len(rest), 777)]))
		}
	}
	check(t, w.Close())
	if !bytes.Equal(out.Bytes(), write(t, stored(1<<16), content)) {
		t.Error("the two archives differ")
	}
	_, err := io.WriteString(file, "late")
	wantError(t, err, fs.ErrClosed)
	_, err = w.Create(archive.Entry{Path: "late"})
	wantError(t, err, fs.ErrClosed)
}

func TestCreateRefusesWhatCannotBeStored(t *testing.T) {
	w := must(archive.NewWriter(t.Context(), io.Discard, stored(0)))
	_, err := w.Create(archive.Entry{Path: "../out"})
	wantError(t, err, fs.ErrInvalid)
	_, err = io.WriteString(must(w.Create(archive.Entry{Path: "folder", Type: archive.TypeDir})), "content")
	wantError(t, err, fs.ErrInvalid)
	_, err = w.Create(archive.Entry{Path: "folder"})
	wantError(t, err, fs.ErrExist)
	check(t, w.Close())
}

// A lid is a wrapper that can fail, and that notes being closed.
type lid struct {
	io.Writer
	writeErr, closeErr error
	closed             bool
}

func (l *lid) wrap(w io.Writer) (io.WriteCloser, error) {
	l.Writer = w
	return l, nil
}

func (l *lid) Write(p []byte) (int, error) {
	if l.writeErr != nil {
		return 0, l.writeErr
	}
	return l.Writer.Write(p)
}

func (l *lid) Close() error {
	l.closed = true
	return l.closeErr
}

func TestWrapIsClosedOnlyOverAWholeArchive(t *testing.T) {
	failure := errors.New("failure")
	for _, l := range []*lid{{}, {writeErr: failure}, {closeErr: failure}} {
		opts := stored(1 << 10)
		opts.Wrap = l.wrap
		w := must(archive.NewWriter(t.Context(), io.Discard, opts))
		_, _ = io.WriteString(must(w.Create(archive.Entry{Path: "file"})), noise(1, 1<<20)) // it must not hang
		if err := w.Close(); errors.Is(err, failure) != (l.writeErr != nil || l.closeErr != nil) || l.closed != (l.writeErr == nil) {
			t.Errorf("%+v: Close gives %v", l, err)
		}
	}
	w := must(archive.NewWriter(t.Context(), io.Discard, archive.WriteOptions{Wrap: func(io.Writer) (io.WriteCloser, error) { return nil, failure }}))
	wantError(t, w.Add(archive.Entry{Path: "file"}, bytes.NewReader([]byte("text"))), failure)
	wantError(t, w.Close(), failure)
}

func TestAddFSKeepsTypesModesAndTimes(t *testing.T) {
	when := time.Unix(1e9, 5)
	source := fstest.MapFS{
		"bin":      {Mode: fs.ModeDir | fs.ModeSticky | 0o750, ModTime: when},
		"bin/tool": {Mode: fs.ModeSetuid | 0o711, ModTime: when, Data: []byte("code")},
		"link":     {Mode: fs.ModeSymlink | 0o777, ModTime: when, Data: []byte("bin/tool")},
		"queue":    {Mode: fs.ModeNamedPipe | 0o600, ModTime: when},
	}
	var out bytes.Buffer
	w := must(archive.NewWriter(t.Context(), &out, stored(0)))
	check(t, w.AddFS(source))
	wantError(t, w.AddFS(fstest.MapFS{"disk": {Mode: fs.ModeDevice}}), fs.ErrInvalid)
	check(t, w.Close())

	missing := maps.Clone(source)
	check(t, asFile(out.Bytes(), archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, content io.Reader) error {
		want := source[e.Path]
		if data := string(must(io.ReadAll(content))) + e.Target; data != string(want.Data) || e.Info().Mode() != want.Mode || !e.ModTime.Equal(when) {
			t.Errorf("got %+v with %q", e, data)
		}
		delete(missing, e.Path)
		return nil
	}))
	if len(missing) > 0 {
		t.Errorf("missing: %v", missing)
	}
}

func TestFileInfoEntryKeepsTheOwner(t *testing.T) {
	owner := archive.Owner{UID: 7, GID: 8}
	if e := must(archive.FileInfoEntry(archive.Entry{Path: "a/b", Size: 3, Owner: &owner}.Info(), "")); e.Path != "b" || e.Size != 3 || *e.Owner != owner {
		t.Errorf("from an archive: %+v", e)
	}
	e := must(archive.FileInfoEntry(must(os.Stat(t.TempDir())), ""))
	if e.Type != archive.TypeDir || runtime.GOOS == "linux" && int(e.Owner.UID) != os.Getuid() {
		t.Errorf("from the disk: %+v", e)
	}
}

func TestXattrsGoThroughAWriter(t *testing.T) {
	want := []format.Xattr{{Name: "user.a", Value: "\x00"}, {Name: "user.b"}}
	var out bytes.Buffer
	w := must(archive.NewWriter(t.Context(), &out, stored(0)))
	for _, bad := range [][]format.Xattr{{{Name: ""}}, {{Name: "a\x00b"}}, {want[0], want[0]}} {
		wantError(t, w.SetXattrs(map[string][]format.Xattr{"file": bad}), fs.ErrInvalid)
	}
	check(t, w.SetXattrs(map[string][]format.Xattr{"file": {want[1], want[0]}, "bare": nil}))
	check(t, w.AddFS(fstest.MapFS{"bare": {}, "file": {}}))
	wantError(t, w.SetXattrs(nil), fs.ErrInvalid)
	check(t, w.Close())
	bothWays(t, func(t *testing.T, open opener) {
		got := map[string][]format.Xattr{}
		check(t, open(out.Bytes(), archive.Options{}).WalkXattrs(t.Context(), archive.Selection{}, func(e archive.Entry, list []format.Xattr, _ io.Reader) error {
			got[e.Path] = list
			return nil
		}))
		if !maps.EqualFunc(got, map[string][]format.Xattr{"bare": nil, "file": want}, slices.Equal) {
			t.Errorf("got %q", got)
		}
	})
}
