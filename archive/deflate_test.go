package archive_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

func gzipped(content string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, content))
	return must(&out, w.Close()).String()
}

func zipped(content files) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for _, path := range content.paths() {
		must(io.WriteString(must(w.Create(path)), content[path]))
	}
	return must(&out, w.Close()).String()
}

// seeingThrough has frames of 256 KiB, which span its blocks.
func seeingThrough(blockSize int64) archive.WriteOptions {
	opts := stored(blockSize)
	opts.Recompress = true
	return opts
}

func layoutOf(t *testing.T, data []byte) archive.Layout {
	t.Helper()
	layout, err := asFile(data, archive.Options{}).Layout(t.Context())
	check(t, err)
	return layout
}

// deflatedFiles returns files with streams of every shape, and the text in the long one.
func deflatedFiles() (files, string) {
	text, short := prose(1, 300_000), prose(2, 9000)
	long := gzipped(text)
	return files{
		"amid":    noise(1, 70_000) + gzipped(short) + noise(2, 70_000) + gzipped(prose(3, 5000)) + "tail",
		"cut.gz":  long[:len(long)/2],
		"long.gz": long,
		"nested":  gzipped(zipped(files{"a": short, "b.gz": gzipped(prose(4, 7000))})),
		"plain":   short,
		"two.gz":  gzipped("one\n") + gzipped(short),
	}, text
}

func TestDeflatedFilesComeBackEveryWay(t *testing.T) {
	content, _ := deflatedFiles()
	for _, blockSize := range []int64{0, 50_000} {
		opts := seeingThrough(blockSize)
		opts.Threads = 1
		data := write(t, opts, content)
		if opts.Threads = 3; !bytes.Equal(data, write(t, opts, content)) {
			t.Error("the threads change the bytes")
		}
		if layout := layoutOf(t, data); layout.Deflated < int64(len(content["long.gz"])*3/2) || layout.Inflated < 450_000 {
			t.Errorf("%d bytes are seen through, and hold %d", layout.Deflated, layout.Inflated)
		}
		bothWays(t, func(t *testing.T, open opener) {
			dir := t.TempDir()
			_, err := open(data, archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{})
			check(t, err)
			wantFiles(t, harvest(t, dir), content)
			got, err := walk(t, open(data, archive.Options{}), "plain", "two.gz")
			check(t, err)
			wantFiles(t, got, files{"plain": content["plain"], "two.gz": content["two.gz"]})
			entries, err := list(t, open(data, archive.Options{}))
			check(t, err)
			for _, e := range entries {
				if e.Size != int64(len(content[e.Path])) {
					t.Errorf("%s has %d bytes", e.Path, e.Size)
				}
			}
		})
		var out strings.Builder
		check(t, asFile(data, archive.Options{}).Cat(t.Context(), &out, "long.gz", "amid", "long.gz"))
		if out.String() != content["long.gz"]+content["amid"]+content["long.gz"] {
			t.Error("cat gave other bytes")
		}
		file, middle := must(must(asFile(data, archive.Options{}).FS(t.Context())).Open("long.gz")), make([]byte, 30_000)
		if _, err := file.(io.ReaderAt).ReadAt(middle, 5000); err != nil || string(middle) != content["long.gz"][5000:35_000] {
			t.Errorf("the middle reads wrongly: %v", err)
		}
	}
}

