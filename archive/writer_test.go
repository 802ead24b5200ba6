package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

func TestSizesAroundEveryThreshold(t *testing.T) {
	content := files{}
	for size := range 70 {
		content[fmt.Sprint("small/", size)] = prose(uint64(size), size)
	}
	for _, opts := range []archive.WriteOptions{{}, {NoSolid: true, Check: true}, stored(1), stored(7), stored(64)} {
		roundTrip(t, opts, content)
	}
	content = files{}
	for _, size := range []int{256, format.Sector, 64 << 10, 128 << 10, 256 << 10, 1 << 20} {
		for _, near := range []int{size - 1, size, size + 1} {
			content[fmt.Sprint(near)] = noise(1, near)
		}
	}
	roundTrip(t, stored(1<<20), content)
	roundTrip(t, stored(0), nil)
}

func roundTrip(t *testing.T, opts archive.WriteOptions, content files) {
	t.Helper()
	data := write(t, opts, content)
	got, err := walk(t, asPipe(data, archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
	entries, err := list(t, asFile(data, archive.Options{}))
	check(t, err)
	for _, e := range entries {
		if want := content[e.Path]; e.Size != int64(len(want)) || !e.HasSum || e.Sum != xxhash.Sum64String(want) {
			t.Fatalf("listed %+v", e)
		}
	}
	if len(entries) != len(content) {
		t.Fatalf("listed %d of %d", len(entries), len(content))
	}
}

func blockLengths(t *testing.T, data []byte) (lengths []int) {
	t.Helper()
	for _, record := range recordsOf(t, data, format.KindBlock) {
		block, err := format.ParseBlock(data[record.BodyOffset:record.End()])
		check(t, err)
		lengths = append(lengths, block.Length)
	}
	return lengths
}

func TestSmallFilesGetSmallerBlocksIfTheEncoderAsks(t *testing.T) {
	for name, c := range map[string]struct {
		opts    archive.WriteOptions
		content files
		want    []int
	}{
		"small files":  {archive.WriteOptions{Codec: "faulty:block=1000"}, numbered(10, 100), []int{500, 500}},
		"a large file": {archive.WriteOptions{Codec: "faulty:block=1000"}, numbered(1, 1000), []int{1000}},
		"a given size": {archive.WriteOptions{Codec: "faulty:block=1000", BlockSize: 1000}, numbered(10, 100), []int{1000}},
	} {
		if got := blockLengths(t, packAll(t, plant(t, c.content), c.opts)); !slices.Equal(got, c.want) {
			t.Errorf("%s: blocks of %v, want %v", name, got, c.want)
		}
	}
}

func TestBlocksAreCutEvenly(t *testing.T) {
	for name, c := range map[string]struct {
		opts    archive.WriteOptions
		content files
		want    []int
	}{
		"a large file":             {stored(3200), numbered(1, 4000), []int{2000, 2000}},
		"small files stay whole":   {stored(1000), numbered(7, 300), []int{600, 900, 600}},
		"no solid":                 {archive.WriteOptions{Codec: "store", BlockSize: 100, NoSolid: true}, numbered(2, 120), []int{60, 60, 60, 60}},
		"an even count by default": {archive.WriteOptions{Codec: "faulty:block=1000"}, numbered(1, 2400), []int{600, 600, 600, 600}},
	} {
		if got := blockLengths(t, packAll(t, plant(t, c.content), c.opts)); !slices.Equal(got, c.want) {
			t.Errorf("%s: blocks of %v, want %v", name, got, c.want)
		}
	}
}

func TestAnEncoderIsToldOfABlockThatIsAlone(t *testing.T) {
	opts := archive.WriteOptions{Codec: fmt.Sprint("faulty:block=", onlyAlone), NoDedup: true}
	for size, alone := range map[int]bool{onlyAlone: true, onlyAlone + 2: false} {
		if got := len(packAll(t, plant(t, numbered(1, size)), opts)); got < size != alone {
			t.Errorf("%d bytes make an archive of %d", size, got)
		}
	}
}

func TestThreadsDoNotChangeTheBytes(t *testing.T) {
	dir := plant(t, files{"a": prose(1, 30_000), "b": noise(1, 9000), "c/d": prose(2, 500)})
	var first []byte
	for _, threads := range []int{1, 2, 8} {
		data := packAll(t, dir, archive.WriteOptions{Options: archive.Options{Threads: threads}, BlockSize: 4000, Recovery: 5})
		if first == nil {
			first = data
		} else if !bytes.Equal(data, first) {
			t.Errorf("%d threads write other bytes than 1", threads)
		}
	}
}

func codecsOf(t *testing.T, data []byte) files {
	t.Helper()
	entries, err := list(t, asFile(data, archive.Options{}))
	check(t, err)
	names := files{}
	for _, e := range entries {
		names[e.Path] = e.Codec
	}
	return names
}

func TestCodecForAndStoring(t *testing.T) {
	content := files{"a.txt": prose(1, 3000), "b.log": prose(2, 3000), "c.txt": prose(3, 3000), "d.bin": noise(1, 3000), "empty": ""}
	data := packAll(t, plant(t, content), archive.WriteOptions{
		Codec:    "dynamic",
		CodecFor: []archive.CodecRule{{Pattern: "*.log", Codec: "extended"}, {Pattern: "[bd].*", Codec: "static"}},
	})
	want := files{"a.txt": "dynamic", "b.log": "extended", "c.txt": "dynamic", "d.bin": "store", "empty": ""}
	wantFiles(t, codecsOf(t, data), want)
	if blocks := blockLengths(t, data); !slices.Equal(blocks, []int{6000, 3000, 3000}) {
		t.Errorf("blocks of %v", blocks)
	}
}

func TestAutoKeepsTheSmallest(t *testing.T) {
	for _, text := range []string{prose(1, 5000), strings.Repeat("z", 200), noise(1, 100)} {
		size := func(codec string) int64 {
			return recordsOf(t, write(t, archive.WriteOptions{Codec: codec}, files{"f": text}), format.KindBlock)[0].Length
		}
		least := int64(math.MaxInt64)
		for _, codec := range codecs.All() {
			least = min(least, size(codec.Info().Name))
		}
		// The number lists at the front of two blocks may differ by a byte or two.
		if got := size("auto"); got > least+2 {
			t.Errorf("auto takes %d bytes, and the best codec %d", got, least)
		}
	}
}

func TestAutoPassesOverCodecsThatDoNotFit(t *testing.T) {
	var warnings log
	opts := archive.WriteOptions{Options: warnings.options(), Codec: "auto", BlockSize: 512 << 10}
	opts.Memory = 48 << 20
	if lengths := blockLengths(t, write(t, opts, files{"f": strings.Repeat("x", 512<<10)})); len(lengths) != 1 {
		t.Errorf("blocks of %v", lengths)
	}
	if !slices.ContainsFunc(warnings, func(w archive.Warning) bool { return strings.Contains(w.Err.Error(), "does not try static") }) {
		t.Errorf("static is not named in %q", warnings)
	}
	opts.Codec = "static"
	_, err := pack(t, archive.PackOptions{WriteOptions: opts, Stdin: strings.NewReader(strings.Repeat("x", 512<<10))}, "-")
	wantLimit(t, err, "Memory")
}

// faulty is a codec whose blocks never decode. Without a setting it shrinks nothing.
type faulty struct{ blockSize int }

func init() { codecs.Register(faulty{}) }

func (f faulty) SharedBlockSize() int { return f.blockSize / 2 }

func (faulty) Info() codecs.Info { return codecs.Info{Number: 999, Name: "faulty"} }

func (faulty) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	if len(settings) == 0 {
		return faulty{}, nil
	}
	size, err := settings[0].Int(1, 1<<30)
	return faulty{size}, err
}

func (f faulty) BlockSize() int         { return f.blockSize }
func (faulty) EncodeMemory(n int) int64 { return 10 * int64(n) }

// onlyAlone is a block size at which faulty shrinks only the blocks that are alone.
const onlyAlone = 4002

func (f faulty) Encode(ctx context.Context, src []byte, _ codecs.Progress) (codecs.Block, error) {
	if f.blockSize == 0 || f.blockSize == onlyAlone && !sparethreads.IsAlone(ctx) {
		return codecs.Block{Payload: slices.Clone(src)}, nil
	}
	return codecs.Block{}, nil
}

func (faulty) DecodeMemory(block codecs.Block, _ int) (int64, error) {
	return int64(len(block.Params)) << 40, nil
}

func (faulty) Decode(context.Context, []byte, codecs.Block, codecs.Progress) error { return nil }

func TestACodecThatLies(t *testing.T) {
	dir, opts := plant(t, files{"f": "some text"}), archive.WriteOptions{Codec: "faulty:block=100", Recovery: 5}
	data := packAll(t, dir, opts)
	check(t, verify(t, asFile(data, archive.Options{}), true))
	report, err := asFile(data, archive.Options{}).Verify(t.Context(), archive.VerifyOptions{})
	if wantError(t, err, archive.ErrDamaged); report.Recovery != archive.RecoveryInsufficient {
		t.Errorf("recovery is %v", report.Recovery)
	}
	opts.Check = true
	if _, err := pack(t, archive.PackOptions{WriteOptions: opts, Dir: dir}, "f"); err == nil || !strings.HasPrefix(err.Error(), "f: the codec faulty") {
		t.Errorf("with a check: %v", err)
	}
}

func TestPackingWithinMemory(t *testing.T) {
	dir := plant(t, files{"f": strings.Repeat("x", 8<<20)})
	opts := archive.WriteOptions{Options: archive.Options{Memory: 64 << 20}, Codec: "faulty:block=33554432", NoDedup: true}
	if lengths := blockLengths(t, packAll(t, dir, opts)); len(lengths) < 2 || 11*lengths[0] > 64<<20 {
		t.Errorf("blocks of %v", lengths)
	}
	opts.BlockSize = 8 << 20
	_, err := pack(t, archive.PackOptions{WriteOptions: opts, Dir: dir}, ".")
	wantLimit(t, err, "Memory")
}

func TestContentThatFailsIsLeftOut(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(100))
	check(t, err)
	failure := errors.New("failure")
	for _, size := range []int{0, 10, 95, 250} {
		check(t, w.Add(archive.Entry{Path: fmt.Sprint(size), Mode: 0o600}, strings.NewReader("sound")))
		bad := io.MultiReader(strings.NewReader(noise(1, size)), iotest.ErrReader(failure))
		wantError(t, w.Add(archive.Entry{Path: "bad"}, bad), failure)
	}
	check(t, w.Close())
	dir := t.TempDir()
	_, err = asPipe(out.Bytes(), archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{})
	check(t, err)
	wantFiles(t, harvest(t, dir), files{"0": "sound", "10": "sound", "95": "sound", "250": "sound"})
}

