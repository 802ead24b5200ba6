package archive_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

type countingFile struct {
	*bytes.Reader
	read atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	f.read.Add(int64(len(p)))
	return f.Reader.ReadAt(p, offset)
}

func TestOnlyWhatIsNeededIsRead(t *testing.T) {
	const size = 50_000
	content := numbered(10, size)
	file := &countingFile{Reader: bytes.NewReader(write(t, stored(size), content))}
	r := archive.NewReader(file, archive.Options{})
	if entries, err := list(t, r); err != nil || len(entries) != 10 || file.read.Swap(0) > size/10 {
		t.Errorf("List read a block, or failed: %v", err)
	}
	var out strings.Builder
	if err := r.Cat(t.Context(), &out, "f004"); err != nil || out.String() != content["f004"] || file.read.Swap(0) > size*11/10 {
		t.Errorf("Cat read another block, or failed: %v", err)
	}
	if got, err := walk(t, r, "f007"); err != nil || len(got) != 1 || file.read.Swap(0) > size*11/10 {
		t.Errorf("Walk read another block, or failed: %v", err)
	}
}

// linked has every type of entry, a hole, and a file that spans blocks.
func linked(t testing.TB) []byte {
	return craft(t,
		unitOf(storedBlock("oneabc"),
			format.Entry{Type: format.TypeDir, Path: "d", Mode: 0o755},
			format.Entry{Path: "d/one", Length: 3, Mode: 0o644},
			format.Entry{Path: "d/long", Length: 3, Mode: 0o644, Continues: true, Holes: []format.Hole{{At: 1, Length: 2}}}),
		unitOf(storedBlock("def"),
			format.Entry{Path: "d/long", Length: 3, Mode: 0o644, Continued: true, Start: 5, Holes: []format.Hole{{At: 3, Length: 1}}},
			format.Entry{Type: format.TypeHardLink, Path: "e/hard", Target: "d/long"},
			format.Entry{Type: format.TypeHardLink, Path: "e/hard2", Target: "d/long"},
			format.Entry{Type: format.TypeSymlink, Path: "soft", Target: "e/../d/one"}))
}

const long = "a\x00\x00bcdef\x00"

func TestCat(t *testing.T) {
	data := linked(t)
	cat := func(open opener, paths ...string) (string, error) {
		var out strings.Builder
		err := open(data, archive.Options{}).Cat(t.Context(), &out, paths...)
		return out.String(), err
	}
	if got, err := cat(asFile, "e/hard", "./d/one", "d/long", "d/long"); err != nil || got != long+"one"+long+long {
		t.Errorf("from a file: %q, %v", got, err)
	}
	if got, err := cat(asPipe, "d/long", "d/one"); err != nil || got != "one"+long {
		t.Errorf("from a pipe: %q, %v", got, err)
	}
	bothWays(t, func(t *testing.T, open opener) {
		_, err := cat(open, "d/one", "d/*")
		wantError(t, err, archive.ErrNoMatch)
		if _, err := cat(open, "d"); err == nil || err.Error() != "d is a folder, not a file" {
			t.Errorf("a folder: %v", err)
		}
	})
}

func TestFS(t *testing.T) {
	fsys, err := asFile(linked(t), archive.Options{}).FS(t.Context())
	check(t, err)
	check(t, fstest.TestFS(fsys, "d/one", "d/long", "e/hard", "soft"))
	for path, want := range (files{"d/long": long, "e/hard": long, "soft": "one"}) {
		if got, err := fs.ReadFile(fsys, path); err != nil || string(got) != want {
			t.Errorf("%s: %q, %v", path, got, err)
		}
	}
	_, err = asPipe(linked(t), archive.Options{}).FS(t.Context())
	wantError(t, err, errors.ErrUnsupported)
}

func TestFSStaysInsideAndReportsDamage(t *testing.T) {
	data := craft(t, unitOf(storedBlock("x"),
		format.Entry{Path: "f", Length: 1},
		format.Entry{Path: "f/under"},
		format.Entry{Path: "../out"},
		format.Entry{Type: format.TypeSymlink, Path: "up", Target: "../f"},
		format.Entry{Type: format.TypeSymlink, Path: "root", Target: "/f"},
		format.Entry{Type: format.TypeSymlink, Path: "loop", Target: "loop"}))
	fsys, err := asFile(flipped(data, recordsOf(t, data, format.KindBlock)[0].End()-1), archive.Options{}).FS(t.Context())
	check(t, err)
	for _, path := range []string{"f/under", "out", "up", "root", "loop"} {
		_, err := fsys.Open(path)
		wantError(t, err, fs.ErrNotExist)
	}
	_, err = fs.ReadFile(fsys, "f")
	wantError(t, err, archive.ErrDamaged)
}

