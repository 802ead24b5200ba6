package archive_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

func firstBlock(t *testing.T, data []byte) []byte {
	t.Helper()
	record := recordsOf(t, data, format.KindBlock)[0]
	body := slices.Clone(data[record.BodyOffset:record.End()])
	record.Unmask(body)
	return body
}

func TestARecodedBlockKeepsItsSetting(t *testing.T) {
	rest := files{"b": prose(2, 3000)}
	only := func(spec string) []archive.CodecRule { return []archive.CodecRule{{Pattern: "*", Codec: spec}} }
	for name, c := range map[string]struct {
		opts  archive.WriteOptions
		plain string
	}{
		"the block tells":          {archive.WriteOptions{Codec: "store", CodecFor: only("mixed:level=1")}, "mixed"},
		"it overrules the archive": {archive.WriteOptions{Codec: "streams:level=3", CodecFor: only("streams:level=1")}, "streams"},
		"it is frozen":             {archive.WriteOptions{Codec: "store", CodecFor: only("streams:code=frozen")}, "streams"},
		"the archive tells":        {archive.WriteOptions{Codec: "dynamic:depth=2"}, "dynamic"},
	} {
		path := onDisk(t, write(t, c.opts, files{"a": prose(1, 1000), "b": rest["b"]}))
		check(t, remove(t, path, "a"))
		want := firstBlock(t, write(t, c.opts, rest))
		if !bytes.Equal(firstBlock(t, bytesOf(t, path)), want) || bytes.Equal(firstBlock(t, write(t, archive.WriteOptions{Codec: c.plain}, rest)), want) {
			t.Errorf("%s: the block is not as its setting makes it, or the setting makes no difference", name)
		}
	}
}

func TestAddToAnArchiveOfAnUnknownCodecUsesTheDefault(t *testing.T) {
	packing := records.Seal(format.KindPacking, format.Packing{Codec: "future:level=9"}.Append(nil))
	name := onDisk(t, craft(t, []records.Sealed{packing}))
	var warnings log
	_, err := addFiles(t, name, archive.WriteOptions{Options: warnings.options()}, files{"f": prose(1, 1000)})
	check(t, err)
	warnings.says(t, "packed with future:level=9")
	wantFiles(t, codecsOf(t, bytesOf(t, name)), files{"f": archive.DefaultCodec})
}

func TestUntouchedRecordsKeepTheirBytesAndTheirOrder(t *testing.T) {
	file := func(path string) []records.Sealed {
		// The table is stored, though it would shrink.
		return unitOf(storedBlock(path), format.Entry{Path: path + strings.Repeat("x", 300), Length: 1})
	}
	unknown := []records.Sealed{records.Seal('x', []byte("about b"))}
	name := onDisk(t, craft(t, file("a"), unknown, file("b"), file("c")))
	if check(t, remove(t, name, "c*")); !bytes.Equal(bytesOf(t, name), craft(t, file("a"), unknown, file("b"))) {
		t.Error("the records are not those of a, x and b")
	}
}

func TestAFolderTakesThePlaceOfAFile(t *testing.T) {
	name := onDisk(t, write(t, stored(0), files{"d": "a file"}))
	_, err := archive.Add(t.Context(), name, []string{"d"}, archive.PackOptions{Dir: plant(t, files{"d/f": "x"})})
	check(t, err)
	wantArchive(t, name, files{"d/f": "x"})
}

func TestAnEditDropsOnlyThePiecesOfAWithdrawnFile(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Codec: "store", BlockSize: 100, NoSolid: true})
	check(t, err)
	check(t, w.Add(archive.Entry{Path: "before"}, strings.NewReader("1")))
	wantError(t, w.Add(archive.Entry{Path: "gone"}, io.MultiReader(strings.NewReader(noise(1, 350)), iotest.ErrReader(fs.ErrPermission))), fs.ErrPermission)
	check(t, errors.Join(w.Add(archive.Entry{Path: "after"}, strings.NewReader("2")), w.Close()))
	name := onDisk(t, out.Bytes())
	check(t, remove(t, name, "after"))
	wantArchive(t, name, files{"before": "1"})
}

// In each case, the bytes to be found lie further back than a blind search of the latest blocks goes.
func TestAddKnowsWhereToLookForRepeats(t *testing.T) {
	const large = 1 << 20
	a, big := hexNoise(1, 20_000), hexNoise(2, large)
	for name, c := range map[string]struct {
		opts       archive.WriteOptions
		old, added files
	}{
		"a file that was a repeat": {countedBlocks(20_000), files{"a": a, "b": a, "z": hexNoise(3, 100_000)}, files{"b": a + "00"}},
		"a large file of about its size": {
			countedBlocks(large / 2), files{"a": big, "z1": hexNoise(3, large-2), "z2": hexNoise(4, large-2), "z3": hexNoise(5, large/2)}, files{"new": big + "00"},
		},
		"its namesake, not a later empty one": {
			countedBlocks(20_000), files{"a/f": a, "b/f": "", "z": hexNoise(3, 100_000)}, files{"c/f": a + "00"},
		},
		"the namesake of its own size": {
			countedBlocks(20_000), files{"a/f": a, "b/f": hexNoise(4, 19_998), "z": hexNoise(3, 100_000)}, files{"c/f": a[2:] + "00"},
		},
		"stored blocks, which cost little": {stored(20_000), files{"a": a, "z": hexNoise(3, 100_000)}, files{"new": a[5000:]}},
	} {
		old := write(t, c.opts, c.old)
		path := onDisk(t, old)
		if _, err := addFiles(t, path, c.opts, c.added); err != nil || len(bytesOf(t, path)) > len(old)+500 {
			t.Errorf("%s: %d bytes more: %v", name, len(bytesOf(t, path))-len(old), err)
		}
	}
}