func TestWriterRefusesBadEntries(t *testing.T) {
	w, err := archive.NewWriter(t.Context(), io.Discard, archive.WriteOptions{})
	check(t, err)
	for _, e := range []archive.Entry{
		{}, {Path: "/x"}, {Path: "../x"}, {Path: "a\x00"}, {Path: "a", Type: 9}, {Path: "a", Target: "b"},
		{Path: "a", Type: archive.TypeSymlink}, {Path: "a", Type: archive.TypeHardLink, Target: "../b"},
	} {
		wantError(t, w.Add(e, nil), fs.ErrInvalid)
	}
	wantLimit(t, w.Add(archive.Entry{Path: strings.Repeat("x", format.MaxPath+1)}, nil), "")
	check(t, w.Close())
	wantError(t, w.Add(archive.Entry{Path: "late"}, nil), fs.ErrClosed)
}

func TestBadOptions(t *testing.T) {
	for _, opts := range []archive.WriteOptions{
		{Codec: "none"}, {Codec: "dynamic:colour=red"}, {BlockSize: -1}, {BlockSize: 2 << 30}, {Recovery: 101}, {Recovery: math.NaN()},
		{CodecFor: []archive.CodecRule{{Pattern: "[", Codec: "store"}}}, {Options: archive.Options{Threads: -1}},
	} {
		_, err := archive.NewWriter(t.Context(), io.Discard, opts)
		wantError(t, err, archive.ErrOption)
	}
}