func TestWalkMayLeaveContentUnreadOrStop(t *testing.T) {
	stop := errors.New("stop")
	var paths []string
	err := asFile(linked(t), archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, _ io.Reader) error {
		if paths = append(paths, e.Path); e.Path == "e/hard" {
			return stop
		}
		return nil
	})
	if wantError(t, err, stop); !slices.Equal(paths, []string{"d", "d/one", "d/long", "e/hard"}) {
		t.Errorf("walked %q", paths)
	}
}

func TestSelection(t *testing.T) {
	data := write(t, stored(3), files{"a/x.go": "1111", "a/y.c": "2", "b/z.go": "3", "[x]": "4"})
	bothWays(t, func(t *testing.T, open opener) {
		dir := t.TempDir()
		sel := archive.Selection{Patterns: []string{"a", "[x]", "missing"}, Exclude: []string{"*.c"}}
		_, err := open(data, archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{Selection: sel})
		if wantError(t, err, archive.ErrNoMatch); !strings.HasPrefix(err.Error(), "missing: ") {
			t.Error(err)
		}
		wantFiles(t, harvest(t, dir), files{"a/x.go": "1111", "[x]": "4"})
	})
}

func TestAPipeIsReadOnceInAnyPieces(t *testing.T) {
	content := numbered(5, 70)
	r := archive.NewReader(iotest.OneByteReader(bytes.NewReader(write(t, stored(100), content))), archive.Options{})
	got, err := walk(t, r)
	check(t, err)
	wantFiles(t, got, content)
	if _, err := list(t, r); err == nil || errors.Is(err, archive.ErrNotArchive) {
		t.Errorf("a second reading: %v", err)
	}
}

func TestAFailedReadIsNotDamage(t *testing.T) {
	data, failure := linked(t), errors.New("failure")
	for n := range data {
		err := verify(t, archive.NewReader(io.MultiReader(bytes.NewReader(data[:n]), iotest.ErrReader(failure)), archive.Options{}), false)
		if !errors.Is(err, failure) || errors.Is(err, archive.ErrDamaged) {
			t.Fatalf("after %d bytes: %v", n, err)
		}
	}
}

func TestEachFaultHasItsOwnError(t *testing.T) {
	file := unitOf(storedBlock("x"), format.Entry{Path: "f", Length: 1})
	sound := craft(t, file)
	all := []error{archive.ErrNotArchive, archive.ErrVersion, archive.ErrDamaged, archive.ErrTruncated}
	for name, c := range map[string]struct {
		data []byte
		want []error
	}{
		"empty":                  {nil, all[:1]},
		"text":                   {[]byte(prose(1, 500) + format.Sync), all[:1]},
		"newer version":          {[]byte(format.Magic + "\x02" + noise(1, 99)), all[1:2]},
		"unknown required type":  {craft(t, file, []records.Sealed{records.Seal('X')}), all[1:2]},
		"unknown optional type":  {craft(t, []records.Sealed{records.Seal('x', []byte("?"))}, file), nil},
		"flipped version":        {flipped(sound, 7), all[2:3]},
		"bytes after the end":    {append(slices.Clone(sound), 0), all[2:3]},
		"two archives":           {slices.Concat(sound, sound), all[2:3]},
		"block without catalog":  {craft(t, file[1:]), all[2:3]},
		"catalog without block":  {craft(t, file[:1]), all[2:3]},
		"wrong file checksum":    {craft(t, unitOf(storedBlock("x"), format.Entry{Path: "f", Length: 1, HasSum: true})), all[2:3]},
		"file that never ends":   {craft(t, unitOf(storedBlock("x"), format.Entry{Path: "f", Length: 1, Continues: true})), all[2:3]},
		"cut in the signature":   {sound[:5], all[2:]},
		"cut at a block's edge":  {sound[:recordsOf(t, sound, format.KindEnd)[0].Offset], all[2:]},
		"cut in the last record": {sound[:len(sound)-1], all[2:]},
	} {
		for _, open := range []opener{asFile, asPipe} {
			err := verify(t, open(c.data, archive.Options{}), false)
			for _, target := range all {
				if errors.Is(err, target) != slices.Contains(c.want, target) || (err == nil) != (c.want == nil) {
					t.Errorf("%s: %v", name, err)
					break
				}
			}
		}
	}
}

