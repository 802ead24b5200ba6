package convert

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/antidictionary/dcar/archive"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// An item is a member of a tar file: a file with text, or a hard link to one.
type item struct {
	tar.Header
	text string
}

func file(name, text string) item { return item{tar.Header{Name: name, Size: int64(len(text))}, text} }

func link(name, target string) item {
	return item{Header: tar.Header{Typeflag: tar.TypeLink, Name: name, Linkname: target}}
}

func tarOf(items ...item) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, it := range items {
		check(w.WriteHeader(&it.Header))
		must(io.WriteString(w, it.text))
	}
	check(w.Close())
	return out.Bytes()
}

// An outcome is what came of a conversion.
type outcome struct {
	output   []byte
	warnings string
	err      error // the failure or, without one, the shortfall
	failed   bool
}

// run converts r as the options say, with small blocks that are stored.
func run(t testing.TB, r io.Reader, options Options) (o outcome) {
	options.Codec, options.Memory, options.BlockSize = "store", 64<<20, 1<<16
	options.Warn = func(w archive.Warning) { o.warnings += w.String() + "\n" }
	if options.Passphrase == nil {
		options.Passphrase = func() (string, error) { return "secret", nil }
	}
	var out bytes.Buffer
	var result Result
	source, err := Open(r, options.Memory)
	source.Search(options.Name)
	if err == nil && !source.Convertible() && options.Target == ToDcar {
		err = errUnknown
	}
	if err == nil {
		result, err = source.Convert(t.Context(), &out, options)
	}
	o.output, o.err, o.failed = out.Bytes(), errors.Join(err, result.Shortfall), err != nil
	return o
}

var errUnknown = errors.New("not known")

func toDcar(t testing.TB, r io.Reader, exclude ...string) outcome {
	return run(t, r, Options{Exclude: exclude})
}

func toTar(t testing.TB, r io.Reader, exclude ...string) outcome {
	return run(t, r, Options{Target: ToTar, Exclude: exclude})
}

// expect checks the files of a dcar archive, the kind of the shortfall, and words of the warnings.
func (o outcome) expect(t *testing.T, files map[string]string, shortfall error, words ...string) {
	t.Helper()
	if o.failed || !errors.Is(o.err, shortfall) {
		t.Fatalf("got %v, want %v; the warnings are:\n%s", o.err, shortfall, o.warnings)
	}
	if got := contents(t, o.output); !maps.Equal(got, files) {
		t.Errorf("got %.40q, want %.40q", got, files)
	}
	for _, word := range words {
		if !strings.Contains(o.warnings, word) {
			t.Errorf("no %q in:\n%s", word, o.warnings)
		}
	}
}

func entries(t testing.TB, data []byte) (list []archive.Entry) {
	check(archive.NewReader(bytes.NewReader(data), archive.Options{}).List(t.Context(), archive.Selection{}, func(e archive.Entry) error {
		list = append(list, e)
		return nil
	}))
	return list
}

// contents returns the text that each path of a sound dcar archive has.
func contents(t testing.TB, data []byte) map[string]string {
	texts := map[string]string{}
	check(archive.NewReader(bytes.NewReader(data), archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, r io.Reader) error {
		if texts[e.Path] = string(must(io.ReadAll(r))); e.Type == archive.TypeHardLink {
			texts[e.Path] = texts[e.Target]
		}
		return nil
	}))
	return texts
}

func TestRepeatedPathsEndUpAsTarLeavesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	name := func() string { return string(rune('a' + random.IntN(4))) }
	for range 100 {
		var items []item
		want := map[string]string{}
		for i := range 1 + random.IntN(8) {
			if path, target := name(), name(); want[target] != "" && random.IntN(2) == 0 {
				items, want[path] = append(items, link(path, target)), want[target]
			} else {
				items, want[path] = append(items, file(path, fmt.Sprint(i))), fmt.Sprint(i)
			}
		}
		piped := contents(t, toDcar(t, bytes.NewBuffer(tarOf(items...))).output)
		for path, text := range want {
			if !strings.Contains(fmt.Sprintf("%v ", piped), ":"+text) {
				t.Fatalf("%v: from a pipe %s is lost in %v", items, path, piped)
			}
		}
		delete(want, "d")
		if o := toDcar(t, bytes.NewReader(tarOf(items...)), "d"); o.err != nil || !maps.Equal(contents(t, o.output), want) {
			t.Fatalf("%v: got %v and %v, want %v", items, contents(t, o.output), o.err, want)
		}
	}
}