func TestWhichSettingsSeeThrough(t *testing.T) {
	content := files{"a.gz": gzipped(prose(1, 3000))}
	for _, c := range []struct {
		opts archive.WriteOptions
		sees bool
	}{
		{archive.WriteOptions{}, true},
		{archive.WriteOptions{Codec: archive.BestCodec}, true},
		{archive.WriteOptions{Codec: archive.FastCodec, Recompress: true}, true},
		{archive.WriteOptions{NoRecompress: true}, false},
		{archive.WriteOptions{Options: archive.Options{Memory: 63 << 20}}, false},
		{archive.WriteOptions{Codec: archive.FastCodec}, false},
		{archive.WriteOptions{Codec: archive.FastReadCodec}, false},
		{archive.WriteOptions{Codec: "streams:level=1"}, false},
		{archive.WriteOptions{Codec: "mixed"}, false},
		{archive.WriteOptions{CodecFor: []archive.CodecRule{{Pattern: "*.gz", Codec: "store"}}}, false},
	} {
		name := onDisk(t, write(t, c.opts, content))
		first := len(recordsOf(t, bytesOf(t, name), format.KindFramedCatalog))
		_, err := addFiles(t, name, archive.WriteOptions{Options: c.opts.Options, CodecFor: c.opts.CodecFor}, files{"b.gz": gzipped(prose(2, 3000))})
		check(t, err)
		if both := len(recordsOf(t, bytesOf(t, name), format.KindFramedCatalog)); (first == 1) != c.sees || both != 2*first {
			t.Errorf("%+v: %d framed catalogs, and %d after an add", c.opts, first, both)
		}
	}
	_, err := archive.NewWriter(t.Context(), io.Discard, archive.WriteOptions{Recompress: true, NoRecompress: true})
	wantError(t, err, archive.ErrOption)
}

func TestGunzip(t *testing.T) {
	content, text := deflatedFiles()
	for _, opts := range []archive.WriteOptions{seeingThrough(50_000), stored(50_000)} {
		data := write(t, opts, content)
		bothWays(t, func(t *testing.T, open opener) {
			var out strings.Builder
			check(t, open(data, archive.Options{}).Gunzip().Cat(t.Context(), &out, "long.gz", "two.gz"))
			if out.String() != text+"one\n"+content["plain"] {
				t.Error("cat gave other bytes")
			}
			got, err := walk(t, open(data, archive.Options{}).Gunzip(), "two.gz")
			check(t, err)
			wantFiles(t, got, files{"two.gz": "one\n" + content["plain"]})
			for path, want := range map[string]string{"plain": "plain: not a gzip file", "cut.gz": "cut.gz: the gzip data is cut short"} {
				if err := open(data, archive.Options{}).Gunzip().Cat(t.Context(), io.Discard, path); err == nil || err.Error() != want {
					t.Errorf("got %v, want %s", err, want)
				}
			}
		})
	}
}

func TestEditsOfDeflatedFilesAgreeWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	var pool []string
	for _, text := range patchwork(random, 6, 20_000) {
		pool = append(pool, gzipped(text))
	}
	slices.Sort(pool)
	name, model := onDisk(t, write(t, seeingThrough(9000), nil)), files{}
	for range 16 {
		path := "f" + strconv.Itoa(random.IntN(4))
		if _, there := model[path]; there && random.IntN(2) == 0 {
			check(t, remove(t, name, path))
			delete(model, path)
		} else {
			model[path] = pool[random.IntN(len(pool))]
			must(addFiles(t, name, archive.WriteOptions{}, files{path: model[path]}))
		}
		wantArchive(t, name, model)
	}
}

func TestTheNextReleaseRefersToTheLast(t *testing.T) {
	text, opts := hexNoise(1, 400_000), countedBlocks(50_000)
	opts.Recompress = true
	first := write(t, opts, files{"v1/app.gz": gzipped(text)})
	name, next := onDisk(t, first), files{"v2/app.gz": gzipped("00" + text)}
	must(addFiles(t, name, archive.WriteOptions{}, next))
	if grown := len(bytesOf(t, name)) - len(first); grown > len(first)/10 {
		t.Errorf("the archive of %d bytes grew by %d", len(first), grown)
	}
	check(t, remove(t, name, "v1"))
	wantArchive(t, name, next)
}

func TestALostBlockCostsOnlyTheDeflatedFilesInIt(t *testing.T) {
	content := files{"a.gz": gzipped(prose(1, 30_000)), "b.gz": gzipped(prose(2, 90_000)), "c.gz": gzipped(prose(3, 30_000))}
	opts := seeingThrough(20_000)
	opts.NoDedup = true
	data := write(t, opts, content)
	delete(content, "b.gz")
	for _, kind := range []format.Kind{format.KindBlock, format.KindFramedCatalog} {
		found := recordsOf(t, data, kind)
		bothWays(t, func(t *testing.T, open opener) {
			got, err := walk(t, open(flipped(data, found[3].BodyOffset+9), archive.Options{}))
			wantError(t, err, archive.ErrDamaged)
			wantFiles(t, got, content)
		})
	}
}

