package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/cespare/xxhash/v2"
)

// rowsOf returns the rows of a sound archive's catalogs, which must be small enough to be stored.
func rowsOf(t *testing.T, data []byte) (rows []format.Entry) {
	t.Helper()
	for _, record := range slices.Concat(recordsOf(t, data, format.KindCatalog), recordsOf(t, data, format.KindLinkedCatalog)) {
		catalog := catalogAt(t, data, record)
		if catalog.Table.Mode != format.ModeStored {
			t.Fatal("a catalog is coded")
		}
		some, err := catalog.Entries(catalog.Table.Payload)
		check(t, err)
		rows = append(rows, some...)
	}
	return rows
}

func catalogAt(t *testing.T, data []byte, record records.Record) format.Catalog {
	t.Helper()
	body := slices.Clone(data[record.BodyOffset:record.End()])
	record.Unmask(body)
	catalog, err := records.ParseCatalog(record.Kind, body)
	check(t, err)
	return catalog
}

func TestALongRepeatIsOneReference(t *testing.T) {
	a := noise(1, 1500_000)
	if rows := rowsOf(t, write(t, stored(0), files{"a": a, "b": a})); rows[1].Length > 0 || len(rows[1].References) != 1 {
		t.Errorf("its row is %+v", rows[1])
	}
}

func TestEveryCopyOfAShortFileIsFound(t *testing.T) {
	// Some of so many are sure to have no anchor but the one at their start.
	content, copies := numbered(60, 260), files{}
	for i, path := range content.paths() {
		copies[fmt.Sprint("z", 99-i)] = content[path] // in another order, so that none follows on from the last
	}
	name := onDisk(t, write(t, stored(0), content))
	_, err := addFiles(t, name, stored(0), copies)
	check(t, err)
	maps.Copy(content, copies)
	for how, data := range map[string][]byte{"packed": write(t, stored(0), content), "added": bytesOf(t, name)} {
		if n := repeated(t, data); n != 60*260 {
			t.Errorf("%s: %d bytes are repeats", how, n)
		}
	}
}

func TestShortRunsAreLeftToTheCodec(t *testing.T) {
	run := strings.Repeat("\x00", 20_000)
	content := files{"f": noise(1, 5000) + run + noise(2, 5000) + run + noise(3, 5000)}
	if n := repeated(t, write(t, archive.WriteOptions{Codec: "mixed:level=1"}, content)); n > 0 {
		t.Errorf("%d bytes are repeats", n)
	}
}

func TestRepeatsLeaveTheOtherBlocksWhole(t *testing.T) {
	a := noise(1, 50_000)
	dir := plant(t, files{"a": a, "b": strings.Repeat(a, 4), "c": noise(2, 50_000)})
	if got := blockLengths(t, packAll(t, dir, stored(50_000))); !slices.Equal(got, []int{50_000, 50_000}) {
		t.Errorf("blocks of %v", got)
	}
}

func TestTheCodecOfTheCatalogsSuitsThatOfTheData(t *testing.T) {
	for spec, want := range map[string]string{"store": "extended", archive.FastReadCodec: "frozen"} {
		content := files{}
		for i := range 200 {
			content[fmt.Sprint("a folder/a file ", i)] = ""
		}
		data := write(t, archive.WriteOptions{Codec: spec}, content)
		codec, err := codecs.ByNumber(codecs.Number(catalogAt(t, data, recordsOf(t, data, format.KindCatalog)[0]).Table.Mode))
		if check(t, err); codec.Info().Name != want {
			t.Errorf("with %s it is %s", spec, codec.Info().Name)
		}
	}
}

func TestAnArchiveWithoutRepeatsDeclaresTheLeastWindow(t *testing.T) {
	data := write(t, archive.WriteOptions{Codec: "store", BlockSize: 10, NoDedup: true}, numbered(3, 10))
	declared := recordsOf(t, data, format.KindPercentage)
	if len(declared) != 1 || format.ParseWindow([format.WindowLength]byte(data[declared[0].BodyOffset:])) != 1 {
		t.Errorf("the records are %+v", declared)
	}
}

func TestASettingThatNamesAFileIsNotRecorded(t *testing.T) {
	words := filepath.Join(plant(t, files{"words": "xyz\n"}), "words")
	layout, err := asFile(write(t, archive.WriteOptions{Codec: "extended:antidict=" + words}, nil), archive.Options{}).Layout(t.Context())
	if err != nil || layout.Setting.Codec != "" {
		t.Errorf("got %+v and %v", layout.Setting, err)
	}
}

func TestAnEntryIsVisitedWithItsCodecAndCounted(t *testing.T) {
	visited := files{}
	opts := archive.PackOptions{WriteOptions: stored(0), Dir: plant(t, files{"d/f": "text"})}
	opts.Visit = func(e archive.Entry) { visited[e.Path] = e.Codec }
	summary, err := archive.Pack(t.Context(), io.Discard, []string{"."}, opts)
	if wantFiles(t, visited, files{"d": "", "d/f": "store"}); err != nil || summary.Entries != 2 || summary.Files != 1 || summary.Size != 4 {
		t.Errorf("got %+v and %v", summary, err)
	}
}

