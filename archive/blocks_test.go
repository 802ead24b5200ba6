package archive_test

import (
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

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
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
		if layout, err := asFile(data, archive.Options{}).Layout(t.Context()); err != nil || layout.Repeated != 60*260 {
			t.Errorf("%s: %d bytes are repeats: %v", how, layout.Repeated, err)
		}
	}
}

func TestShortRunsAreLeftToTheCodec(t *testing.T) {
	run := strings.Repeat("\x00", 20_000)
	content := files{"f": noise(1, 5000) + run + noise(2, 5000) + run + noise(3, 5000)}
	if layout, err := asFile(write(t, archive.WriteOptions{Codec: "mixed:level=1"}, content), archive.Options{}).Layout(t.Context()); err != nil || layout.Repeated > 0 {
		t.Errorf("%d bytes are repeats: %v", layout.Repeated, err)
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
