package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

func cat(t *testing.T, r *archive.Reader, paths ...string) (string, error) {
	var out strings.Builder
	err := r.Cat(t.Context(), &out, paths...)
	return out.String(), err
}

func TestCatChecksAFilesChecksum(t *testing.T) {
	for sum, want := range map[uint64]error{xxhash.Sum64String("ab"): nil, 1: archive.ErrDamaged} {
		whole := craft(t, unitOf(storedBlock("ab"), format.Entry{Path: "f", Length: 2, HasSum: true, Sum: sum}))
		inPieces := craft(t,
			unitOf(storedBlock("a"), format.Entry{Path: "f", Length: 1, Continues: true}),
			unitOf(storedBlock("b"), format.Entry{Path: "f", Length: 1, Continued: true, Start: 1, HasSum: true, Sum: sum}))
		for _, open := range []opener{asFile, asPipe} {
			_, err := cat(t, open(inPieces, archive.Options{}), "f")
			wantError(t, err, want)
			got, err := cat(t, open(whole, archive.Options{}), "f")
			if wantError(t, err, want); want != nil && got != "" {
				t.Errorf("%q came out, though it could be checked first", got)
			}
		}
	}
}

func TestCatOfLinksAndOfANameThatComesTwice(t *testing.T) {
	if got, err := cat(t, asFile(linked(t), archive.Options{}), "e/hard"); err != nil || got != long {
		t.Errorf("a hard link: %q, %v", got, err)
	}
	twice := craft(t, unitOf(storedBlock("12"), format.Entry{Path: "f", Length: 1}, format.Entry{Path: "f", Length: 1}))
	bothWays(t, func(t *testing.T, open opener) {
		if _, err := cat(t, open(linked(t), archive.Options{}), "soft"); err == nil || err.Error() != "soft is a symlink to e/../d/one, not a file" {
			t.Errorf("a symlink: %v", err)
		}
		if got, err := cat(t, open(twice, archive.Options{}), "f"); err != nil || got != "1" {
			t.Errorf("a name that comes twice: %q, %v", got, err)
		}
	})
}

// Reading one file goes by the end record, and so by other code than a scan.
func TestCatNamesTheDamageInWhatItReads(t *testing.T) {
	data := write(t, stored(20), files{"a": noise(1, 20), "b": noise(2, 20)})
	catalog, block := recordsOf(t, data, format.KindCatalog)[0], recordsOf(t, data, format.KindBlock)[0]
	for at := catalog.Offset; at < block.End(); at++ {
		var warnings log
		got, err := cat(t, asFile(flipped(data, at), warnings.options()), "a")
		// A block is of no use without its catalog.
		if wantError(t, err, archive.ErrDamaged); got != "" || !warnings.covers(at) || at < block.Offset && !warnings.covers(block.End()-1) {
			t.Fatalf("byte %d: got %q, with the warnings %q", at, got, warnings)
		}
	}
}

func TestDamageIsNamedInABlockThatIsOnlyReferredTo(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	at := recordsOf(t, data, format.KindBlock)[0].BodyOffset + 99
	var warnings log
	_, err := walk(t, asFile(flipped(data, at), warnings.options()), "x-of-a")
	if wantError(t, err, archive.ErrDamaged); !warnings.covers(at) || len(warnings.paths(archive.WarnDamage)) != 1 {
		t.Errorf("the warnings are %q", warnings)
	}
	fsys, err := asFile(flipped(data, at), archive.Options{}).FS(t.Context())
	check(t, err)
	_, err = fs.ReadFile(fsys, "x-of-a")
	if damage, ok := errors.AsType[*archive.DamageError](err); !ok || damage.Start > at || damage.End < at {
		t.Errorf("the file system gives %v", err)
	}
}