func TestAClosedWriterTakesNoAttributes(t *testing.T) {
	w, err := archive.NewWriter(t.Context(), io.Discard, stored(0))
	check(t, errors.Join(err, w.Close()))
	wantError(t, w.SetXattrs(nil), fs.ErrClosed)
}

// With so little memory the first file is read again, and by then it looks like the last.
func TestAReferenceIsNeverToBytesThatOnlyTheDiskHas(t *testing.T) {
	content, opts := farRepeat()
	content["c"] = content["a"][:1000] + noise(9, 100) + content["a"][1100:]
	dir := plant(t, content)
	opts.Visit = func(e archive.Entry) {
		if e.Path == "b" {
			check(t, os.WriteFile(filepath.Join(dir, "a"), []byte(content["c"]), 0o644))
		}
	}
	opts.Memory = 2 << 20
	got, err := walk(t, asFile(packAll(t, dir, opts), archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
}

func TestEscapingAPlainNameAllocatesNothing(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { archive.Escape("a/plain name") }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestTheOutcomeOfDamageLeadsToItsPlace(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	var warnings log
	_, err := cat(t, asFile(flipped(data, 5000), warnings.options()), "a", "x-of-a")
	if damage, ok := errors.AsType[*archive.DamageError](err); !ok || damage.Start > 5000 || damage.End < 5000 || len(warnings.paths(archive.WarnDamage)) != 1 {
		t.Errorf("got %v, with the warnings %q", err, warnings)
	}
}

func repeated(t *testing.T, data []byte) int64 {
	t.Helper()
	layout, err := asFile(data, archive.Options{}).Layout(t.Context())
	check(t, err)
	return layout.Repeated
}

func TestTheWindowHoldsWithinABlock(t *testing.T) {
	content, _ := farRepeat()
	if n := repeated(t, write(t, archive.WriteOptions{Codec: "store", Window: 100_000}, content)); n > 0 {
		t.Errorf("%d bytes are repeats", n)
	}
}

func TestAFailedFileHidesNoRepeatOfItsNeighbours(t *testing.T) {
	content := files{"before": noise(1, 10_000), "after": noise(2, 200_000)}
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(150_000))
	check(t, err)
	add := func(path, data string) { check(t, w.Add(archive.Entry{Path: path}, strings.NewReader(data))) }
	add("before", content["before"])
	wantError(t, w.Add(archive.Entry{Path: "gone"}, io.MultiReader(strings.NewReader(noise(3, 160_000)), iotest.ErrReader(fs.ErrPermission))), fs.ErrPermission)
	add("after", content["after"])
	content["both"] = content["after"] + content["before"]
	add("both", content["both"])
	check(t, w.Close())
	got, err := walk(t, asFile(out.Bytes(), archive.Options{}))
	check(t, err)
	if wantFiles(t, got, content); repeated(t, out.Bytes()) != 210_000 {
		t.Errorf("%d bytes are repeats", repeated(t, out.Bytes()))
	}
}

// A comb is content in which each byte is followed by a hole of one.
type comb struct {
	left   int
	atHole bool
}

func (c *comb) SkipHole() int64 {
	if !c.atHole {
		return 0
	}
	c.atHole = false
	return 1
}

func (c *comb) Read(p []byte) (int, error) {
	if c.left == 0 {
		return 0, io.EOF
	}
	c.left, c.atHole, p[0] = c.left-1, true, 'x'
	return 1, nil
}

func TestAFileWithTooManyReferencesForOneCatalogTakesSeveral(t *testing.T) {
	const count = 5000
	original := noise(1, 250*count)
	edited := []byte(original)
	for at := 10_000; at < len(edited); at += 250 {
		edited[at]++
	}
	both := original + string(edited)
	for want, content := range map[string]io.Reader{strings.Repeat("x\x00", count): &comb{left: count}, both: strings.NewReader(both)} {
		var out bytes.Buffer
		w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Options: archive.Options{Memory: 24 << 20}, Codec: "store", BlockSize: 4 << 20})
		check(t, err)
		check(t, errors.Join(w.Add(archive.Entry{Path: "f"}, content), w.Close()))
		got, err := walk(t, asFile(out.Bytes(), archive.Options{}))
		check(t, err)
		wantFiles(t, got, files{"f": want})
		if n := len(recordsOf(t, out.Bytes(), format.KindCatalog)) + len(recordsOf(t, out.Bytes(), format.KindLinkedCatalog)); n < 2 {
			t.Errorf("%d bytes have %d catalogs", len(want), n)
		}
	}
}