func TestTimesAndOwners(t *testing.T) {
	early, limit, late := time.Unix(-5, 1), time.Unix(1000, 0), time.Date(2400, 1, 1, 0, 0, 0, 7, time.UTC)
	for _, c := range []struct {
		opts archive.WriteOptions
		want []time.Time
	}{
		{archive.WriteOptions{}, []time.Time{early, late}},
		{archive.WriteOptions{ModTime: limit, NoOwner: true}, []time.Time{limit, limit}},
		{archive.WriteOptions{ModTime: limit, ClampModTime: true}, []time.Time{early, limit}},
	} {
		var out bytes.Buffer
		w, err := archive.NewWriter(t.Context(), &out, c.opts)
		check(t, err)
		check(t, w.Add(archive.Entry{Path: "a", ModTime: early, Owner: &archive.Owner{UID: 1, GID: 2}}, nil))
		check(t, w.Add(archive.Entry{Path: "b", ModTime: late}, nil))
		check(t, w.Close())
		got, err := list(t, asFile(out.Bytes(), archive.Options{}))
		if err != nil || !got[0].ModTime.Equal(c.want[0]) || !got[1].ModTime.Equal(c.want[1]) || (got[0].Owner == nil) != c.opts.NoOwner {
			t.Errorf("with %+v: %+v, %v", c.opts, got, err)
		}
	}
}