func TestWhatCannotBeKeptIsNamed(t *testing.T) {
	o := toDcar(t, bytes.NewReader(tarOf(
		item{Header: tar.Header{Name: "tty", Typeflag: tar.TypeChar}},
		link("orphan", "nothing"),
		file("/etc/motd", "1"), file("../up", "2"),
		item{Header: tar.Header{Name: "way", Typeflag: tar.TypeSymlink, Linkname: "/"}}, file("way/through", "3"),
		item{Header: tar.Header{Name: "flagged", PAXRecords: map[string]string{"SCHILY.fflags": "uchg"}}},
	)))
	if want := map[string]string{"etc/motd": "1", "up": "2", "way": "", "flagged": ""}; !errors.Is(o.err, archive.ErrSkipped) || !maps.Equal(contents(t, o.output), want) {
		t.Errorf("got %v and %v", contents(t, o.output), o.err)
	}
	for _, want := range []string{"tty: skipped", "orphan: skipped", "way/through: skipped", "(/etc/motd and 1 more)", "SCHILY.fflags (flagged)"} {
		if !strings.Contains(o.warnings, want) {
			t.Errorf("no %q in:\n%s", want, o.warnings)
		}
	}
	joined := append(tarOf(file("a", "1")), tarOf(file("b", "2"))...)
	if o := toDcar(t, bytes.NewReader(joined)); !errors.Is(o.err, archive.ErrSkipped) {
		t.Errorf("two joined tar files give %v", o.err)
	}
	if o := toDcar(t, bytes.NewBuffer(tarOf())); o.err != nil || len(contents(t, o.output)) > 0 {
		t.Errorf("an empty tar file gives %v", o.err)
	}
}

func zipOf(headers ...zip.FileHeader) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, header := range headers {
		must(io.WriteString(must(w.CreateHeader(&header)), header.Comment))
	}
	check(w.Close())
	return out.Bytes()
}

// samples returns one small archive in each format that can be written here.
func samples() map[string][]byte {
	plain := tarOf(file("a", "alpha"), file("b", strings.Repeat("beta", 128)))
	compressed := func(wrap func(io.Writer) io.WriteCloser) []byte {
		var out bytes.Buffer
		w := wrap(&out)
		must(w.Write(plain))
		check(w.Close())
		return out.Bytes()
	}
	return map[string][]byte{
		"tar":  plain,
		"gzip": compressed(func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) }),
		"xz":   compressed(func(w io.Writer) io.WriteCloser { return must(xz.WriterConfig{DictCap: 4096}.NewWriter(w)) }),
		"zstd": compressed(func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w, zstd.WithWindowSize(4096))) }),
		"zip":  zipOf(zip.FileHeader{Name: "a", Comment: "alpha"}, zip.FileHeader{Name: "b", Method: zip.Deflate, Comment: strings.Repeat("beta", 128)}),
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	for name, data := range samples() {
		if o := toDcar(t, bytes.NewBuffer(data)); o.err != nil || contents(t, o.output)["a"] != "alpha" {
			t.Fatalf("%s: %v", name, o.err)
		}
		for n := 0; n < len(data); n += 1 + len(data)/100 {
			o := toDcar(t, bytes.NewBuffer(data[:n]))
			if inEndMark := name == "tar" && n > len(data)-2*tarBlock; inEndMark == (errors.Is(o.err, archive.ErrDamaged) || errors.Is(o.err, errUnknown)) {
				t.Errorf("%s cut to %d of %d bytes gives %v", name, n, len(data), o.err)
			}
			if _, err := archive.NewReader(bytes.NewReader(o.output), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{}); o.failed != (err != nil) {
				t.Errorf("%s cut to %d bytes: after %v, verifying gives %v", name, n, o.err, err)
			}
		}
	}
}

func TestPaddingAndLeftoversCostNoMember(t *testing.T) {
	want := map[string]string{"a": "alpha", "b": strings.Repeat("beta", 128)}
	for name, data := range samples() {
		for _, padding := range []int{0, 1, 3, 511, 200_000} {
			padded := slices.Concat(data, make([]byte, padding))
			toDcar(t, bytes.NewBuffer(padded)).expect(t, want, nil)
			o := toDcar(t, bytes.NewReader(append(padded, "more"...)))
			if o.expect(t, want, nil); name != "zip" && !strings.Contains(o.warnings, "what follows the end") {
				t.Errorf("%s: the leftovers after %d zeros are not told", name, padding)
			}
		}
	}
}

