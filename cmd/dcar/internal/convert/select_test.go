package convert

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ulikunitz/xz"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/peek"
)

func TestALinkGetsTheContentOfATargetThatIsLeftOut(t *testing.T) {
	data := tarOf(file("target", "text"), link("first", "target"), link("second", "target"))
	packed := toDcar(t, bytes.NewReader(data)).output
	for name, r := range map[string]io.Reader{"tar": bytes.NewReader(data), "piped tar": bytes.NewBuffer(data), "dcar": bytes.NewReader(packed)} {
		o := toTar(t, r, "target")
		if got := filesOfTar(bytes.NewReader(o.output)); o.err != nil || !maps.Equal(got, map[string]string{"first": "text", "second": "first"}) {
			t.Errorf("%s: got %v and %v", name, got, o.err)
		}
	}
}

func TestAPatternMeansTheSameThroughout(t *testing.T) {
	data := tarOf(file("a.js", "1"), file("[ab].js", "2"), file("b.js", "3"), link("link", "a.js"))
	want := map[string]string{"a.js": "1", "b.js": "3", "link": "1"}
	toDcar(t, bytes.NewReader(data), "[ab].js").expect(t, want, nil)
	fromDcar := toTar(t, bytes.NewReader(toDcar(t, bytes.NewReader(data)).output), "[ab].js").output
	toDcar(t, bytes.NewReader(fromDcar)).expect(t, want, nil)
	toDcar(t, bytes.NewBuffer(data), "[ab].js").expect(t, map[string]string{"link": "1"}, nil, "too late")

	unclosed := tarOf(file("[a", "1"), file("b", "2"))
	toDcar(t, bytes.NewReader(unclosed), "[a").expect(t, map[string]string{"b": "2"}, nil)
	if o := toDcar(t, bytes.NewReader(unclosed), "[b"); !errors.Is(o.err, archive.ErrOption) {
		t.Errorf("what is neither a glob nor a name gives %v", o.err)
	}
}

func TestAWithdrawnFileIsAbsent(t *testing.T) {
	var data bytes.Buffer
	var options archive.WriteOptions
	options.Codec, options.BlockSize = "store", 1<<16
	w := must(archive.NewWriter(t.Context(), &data, options))
	check(w.Add(archive.Entry{Path: "a"}, strings.NewReader("alpha")))
	failing := io.MultiReader(io.LimitReader(rand.NewChaCha8([32]byte{}), 300_000), iotest.ErrReader(errors.New("bad sector")))
	if w.Add(archive.Entry{Path: "withdrawn"}, failing) == nil {
		t.Fatal("the read did not fail")
	}
	check(w.Add(archive.Entry{Path: "b"}, strings.NewReader("beta")))
	check(w.Close())
	for _, target := range []Target{ToTar, ToZip} {
		for _, r := range []io.Reader{bytes.NewReader(data.Bytes()), bytes.NewBuffer(data.Bytes())} {
			o := run(t, r, Options{Target: target})
			if o.err != nil {
				t.Fatalf("%T: %v", r, o.err)
			}
			toDcar(t, bytes.NewReader(o.output)).expect(t, twoFiles, nil)
		}
	}
}

func TestHolesFromAPipeTakeNoRoom(t *testing.T) {
	text := strings.Repeat("\x00", 3<<20) + "end" // more than is held in memory
	data := toDcar(t, bytes.NewReader(tarOf(file("disk", text)))).output
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	o := run(t, bytes.NewBuffer(data), Options{Target: ToTar, Sparse: true})
	if o.err != nil || filesOfTar(bytes.NewReader(o.output))["disk"] != text {
		t.Errorf("got %d bytes and %v", len(o.output), o.err)
	}
}

func TestProgressHasATotal(t *testing.T) {
	data := gzipped(tarOf(file("a", "alpha"), file("b", "beta")))
	for _, target := range []Target{ToDcar, ToZip} {
		var last archive.Progress
		options := Options{Target: target}
		options.Progress = func(p archive.Progress) { last = p }
		if run(t, bytes.NewReader(data), options); last.Done != 9 || last.Total != 9 {
			t.Errorf("target %d: the last report is %+v", target, last)
		}
	}
}

func TestHoldGivesWayWithoutRoom(t *testing.T) {
	data := must(io.ReadAll(io.LimitReader(rand.NewChaCha8([32]byte{}), 500_000)))
	for dir, fits := range map[string]bool{t.TempDir(): true, filepath.Join(t.TempDir(), "missing"): false} {
		t.Setenv("TMPDIR", dir)
		t.Setenv("TMP", dir)
		r, release := Hold(iotest.HalfReader(bytes.NewBuffer(data)), 1<<20)
		if isFile := peek.Section(r) != nil; isFile != fits || !bytes.Equal(must(io.ReadAll(r)), data) {
			t.Errorf("with room %v, random access is %v, or the bytes differ", fits, isFile)
		}
		release()
	}
}

func TestWhatIsExcludedLeavesNoTrace(t *testing.T) {
	data := tarOf(file("a", "alpha"), file("b", "beta"))
	piped := toTar(t, bytes.NewBuffer(toDcar(t, bytes.NewReader(data)).output), "a").output
	if got := filesOfTar(bytes.NewReader(piped)); !maps.Equal(got, map[string]string{"b": "beta"}) {
		t.Errorf("from a pipe: %v", got)
	}
	o := run(t, bytes.NewReader(data), Options{Exclude: []string{"a"}, Prefix: "top"})
	o.expect(t, map[string]string{"top/b": "beta"}, nil)
	if strings.Contains(o.warnings, "(a)") {
		t.Error(o.warnings)
	}
}

func TestTheListOfADcarArchiveIsLeftToTheLibrary(t *testing.T) {
	packed := toDcar(t, bytes.NewReader(tarOf(file("a", "alpha"), file("b", "beta")))).output
	if result, err := must(Open(bytes.NewReader(packed), memberCost)).Convert(t.Context(), io.Discard, Options{Target: ToTar}); err != nil || result.Files != 2 {
		t.Errorf("got %d files and %v", result.Files, err)
	}
}

func TestTheWindowOfTheInputLeavesLessForTheOutput(t *testing.T) {
	const memory, window = 16 << 20, 8 << 20
	var in bytes.Buffer
	w := must(xz.WriterConfig{DictCap: window}.NewWriter(&in))
	must(w.Write(tarOf(file("a", "alpha"))))
	check(w.Close())
	options := Options{WriteOptions: archive.WriteOptions{Options: archive.Options{Memory: memory}, Codec: "static", BlockSize: 64 << 20}}
	_, err := must(Open(&in, memory)).Convert(t.Context(), io.Discard, options)
	if limit, ok := errors.AsType[*archive.LimitError](err); !ok || limit.Limit > memory-window {
		t.Error(err)
	}
}