func TestAWithdrawnFileLeavesNoFrameOpen(t *testing.T) {
	content, _ := deflatedFiles()
	var out bytes.Buffer
	w := must(archive.NewWriter(t.Context(), &out, seeingThrough(100_000)))
	failing := io.MultiReader(strings.NewReader(content["long.gz"]), iotest.ErrReader(fs.ErrPermission))
	wantError(t, w.Add(archive.Entry{Path: "gone"}, failing), fs.ErrPermission)
	check(t, errors.Join(w.Add(archive.Entry{Path: "kept"}, strings.NewReader(content["long.gz"])), w.Close()))
	bothWays(t, func(t *testing.T, open opener) {
		got, err := walk(t, open(out.Bytes(), archive.Options{}))
		check(t, err)
		wantFiles(t, got, files{"kept": content["long.gz"]})
	})
}

func TestLimitsBindFrames(t *testing.T) {
	content := files{"a.gz": gzipped(prose(1, 200_000))}
	data, size := write(t, seeingThrough(0), content), int64(len(content["a.gz"]))
	check(t, verify(t, asFile(data, archive.Options{Memory: 16 << 20}), false))
	_, err := asFile(data, archive.Options{}).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{MaxSize: size})
	check(t, err)
	_, err = asFile(data, archive.Options{}).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{MaxSize: size - 1})
	wantLimit(t, err, "MaxSize")
	wantLimit(t, verify(t, asFile(data, archive.Options{Memory: 1 << 20}), false), "Memory")

	// Each frame is a hole of 32 MiB that claims to stand for one byte.
	row := format.Entry{Path: "a", References: []format.Reference{{Length: 4 * format.MaxFrame}}}
	for i := range int64(4) {
		row.Frames = append(row.Frames, format.Frame{At: i * format.MaxFrame, Length: format.MaxFrame, Original: 1})
	}
	table, _ := format.AppendFramedTable(nil, []format.Entry{row})
	hostile := craft(t, []records.Sealed{records.SealCatalog(format.Catalog{Table: storedBlock(string(table)), Linked: true, Framed: true}, nil)})
	_, err = asFile(hostile, archive.Options{}).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{MaxSize: 1000})
	wantLimit(t, err, "MaxSize")
	wantError(t, verify(t, asFile(hostile, archive.Options{}), false), archive.ErrDamaged)
}

func TestGunzipOfANameThatComesTwiceGivesTheFirst(t *testing.T) {
	first, second := gzipped("1"), gzipped("2")
	data := craft(t, unitOf(storedBlock(first+second), format.Entry{Path: "f", Length: len(first)}, format.Entry{Path: "f", Length: len(second)}))
	if got, err := cat(t, asPipe(data, archive.Options{}).Gunzip(), "f"); err != nil || got != "1" {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestADeflatedFileOnDiskIsStoredOnceAtAnyDistance(t *testing.T) {
	text := hexNoise(1, 300_000)
	// The copied file's frames are partly references themselves.
	content := files{"a.gz": gzipped(text[:50_000]), "b.gz": gzipped(text), "c.gz": gzipped(hexNoise(2, 200_000))}
	opts := seeingThrough(70_000)
	opts.Window = 100_000
	once := packAll(t, plant(t, content), opts)
	content["d.gz"] = content["b.gz"]
	twice := packAll(t, plant(t, content), opts)
	if len(twice) > len(once)+1000 {
		t.Errorf("the copy takes %d bytes", len(twice)-len(once))
	}
	// A stream declares its window, so there the copy must be stored again.
	for _, data := range [][]byte{twice, write(t, opts, content)} {
		bothWays(t, func(t *testing.T, open opener) {
			wantFiles(t, must(walk(t, open(data, archive.Options{}))), content)
		})
	}
}