func TestAddingALittleFromAPipeDecodesNothing(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	counter.take()
	_, err := archive.Add(t.Context(), onDisk(t, data), []string{"-"}, archive.PackOptions{Stdin: strings.NewReader("a line")})
	if blocks, _ := counter.take(); err != nil || blocks > 0 {
		t.Errorf("%d blocks were decoded: %v", blocks, err)
	}
}

func TestADryRunOfAddReadsNoContent(t *testing.T) {
	stdin := strings.NewReader("a line")
	summary, err := archive.Add(t.Context(), onDisk(t, linked(t)), []string{"-"}, archive.PackOptions{Stdin: stdin, DryRun: true})
	if err != nil || summary.Entries != 1 || stdin.Len() == 0 {
		t.Errorf("got %+v and %v, and %d bytes are unread", summary, err, stdin.Len())
	}
}

func TestWithoutRoomAddDecodesAnOldBlockOnlyAFewTimes(t *testing.T) {
	const size = 100_000
	old := files{"a": hexNoise(1, size), "b": hexNoise(2, size), "c": hexNoise(3, size)}
	var woven strings.Builder
	for at := 0; at < size; at += 10_000 {
		for _, path := range old.paths() {
			woven.WriteString(old[path][at:][:10_000])
		}
	}
	opts := countedBlocks(size)
	name, dir := onDisk(t, write(t, opts, old)), plant(t, files{"woven": woven.String()})
	withoutScratch(t)
	counter.take()
	opts.Memory = 2 << 20
	_, err := archive.Add(t.Context(), name, []string{"woven"}, archive.PackOptions{WriteOptions: opts, Dir: dir})
	if _, times := counter.take(); err != nil || times < 2 || times > 3 {
		t.Errorf("a block was decoded %d times: %v", times, err)
	}
	old["woven"] = woven.String()
	wantArchive(t, name, old)
}

func TestAddNamesEveryOldBlockThatDoesNotDecode(t *testing.T) {
	bad := func(path string) []records.Sealed {
		return unitOf(format.Block{Mode: uint16(counter.Info().Number), Length: 100, Sum: 1, Payload: []byte(noise(1, 50))}, format.Entry{Path: path, Length: 100})
	}
	var warnings log
	opts := archive.WriteOptions{Options: warnings.options()}
	opts.Threads = 1
	_, err := addFiles(t, onDisk(t, craft(t, bad("a"), bad("b"), bad("c"), bad("d"))), opts, files{"new": noise(2, 1000)})
	wantError(t, err, archive.ErrDamaged)
	warnings.want(t, archive.WarnDamage, "", "", "", "")
}

func TestAnEditJoinsHolesThatTouch(t *testing.T) {
	rows := []format.Entry{{Path: "gone"}, {Path: "holes", References: []format.Reference{{Length: 2}, {Length: 3}}}}
	table, _ := format.AppendLinkedTable(nil, rows)
	name := onDisk(t, craft(t, []records.Sealed{records.SealCatalog(format.Catalog{Linked: true, Table: storedBlock(string(table))}, nil)}))
	check(t, remove(t, name, "gone"))
	if got := rowsOf(t, bytesOf(t, name)); !slices.Equal(got[0].Holes, []format.Hole{{Length: 5}}) {
		t.Errorf("the row is %+v", got[0])
	}
}

func TestARecodedBlockTakesNoLaterNumber(t *testing.T) {
	utf16 := strings.Join(strings.Split(prose(1, 5000), ""), "\x00") + "\x00"
	_, encoder, err := codecs.Parse(archive.FastCodec)
	check(t, err)
	coded := must(encoder.Encode(t.Context(), []byte("go"+utf16), nil))
	block := storedBlock("go" + utf16)
	block.Mode, block.Params, block.Antidictionary, block.Payload = 5, coded.Params, coded.Antidictionary, coded.Payload
	for want, data := range map[uint16][]byte{
		5: craft(t, unitOf(block, format.Entry{Path: "a", Length: 2}, format.Entry{Path: "b", Length: len(utf16)})),
		7: write(t, archive.WriteOptions{Codec: archive.FastCodec}, files{"a": "go", "b": utf16}),
	} {
		name := onDisk(t, data)
		check(t, remove(t, name, "a"))
		wantArchive(t, name, files{"b": utf16})
		if got := must(format.ParseBlock(firstBlock(t, bytesOf(t, name)))).Mode; got != want {
			t.Errorf("codec %d has become %d", want, got)
		}
	}
}
