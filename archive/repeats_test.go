package archive_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// counted is a codec for hex digits that counts how often each block is decoded.
type counted struct {
	mu      sync.Mutex
	decodes map[uint64]int
	// hold, unless it is nil, is called with each block that is decoded.
	hold func([]byte)
	// faulty makes the encoder spoil its payload.
	faulty bool
}

var counter = &counted{decodes: map[uint64]int{}}

func init() { codecs.Register(counter) }

func (*counted) Info() codecs.Info {
	return codecs.Info{Number: 40_404, Name: "counted", Summary: "counts what it decodes"}
}

func (c *counted) NewEncoder(...codecs.Setting) (codecs.Encoder, error) { return c, nil }
func (*counted) EncodeMemory(n int) int64                               { return int64(n) }
func (*counted) DecodeMemory(codecs.Block, int) (int64, error)          { return 0, nil }

// Encode packs two hex digits in a byte, which is all that hexNoise holds.
func (c *counted) Encode(_ context.Context, src []byte, _ codecs.Progress) (codecs.Block, error) {
	even := len(src) &^ 1
	payload, err := hex.AppendDecode(nil, src[:even])
	if err != nil || hex.EncodeToString(payload) != string(src[:even]) {
		return codecs.Block{Payload: slices.Clone(src)}, nil //nolint:nilerr // it will be stored
	}
	if c.faulty {
		payload[0]++
	}
	return codecs.Block{Params: slices.Clone(src[even:]), Payload: payload}, nil
}

func (c *counted) Decode(_ context.Context, dst []byte, block codecs.Block, _ codecs.Progress) error {
	copy(dst, append(hex.AppendEncode(nil, block.Payload), block.Params...))
	c.mu.Lock()
	c.decodes[xxhash.Sum64(dst)]++
	hold := c.hold
	c.mu.Unlock()
	if hold != nil {
		hold(dst)
	}
	return nil
}

// take returns how many blocks have been decoded since the last call, and the most times for one.
func (c *counted) take() (blocks, most int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, n := range c.decodes {
		blocks, most = blocks+1, max(most, n)
	}
	clear(c.decodes)
	return blocks, most
}

func hexNoise(seed byte, n int) string { return hex.EncodeToString([]byte(noise(seed, n/2))) }

func countedBlocks(size int64) archive.WriteOptions {
	return archive.WriteOptions{Codec: "counted", BlockSize: size}
}

func TestRepeatsAreStoredOnce(t *testing.T) {
	const size = 300_000
	a := noise(1, size)
	edited := []byte(a)
	for at := 1000; at < size; at += 5000 {
		edited[at]++
	}
	for name, content := range map[string]files{
		"copy":       {"a": a, "b": a},
		"edited":     {"a": a, "b": string(edited)},
		"shifted":    {"a": a, "b": "x" + a[7:size/2] + "inserted" + a[size/2:]},
		"reordered":  {"a": a, "b": a[size/2:] + a[:size/2]},
		"one stream": {"a": a + "between" + a[3:]},
	} {
		for _, opts := range []archive.WriteOptions{stored(0), stored(50_000), {Codec: archive.FastCodec, BlockSize: 200_000}} {
			data := write(t, opts, content)
			if len(data) > size*102/100 {
				t.Errorf("%s, %+v: %d bytes", name, opts, len(data))
			}
			for _, open := range []opener{asFile, asPipe} {
				got, err := walk(t, open(data, archive.Options{}))
				check(t, err)
				wantFiles(t, got, content)
			}
		}
	}
}

func TestWithoutRepeatsNoCatalogIsLinked(t *testing.T) {
	a := noise(1, 50_000)
	for _, c := range []struct {
		opts    archive.WriteOptions
		content files
	}{
		{stored(20_000), files{"a": a, "b": noise(2, 50_000), "c": "short", "d": "short"}},
		{archive.WriteOptions{Codec: "store", NoDedup: true}, files{"a": a, "b": a}},
		{archive.WriteOptions{Codec: "store", NoSolid: true}, files{"a": a, "b": a}},
	} {
		if data := write(t, c.opts, c.content); len(data) < 100_000 || len(recordsOf(t, data, format.KindLinkedCatalog)) > 0 {
			t.Errorf("%+v: %d bytes, or a linked catalog", c.opts, len(data))
		}
	}
}