func TestManyEntriesSpanCatalogs(t *testing.T) {
	const count = format.MaxEntries + 10
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{})
	check(t, err)
	for i := range count {
		check(t, w.Add(archive.Entry{Path: fmt.Sprint(i), Type: archive.TypeDir}, nil))
	}
	check(t, w.Close())
	report, err := asPipe(out.Bytes(), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{})
	if catalogs := len(recordsOf(t, out.Bytes(), format.KindCatalog)); err != nil || report.Entries != count || catalogs < 2 {
		t.Errorf("%d entries in %d catalogs: %v", report.Entries, catalogs, err)
	}
}

func TestProgress(t *testing.T) {
	var seen []archive.Progress
	opts := archive.Options{Progress: func(p archive.Progress) { seen = append(seen, p) }}
	finished := func(total int64, name string) {
		t.Helper()
		rising := slices.IsSortedFunc(seen, func(a, b archive.Progress) int { return int(a.Done - b.Done) })
		if last := seen[len(seen)-1]; !rising || len(seen) < 4 || seen[0].Total != total || last != (archive.Progress{Done: total, Total: total, Name: name}) {
			t.Errorf("progress went %v", seen)
		}
		seen = nil
	}
	dir := plant(t, files{"a": strings.Repeat("a", 1<<20), "b": strings.Repeat("b", 1<<20)})
	data := packAll(t, dir, archive.WriteOptions{Options: opts, Codec: "dynamic:depth=1", NoDedup: true})
	finished(2<<20, "b")
	check(t, verify(t, asFile(data, opts), false))
	finished(2<<20, "b")
	_, err := walk(t, asFile(data, opts), "a")
	check(t, err)
	finished(2<<20, "b")
}