func TestABlockThatDoesNotDecodeIsTriedOnce(t *testing.T) {
	text := hexNoise(1, 100)
	block := format.Block{Mode: uint16(counter.Info().Number), Length: len(text), Sum: 1, Payload: []byte(noise(1, 50))}
	data := craft(t, unitOf(block, format.Entry{Path: "a", Length: 50}, format.Entry{Path: "b", Length: 50}))
	fsys, err := asFile(data, archive.Options{}).FS(t.Context())
	check(t, err)
	for name, read := range map[string]func() error{
		"a walk": func() error { return verify(t, asFile(data, archive.Options{}), false) },
		"the file system": func() error {
			_, _ = fs.ReadFile(fsys, "a")
			_, err := fs.ReadFile(fsys, "b")
			return err
		},
	} {
		counter.take()
		wantError(t, read(), archive.ErrDamaged)
		if _, times := counter.take(); times != 1 {
			t.Errorf("%s decoded it %d times", name, times)
		}
	}
}

func TestWhatIsWrongIsSaid(t *testing.T) {
	first := unitOf(storedBlock("a"), format.Entry{Path: "f", Length: 1, Continues: true})
	last := func(path string, start int64) []records.Sealed {
		return unitOf(storedBlock("b"), format.Entry{Path: path, Length: 1, Continued: true, Start: start})
	}
	table, _ := format.AppendLinkedTable(nil, nil)
	rowless := unitOf(storedBlock("x"))
	rowless[0] = records.SealCatalog(format.Catalog{Linked: true, Length: 1, Table: storedBlock(string(table))}, nil)
	sound := write(t, stored(0), files{"f": noise(1, 100)})
	body := recordsOf(t, sound, format.KindBlock)[0].BodyOffset
	for name, c := range map[string]struct {
		data []byte
		says []string
	}{
		"a gap between pieces":     {craft(t, first, last("f", 2)), []string{"f: lost: a part of it is missing"}},
		"a piece of another file":  {craft(t, first, last("g", 1)), []string{"f: lost", "g: lost"}},
		"a catalog between pieces": {craft(t, first, rowless, last("f", 1)), []string{"f: lost"}},
		"a block of another size":  {craft(t, first[:1], unitOf(storedBlock("ab"))[1:], last("f", 1)), []string{"disagrees with its catalog", "f: lost"}},
		"bytes left out":           {slices.Concat(sound[:body+30], sound[body+37:]), []string{"short by 7 of its bytes", "f: lost"}},
	} {
		t.Run(name, func(t *testing.T) {
			var warnings log
			wantError(t, verify(t, asFile(c.data, warnings.options()), false), archive.ErrDamaged)
			warnings.says(t, c.says...)
		})
	}
}

func TestAQuickCheckOfASoundFileDecodesNoCatalog(t *testing.T) {
	if report, err := asFile(linked(t), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{Quick: true}); err != nil || report.Entries > 0 {
		t.Errorf("got %+v and %v", report, err)
	}
}

func TestAPipeThatFailsWhileItIsLookedIntoIsNotReadAgain(t *testing.T) {
	// It fails once, at the second read. A pattern that may be a name makes a reader look ahead.
	pipe := iotest.TimeoutReader(io.MultiReader(bytes.NewReader(linked(t)[:50]), bytes.NewReader(linked(t)[50:])))
	_, err := walk(t, archive.NewReader(pipe, archive.Options{}), "d/[o]ne")
	wantError(t, err, iotest.ErrTimeout)
}

func TestAPipeSaysThatItWasUsed(t *testing.T) {
	r := asPipe(linked(t), archive.Options{})
	check(t, verify(t, r, true))
	_, repairErr := r.Repair(t.Context(), io.Discard)
	for _, err := range []error{verify(t, r, true), repairErr} {
		if err == nil || !strings.Contains(err.Error(), "only once") {
			t.Errorf("got %v", err)
		}
	}
	check(t, r.Close())
}

func TestFSGivesEachTypeItsDue(t *testing.T) {
	data := craft(t, unitOf(storedBlock("x"),
		format.Entry{Path: "d/f", Length: 1},
		format.Entry{Type: format.TypeDir, Path: "d", Mode: 0o710},
		format.Entry{Type: format.TypeHardLink, Path: "orphan", Target: "gone"}))
	fsys, err := asFile(data, archive.Options{}).FS(t.Context())
	check(t, err)
	if info, err := fs.Stat(fsys, "d"); err != nil || info.Mode() != fs.ModeDir|0o710 {
		t.Errorf("the folder is %v: %v", info, err)
	}
	_, err = fs.Stat(fsys, "orphan")
	wantError(t, err, fs.ErrNotExist)
	_, err = fs.ReadLink(fsys, "d/f")
	wantError(t, err, fs.ErrInvalid)
}