func TestZipFromWindows(t *testing.T) {
	const may1st2024, noon = 44<<9 | 5<<5 | 1, 12 << 11
	data := zipOf(
		zip.FileHeader{Name: `docs\a.txt`, Comment: "alpha", ModifiedDate: may1st2024, ModifiedTime: noon}, //nolint:staticcheck // a time with no zone
		zip.FileHeader{Name: "b.txt", Comment: "spoilt"})
	o := toDcar(t, bytes.NewReader(bytes.Replace(data, []byte("spoilt"), []byte("SPOILT"), 1)))
	if o.failed || !errors.Is(o.err, archive.ErrDamaged) || !strings.Contains(o.warnings, "b.txt: lost") {
		t.Fatalf("got %v and %s", o.err, o.warnings)
	}
	list := entries(t, o.output)
	if e := list[0]; len(list) != 1 || e.Path != "docs/a.txt" || e.Mode != 0o644 || !e.ModTime.Equal(time.Date(2024, 5, 1, 12, 0, 0, 0, time.Local)) {
		t.Errorf("got %+v", list)
	}
}

func TestNoDamagedFileReachesATar(t *testing.T) {
	large := make([]byte, 200_000)
	must(rand.NewChaCha8([32]byte{}).Read(large))
	data := toDcar(t, bytes.NewReader(tarOf(file("large", string(large)), file("small", "text")))).output
	data[100_000]++
	if o := toTar(t, bytes.NewReader(data)); !o.failed || !errors.Is(o.err, archive.ErrDamaged) {
		t.Errorf("with random access: %v", o.err)
	}
	for _, o := range []outcome{toTar(t, bytes.NewBuffer(data)), toTar(t, bytes.NewReader(data), "large")} {
		if got := contents(t, toDcar(t, bytes.NewReader(o.output)).output); o.failed || !maps.Equal(got, map[string]string{"small": "text"}) {
			t.Errorf("got %d files and %v", len(got), o.err)
		}
	}
}

func FuzzToDcar(f *testing.F) {
	for _, data := range samples() {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if o := toDcar(t, bytes.NewReader(data)); !o.failed {
			must(archive.NewReader(bytes.NewReader(o.output), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{}))
		}
	})
}

func TestAFolderThatIsEnteredAgainIsRepeatedInATar(t *testing.T) {
	data := toDcar(t, bytes.NewReader(tarOf(file("a/", ""), file("a/d/", ""), file("ab/", ""), file("ab/x", "1"), file("a/d/late", "2")))).output
	o := toTar(t, bytes.NewReader(data))
	var names []string
	r := tar.NewReader(bytes.NewReader(o.output))
	for header, err := r.Next(); err == nil; header, err = r.Next() {
		names = append(names, header.Name)
	}
	if got := strings.Join(names, " "); o.err != nil || got != "a/ a/d/ ab/ ab/x a/d/late a/d/ a/" {
		t.Errorf("got %s and %v", got, o.err)
	}
}

func TestWhatUnpackRefusesDoesNotReachATar(t *testing.T) {
	for _, name := range []string{"through-symlink", "through-file", "hard-link-folder", "absolute", "dot-dot"} {
		data := must(os.ReadFile("../../../../testdata/vectors/invalid/unsafe-" + name + ".dcar"))
		o := toTar(t, bytes.NewReader(data))
		if !errors.Is(o.err, archive.ErrSkipped) {
			t.Errorf("%s: got %v", name, o.err)
		}
	}
}

func TestAFileWithTheWrongChecksumDoesNotReachATar(t *testing.T) {
	for _, name := range []string{"file-sum", "file-sum-last-piece", "file-sum-no-holes"} {
		data := must(os.ReadFile("../../../../testdata/vectors/invalid/" + name + ".dcar"))
		if o := toTar(t, bytes.NewReader(data)); !o.failed || !errors.Is(o.err, archive.ErrDamaged) {
			t.Errorf("%s: got %v, and %d bytes", name, o.err, len(o.output))
		}
	}
}