// patchwork returns files that are made of stretches of one another.
func patchwork(random *rand.Rand, count, most int) files {
	content, pool := files{}, hexNoise(byte(random.Uint32()), most)
	for i := range count {
		var file strings.Builder
		for range random.IntN(5) {
			n := random.IntN(most) >> random.IntN(6)
			if at := random.IntN(len(pool) - n + 1); random.IntN(3) > 0 {
				file.WriteString(pool[at : at+n])
			} else {
				file.WriteString(hexNoise(byte(random.Uint32()), n))
			}
		}
		content["f"+strconv.Itoa(i)], pool = file.String(), pool+file.String()
	}
	return content
}

// readsAs holds every way of reading to content. With so little memory, what is kept spills.
func readsAs(t *testing.T, data []byte, content files, random *rand.Rand) {
	t.Helper()
	opts := archive.Options{Memory: 2 << 20}
	some := content.paths()
	random.Shuffle(len(some), func(i, j int) { some[i], some[j] = some[j], some[i] })
	some = some[:(len(some)+1)/2]
	picked, joined := files{}, ""
	for _, path := range some {
		picked[path], joined = content[path], joined+content[path]
	}
	atMost := func(times int, what string) {
		if _, most := counter.take(); most > times {
			t.Errorf("%s decoded a block %d times", what, most)
		}
	}
	counter.take()
	// A pipe cannot foresee which blocks are needed again, so it keeps one only after fetching it twice.
	for times, open := range map[int]opener{1: asFile, 3: asPipe} {
		got, err := walk(t, open(data, opts))
		check(t, err)
		wantFiles(t, got, content)
		atMost(times, "a whole walk")
		got, err = walk(t, open(data, opts), some...)
		check(t, err)
		wantFiles(t, got, picked)
		atMost(times, "a partial walk")
	}
	var out strings.Builder
	if check(t, asFile(data, opts).Cat(t.Context(), &out, some...)); out.String() != joined {
		t.Error("cat gave other bytes")
	}
	atMost(1, "cat")
	fsys, err := asFile(data, opts).FS(t.Context())
	check(t, err)
	for _, path := range some {
		if got, err := fs.ReadFile(fsys, path); err != nil || string(got) != content[path] {
			t.Errorf("%s reads wrongly from the file system: %v", path, err)
		}
	}
}

func TestRepeatsReadBackEveryWay(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 0))
		content, opts := patchwork(random, 12, 90_000), countedBlocks(int64(5000+random.IntN(100_000)))
		opts.Threads, opts.Memory, opts.Recovery = 1, 64<<20, float64(seed%2)
		if seed%2 == 0 {
			opts.Memory = 2 << 20
		}
		data := write(t, opts, content)
		if opts.Threads = 5; !bytes.Equal(data, write(t, opts, content)) || len(recordsOf(t, data, format.KindLinkedCatalog)) == 0 {
			t.Errorf("seed %d: the threads change the bytes, or nothing is linked", seed)
		}
		readsAs(t, data, content, random)
	}
}

func TestHowReadsFallChangesNoByte(t *testing.T) {
	a := noise(1, 100_000)
	var archives [2]bytes.Buffer
	for i, content := range []io.Reader{strings.NewReader(a + a[9:] + a), iotest.HalfReader(strings.NewReader(a + a[9:] + a))} {
		w, err := archive.NewWriter(t.Context(), &archives[i], stored(30_000))
		check(t, err)
		check(t, errors.Join(w.Add(archive.Entry{Path: "a"}, content), w.Close()))
	}
	if !bytes.Equal(archives[0].Bytes(), archives[1].Bytes()) {
		t.Error("the archives differ")
	}
}

// threeBlocks has a block for each of a, b and c, and then files that refer to them.
func threeBlocks(t *testing.T, recovery float64) ([]byte, files) {
	a, b, c := hexNoise(1, 20_000), hexNoise(2, 20_000), hexNoise(3, 20_000)
	content := files{"a": a, "b": b, "c": c, "x-of-a": a, "y-of-a-and-c": a[:9000] + c[9000:], "z-of-b": b[100:]}
	opts := countedBlocks(20_000)
	opts.Recovery = recovery
	return write(t, opts, content), content
}