func TestCheckingABlockTakesMemoryForACopy(t *testing.T) {
	const size = 1 << 20
	need := func(check bool) int64 {
		opts := archive.WriteOptions{Options: archive.Options{Memory: 4 << 20}, Codec: "faulty", BlockSize: size, NoDedup: true, Check: check}
		_, err := pack(t, archive.PackOptions{WriteOptions: opts, Stdin: strings.NewReader(noise(1, size))}, "-")
		wantLimit(t, err, "Memory")
		limit, _ := errors.AsType[*archive.LimitError](err)
		return limit.Need
	}
	if more := need(true) - need(false); more != size {
		t.Errorf("it takes %d bytes more", more)
	}
}

func TestTheBlocksOfOneFileAreDecodedSideBySide(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	defer func() { counter.hold = nil }()
	for name, read := range map[string]func(*testing.T, *archive.Reader) error{
		"cat":    func(t *testing.T, r *archive.Reader) error { return r.Cat(t.Context(), io.Discard, "y-of-a-and-c") },
		"verify": func(t *testing.T, r *archive.Reader) error { return verify(t, r, false) },
		"walk": func(t *testing.T, r *archive.Reader) error {
			_, err := walk(t, r, "y-of-a-and-c")
			return err
		},
	} {
		synctest.Test(t, func(t *testing.T) { // the clock is a pretended one
			counter.hold = func([]byte) { time.Sleep(time.Hour) }
			start := time.Now()
			if err := read(t, asFile(data, archive.Options{Threads: 3})); err != nil || time.Since(start) != time.Hour {
				t.Errorf("%s takes as long as %v blocks: %v", name, time.Since(start).Hours(), err)
			}
		})
	}
}

func TestAFileOfMoreThanAnEighthOfABlockIsNotSmall(t *testing.T) {
	if got := blockLengths(t, packAll(t, plant(t, numbered(5, 200)), archive.WriteOptions{Codec: "faulty:block=1000"})); !slices.Equal(got, []int{1000}) {
		t.Errorf("blocks of %v", got)
	}
}

func TestASettingThatIsTooLongIsNotRecorded(t *testing.T) {
	spec := "faulty:block=" + strings.Repeat("0", format.MaxPacking) + "1"
	layout, err := asFile(write(t, archive.WriteOptions{Codec: spec}, nil), archive.Options{}).Layout(t.Context())
	if err != nil || layout.Setting == nil || layout.Setting.Codec != "" {
		t.Errorf("got %+v and %v", layout.Setting, err)
	}
}

func TestACodecMayGiveABlockItsLaterNumber(t *testing.T) {
	utf16 := strings.Join(strings.Split(prose(1, 5000), ""), "\x00") + "\x00"
	data := write(t, archive.WriteOptions{Codec: archive.FastCodec}, files{"f": utf16})
	if mode := catalogAt(t, data, recordsOf(t, data, format.KindCatalog)[0]).Mode; mode != 7 {
		t.Errorf("the block has the codec %d", mode)
	}
}

func TestATableIsDecodedOnce(t *testing.T) {
	table, _ := format.AppendTable(nil, []format.Entry{{Path: "f"}})
	coded := format.Block{Mode: uint16(counter.Info().Number), Length: len(table), Sum: xxhash.Sum64(table), Params: table}
	data := craft(t, []records.Sealed{records.SealCatalog(format.Catalog{Table: coded}, nil)})
	counter.take()
	check(t, verify(t, asFile(data, archive.Options{}), false))
	if _, times := counter.take(); times != 1 {
		t.Errorf("it was decoded %d times", times)
	}
}

func TestAShortTableIsStored(t *testing.T) {
	if rows := rowsOf(t, write(t, stored(0), files{strings.Repeat("a", 100): ""})); len(rows) != 1 {
		t.Errorf("the rows are %+v", rows)
	}
}

// A tailed is content that ends in a hole.
type tailed struct {
	*strings.Reader
	hole int64
}

func (c *tailed) SkipHole() (n int64) {
	if c.Len() == 0 {
		n, c.hole = c.hole, 0
	}
	return n
}

func TestAHoleMayFollowBytesThatAreYetToBeDecoded(t *testing.T) {
	var out bytes.Buffer
	a, w := noise(1, 20_000), must(archive.NewWriter(t.Context(), &out, stored(20_000)))
	check(t, w.Add(archive.Entry{Path: "a", Size: 20_000}, strings.NewReader(a)))
	check(t, w.Add(archive.Entry{Path: "b", Size: 1}, strings.NewReader("b")))
	check(t, errors.Join(w.Add(archive.Entry{Path: "c"}, &tailed{strings.NewReader(a), 100}), w.Close()))
	got, err := walk(t, asFile(out.Bytes(), archive.Options{}), "c")
	check(t, err)
	wantFiles(t, got, files{"c": a + string(make([]byte, 100))})
}