func TestUnknownValuesHaveNames(t *testing.T) {
	if got := fmt.Sprint(archive.Type(99), archive.WarningKind(99), archive.Recovery(99)); got != "Type(99) WarningKind(99) Recovery(99)" {
		t.Error(got)
	}
}

func TestAReferenceToALostBlockIsNoFurtherDamage(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	damaged := slices.Concat(data[:recordsOf(t, data, format.KindCatalog)[1].Offset], data[recordsOf(t, data, format.KindBlock)[1].End():])
	for _, quick := range []bool{false, true} {
		var warnings log
		wantError(t, verify(t, asPipe(damaged, warnings.options()), quick), archive.ErrDamaged)
		warnings.says(t, "stands where record", "z-of-b: lost: its block is damaged or missing")
	}
}

func TestListNoticesBytesAfterTheEnd(t *testing.T) {
	_, err := list(t, asFile(append(linked(t), 0), archive.Options{}))
	wantError(t, err, archive.ErrDamaged)
}

func TestRepairKeepsToItsMemory(t *testing.T) {
	data := write(t, archive.WriteOptions{Codec: "store", Recovery: 5}, numbered(1, 100_000))
	_, err := asFile(flipped(data, 5000), archive.Options{Memory: 4000}).Repair(t.Context(), io.Discard)
	wantLimit(t, err, "Memory")
}

func TestARecordThatRunsPastTheEndIsSaidTo(t *testing.T) {
	data := write(t, stored(0), files{"f": noise(1, 1000)})
	block := recordsOf(t, data, format.KindBlock)[0]
	err := records.ReadBody(io.NewSectionReader(bytes.NewReader(data), 0, block.End()-1), block, make([]byte, block.Length))
	if damage, ok := errors.AsType[*archive.DamageError](err); !ok || damage.End != block.End()-1 {
		t.Errorf("got %v", err)
	}
}

func TestAPipeWhoseStartIsAllThatFitsIsStillReadWhole(t *testing.T) {
	content := files{"a[1]": noise(1, 100_000), "z": noise(2, 100_000)}
	got, err := walk(t, asPipe(append(make([]byte, 200_000), write(t, stored(0), content)...), archive.Options{Memory: 2 << 20}), "z*")
	wantError(t, err, archive.ErrDamaged)
	wantFiles(t, got, files{"z": content["z"]})
}

func TestAReferencePastTheEndOfItsSourceLosesItsFile(t *testing.T) {
	table, _ := format.AppendLinkedTable(nil, []format.Entry{{Path: "b", References: []format.Reference{{Length: 2, Source: format.FirstListedSource, Offset: 1}}}})
	referring := records.SealCatalog(format.Catalog{Linked: true, Table: storedBlock(string(table))}, []int{0})
	got, err := walk(t, asPipe(craft(t, unitOf(storedBlock("12"), format.Entry{Path: "a", Length: 2}), []records.Sealed{referring}), archive.Options{}))
	wantError(t, err, archive.ErrDamaged)
	wantFiles(t, got, files{"a": "12"})
}

func TestAFaultyFrameOfAWithdrawnFileIsDamage(t *testing.T) {
	table, _ := format.AppendFramedTable(nil, []format.Entry{{Path: "gone", Length: 2, Continues: true, Frames: []format.Frame{{Length: 2, Original: 9}}}})
	unit := unitOf(storedBlock("no"))
	unit[0] = records.SealCatalog(format.Catalog{Linked: true, Framed: true, Length: 2, Table: storedBlock(string(table))}, nil)
	data := craft(t, unit, unitOf(format.Block{}, format.Entry{Type: format.TypeWithdrawn, Path: "gone", Continued: true}))
	bothWays(t, func(t *testing.T, open opener) {
		var warnings log
		wantError(t, verify(t, open(data, warnings.options()), false), archive.ErrDamaged)
		warnings.says(t, "gone: lost: it has an invalid")
		check(t, verify(t, open(data, archive.Options{}), true))
	})
}