func TestOnlyTheBlocksOfAFileAreDecoded(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	bothWays(t, func(t *testing.T, open opener) {
		for path, want := range map[string]int{"x-of-a": 1, "y-of-a-and-c": 2, "z-of-b": 1} {
			counter.take()
			check(t, open(data, archive.Options{}).Cat(t.Context(), io.Discard, path))
			byCat, _ := counter.take()
			_, err := open(data, archive.Options{}).Unpack(t.Context(), t.TempDir(), archive.UnpackOptions{Selection: archive.Selection{Patterns: []string{path}}})
			if byUnpack, _ := counter.take(); err != nil || byCat != want || byUnpack != want {
				t.Errorf("%s: cat decoded %d blocks and unpack %d, want %d: %v", path, byCat, byUnpack, want, err)
			}
		}
	})
}

func TestALostBlockCostsJustTheFilesThatUseIt(t *testing.T) {
	data, content := threeBlocks(t, 20)
	blocks, catalogs := recordsOf(t, data, format.KindBlock), recordsOf(t, data, format.KindCatalog)
	for name, c := range map[string]struct {
		damaged       []byte
		named, silent []string
	}{
		"a byte":         {flipped(data, blocks[0].BodyOffset+99), []string{"a", "x-of-a", "y-of-a-and-c"}, nil},
		"bytes left out": {slices.Concat(data[:blocks[1].BodyOffset+9], data[blocks[1].End()-9:]), []string{"b", "z-of-b"}, nil},
		"whole records":  {slices.Concat(data[:catalogs[1].Offset], data[blocks[1].End():]), []string{"z-of-b"}, []string{"b"}},
	} {
		want := maps.Clone(content)
		maps.DeleteFunc(want, func(path, _ string) bool { return slices.Contains(slices.Concat(c.named, c.silent), path) })
		t.Run(name, func(t *testing.T) {
			bothWays(t, func(t *testing.T, open opener) {
				var byWalk, byQuick log
				got, err := walk(t, open(c.damaged, byWalk.options()))
				wantError(t, err, archive.ErrDamaged)
				wantFiles(t, got, want)
				byWalk.want(t, archive.WarnLost, c.named...)
				wantError(t, verify(t, open(c.damaged, byQuick.options()), true), archive.ErrDamaged)
				byQuick.want(t, archive.WarnLost, c.named...)
				wantError(t, open(c.damaged, archive.Options{}).Cat(t.Context(), io.Discard, c.named[len(c.named)-1]), archive.ErrDamaged)
			})
			var repaired bytes.Buffer
			if _, err := asFile(c.damaged, archive.Options{}).Repair(t.Context(), &repaired); err != nil || !bytes.Equal(repaired.Bytes(), data) {
				t.Errorf("the repair is not the original: %v", err)
			}
		})
	}
}

func TestMaxSizeCountsWhatReferencesStandFor(t *testing.T) {
	a := noise(1, 10_000)
	data := write(t, stored(0), files{"a": a, "b": a, "c": a})
	bothWays(t, func(t *testing.T, open opener) {
		dir := t.TempDir()
		_, err := open(data, archive.Options{}).Unpack(t.Context(), dir, archive.UnpackOptions{MaxSize: 29_999})
		if _, over := errors.AsType[*archive.LimitError](err); !over || len(harvest(t, dir)) > 0 {
			t.Errorf("got %v, or a file was made", err)
		}
	})
}

func TestAWithdrawnFileCorruptsNoOther(t *testing.T) {
	a, other := noise(1, 200_000), noise(2, 200_000)
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(150_000))
	check(t, err)
	wantError(t, w.Add(archive.Entry{Path: "gone"}, io.MultiReader(strings.NewReader(a+a), iotest.ErrReader(fs.ErrPermission))), fs.ErrPermission)
	check(t, w.Add(archive.Entry{Path: "other"}, strings.NewReader(other)))
	check(t, errors.Join(w.Add(archive.Entry{Path: "again"}, strings.NewReader(a)), w.Close()))
	got, err := walk(t, asPipe(out.Bytes(), archive.Options{}))
	check(t, err)
	wantFiles(t, got, files{"other": other, "again": a})
}

func TestWithoutATemporaryFolder(t *testing.T) {
	a, opts := noise(1, 1<<20), stored(100_000)
	content, dir := files{"a": a, "b": a, "c": "small"}, t.TempDir()
	linked := write(t, opts, content)
	t.Setenv("TMPDIR", filepath.Join(dir, "missing"))
	t.Setenv("TMP", filepath.Join(dir, "missing"))

	var packing, reading log
	opts.Options = packing.options()
	opts.Memory = 2 << 20
	got, err := walk(t, asFile(write(t, opts, content), archive.Options{}))
	check(t, err)
	wantFiles(t, got, content)
	packing.want(t, archive.WarnNotice, "")

	little := reading.options()
	little.Memory = 2 << 20
	got, err = walk(t, asPipe(linked, little))
	wantError(t, err, archive.ErrIncomplete, fs.ErrNotExist)
	wantFiles(t, got, files{"a": a, "c": "small"})
	reading.want(t, archive.WarnFailed, "b")
}