func TestUnknownCodec(t *testing.T) {
	foreign := storedBlock("abc")
	foreign.Mode = 777
	data := craft(t, unitOf(foreign, format.Entry{Path: "foreign", Length: 3}), unitOf(storedBlock("x"), format.Entry{Path: "plain", Length: 1}))
	wantFiles(t, codecsOf(t, data), files{"foreign": "#777", "plain": "store"})
	got, err := walk(t, asFile(data, archive.Options{}))
	if wantError(t, err, codecs.ErrUnknownCodec, archive.ErrIncomplete); !strings.Contains(err.Error(), "777") || errors.Is(err, archive.ErrDamaged) {
		t.Error(err)
	}
	wantFiles(t, got, files{"plain": "x"})
}

func wantLimit(t *testing.T, err error, option string) {
	t.Helper()
	if limit, ok := errors.AsType[*archive.LimitError](err); !ok || limit.Option != option || limit.Need <= limit.Limit {
		t.Fatalf("got %v, want an error for the limit %q", err, option)
	}
}

func TestClaimsOverALimitAreRefused(t *testing.T) {
	claim := func(block format.Block) []byte {
		return craft(t, unitOf(block, format.Entry{Path: "f", Length: block.Length}))
	}
	huge := format.Header{Kind: format.KindBlock, Length: 1 << 50}.Append([]byte(format.Signature))
	bothWays(t, func(t *testing.T, open opener) {
		small := archive.Options{Memory: 1 << 20}
		wantLimit(t, verify(t, open(claim(format.Block{Length: 1 << 29}), small), false), "Memory")
		wantLimit(t, verify(t, open(claim(format.Block{Mode: 999, Length: 1, Params: []byte{1}}), archive.Options{}), false), "Memory")
		wantLimit(t, verify(t, open(claim(format.Block{Length: format.MaxBlock + 1}), archive.Options{}), false), "")
		wantLimit(t, verify(t, open(huge, archive.Options{}), true), "")
	})
}

func TestMaxSize(t *testing.T) {
	data := craft(t,
		unitOf(storedBlock("x"), format.Entry{Path: "small", Length: 1}),
		unitOf(format.Block{}, format.Entry{Path: "hole", Holes: []format.Hole{{Length: 1000}}}))
	dir := t.TempDir()
	_, err := asFile(data, archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{MaxSize: 1000})
	wantLimit(t, err, "MaxSize")
	wantFiles(t, harvest(t, dir), nil)
	_, err = asPipe(data, archive.Options{}).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{MaxSize: 1000})
	wantLimit(t, err, "MaxSize")
	_, err = asFile(data, archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{MaxSize: 1001})
	check(t, err)
}

func TestEscape(t *testing.T) {
	for name, want := range (files{
		`plain "name"`: `plain "name"`, "caf\u00e9 \ufffd": "caf\u00e9 \ufffd", "caf\xe9": `caf\xe9`, `a\b`: `a\\b`,
		"two\nlines": `two\nlines`, "\x1b[31m\x7f": `\x1b[31m\x7f`, "\u202egpj\u009b": `\u202egpj\u009b`,
	}) {
		warning := archive.Warning{Kind: archive.WarnLost, Path: name, Err: io.EOF}
		if got := archive.Escape(name); got != want || warning.String() != want+": lost: EOF" {
			t.Errorf("%q shows as %s, and in %s", name, got, warning)
		}
	}
}

func TestListKnowsANewerCatalogFromDamage(t *testing.T) {
	data, err := os.ReadFile("../testdata/vectors/invalid/record-required-catalog.dcar")
	check(t, err)
	bothWays(t, func(t *testing.T, open opener) {
		if _, err := list(t, open(data, archive.Options{})); !errors.Is(err, archive.ErrVersion) || errors.Is(err, archive.ErrDamaged) {
			t.Errorf("got %v", err)
		}
	})
}

func TestADeepPathTakesTheFileSystemLittleMemory(t *testing.T) {
	data := craft(t, unitOf(format.Block{}, format.Entry{Path: strings.Repeat("d/", 8000) + "f"}))
	before := liveHeap()
	fsys := must(asFile(data, archive.Options{}).FS(t.Context()))
	if grown := liveHeap() - before; grown > 16<<20 {
		t.Errorf("it takes %d bytes", grown)
	}
	if info := must(fs.Stat(fsys, "d/d/d")); info.Name() != "d" || !info.IsDir() {
		t.Errorf("got %v", info)
	}
}