func TestTheFileSystemDecodesNoBlockOverAndOver(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	const size = 300_000
	a := hexNoise(1, 3*size)
	var zigzag strings.Builder
	for i := range 60 {
		zigzag.WriteString(a[i%3*size+i*4000:][:5000])
	}
	fsys, err := asFile(write(t, countedBlocks(size), files{"a": a, "b": zigzag.String()}), archive.Options{Memory: 4 * size}).FS(t.Context())
	check(t, err)
	counter.take()
	got, err := fs.ReadFile(fsys, "b")
	if _, most := counter.take(); err != nil || string(got) != zigzag.String() || most != 2 {
		t.Errorf("a block was decoded %d times, want 2: %v", most, err)
	}
}

func TestACachedReadWaitsForNoOtherBlock(t *testing.T) {
	data, content := threeBlocks(t, 0)
	fsys, err := asFile(data, archive.Options{Threads: 2}).FS(t.Context())
	check(t, err)
	read := func(path string) {
		if got, err := fs.ReadFile(fsys, path); err != nil || string(got) != content[path] {
			t.Errorf("%s reads wrongly: %v", path, err)
		}
	}
	read("a")
	counter.take()
	decoding, release := make(chan struct{}, 9), make(chan struct{})
	counter.hold = func([]byte) { decoding <- struct{}{}; <-release }
	defer func() { counter.hold = nil }()
	var readers sync.WaitGroup
	for _, path := range []string{"b", "z-of-b", "c"} {
		readers.Go(func() { read(path) })
	}
	<-decoding
	<-decoding // two blocks at once
	read("x-of-a")
	close(release)
	readers.Wait()
	if blocks, most := counter.take(); blocks != 2 || most != 1 {
		t.Errorf("%d blocks were decoded, up to %d times", blocks, most)
	}
}

func TestWalkTellsTheSizeOfAFileThatSpansBlocks(t *testing.T) {
	content := files{"a": noise(1, 250), "b": noise(2, 333), "c": "short"}
	check(t, asFile(write(t, stored(100), content), archive.Options{}).Walk(t.Context(), archive.Selection{}, func(e archive.Entry, _ io.Reader) error {
		if want := content[e.Path]; e.Size != int64(len(want)) || !e.HasSum || e.Sum != xxhash.Sum64String(want) {
			t.Errorf("got %+v", e)
		}
		return nil
	}))
}

// FuzzRepeats packs files that a script cuts from one another, and reads them back.
func FuzzRepeats(f *testing.F) {
	f.Add(uint16(3000), []byte{0, 200, 1, 90, 255, 0, 3, 150, 9, 0, 4, 255})
	f.Add(uint16(60_000), []byte{0, 255, 0, 255, 255, 0, 0, 255, 2, 1})
	pool := hexNoise(1, 256*(64+256))
	f.Fuzz(func(t *testing.T, blockSize uint16, script []byte) {
		content, name := files{"f": ""}, "f"
		for cut := range slices.Chunk(script[:min(len(script)&^1, 60)], 2) {
			if cut[0] == 255 {
				name += "f"
			}
			content[name] += pool[int(cut[0])*64:][:int(cut[1])*int(cut[1])]
		}
		data := write(t, stored(500+int64(blockSize)), content)
		readsAs(t, data, content, rand.New(rand.NewPCG(uint64(blockSize), 0)))
	})
}

func TestLayout(t *testing.T) {
	data, _ := threeBlocks(t, 7)
	want := archive.Layout{Summary: archive.Summary{Entries: 6, Files: 6, Size: 119_900, ArchiveSize: int64(len(data))}, Repeated: 59_900, Recovery: 7}
	want.Setting, want.Whole = &archive.Setting{Codec: "counted", BlockSize: 20_000, Window: 1 << 30}, nil
	for _, record := range recordsOf(t, data, format.KindBlock) {
		want.Blocks = append(want.Blocks, archive.BlockInfo{Codec: "counted", Size: 20_000, StoredSize: record.End() - record.Offset})
	}
	bothWays(t, func(t *testing.T, open opener) {
		if got, err := open(data, archive.Options{}).Layout(t.Context()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
	})
}
