package reading

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	_ "github.com/antidictionary/dcar/codecs/extended"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newReporter(t *testing.T, opts report.Options) *report.Reporter {
	t.Helper()
	reporter, err := report.New(opts)
	check(t, err)
	return reporter
}

func noise(seed byte, n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return string(data)
}

func gzipped(t *testing.T, seed byte) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	_, err := fmt.Fprintf(w, "%x", noise(seed, 3000))
	check(t, err)
	check(t, w.Close())
	return out.String()
}

// stored returns an archive with the files "0", "1" and so on, in stored blocks.
func stored(t *testing.T, blockSize int64, contents ...string) []byte {
	t.Helper()
	reporter := newReporter(t, report.Options{})
	policy, err := writing.NewPolicy(writing.WriteOptions{Codec: "store", BlockSize: blockSize, Recompress: true}, reporter.Limits)
	check(t, err)
	var out bytes.Buffer
	w := writing.NewWriter(t.Context(), &out, policy, reporter)
	for i, content := range contents {
		check(t, w.Add(entry.Entry{Path: fmt.Sprint(i), Size: int64(len(content))}, strings.NewReader(content)))
	}
	check(t, w.Close())
	return out.Bytes()
}

// A watched traversal has gone through all of an archive, and knows the blocks and frames that it met.
type watched struct {
	*traversal
	blocks, frames []*Block
}

// watch does as Traverse does.
func watch(t *testing.T, a *Archive, wants func(string, bool) bool, sink Sink) *watched {
	t.Helper()
	w, reporter, p := &watched{}, newReporter(t, report.Options{Threads: 2}), newPlan()
	req := Request{Decodes: true, Wants: wants}
	end, err := a.end()
	if check(t, err); end != nil {
		p, err = a.planFor(t.Context(), reporter, req, end)
		check(t, err)
	}
	req.onCatalog = func(c *Catalog, parts []part) {
		if c.Block != nil {
			w.blocks = append(w.blocks, c.Block)
		}
		for x := range frameExtents(parts) {
			w.frames = append(w.frames, x.block)
		}
	}
	w.traversal = a.newTraversal(reporter, req, end, p)
	check(t, reporter.Outcome(w.run(t.Context(), sink, w.readRecords)))
	return w
}

var ignore = ListSink(func(entry.Entry) error { return nil })

// A block that is left with a read to come, or with a reader, stays in memory or scratch space to the end.
func wantSettled(t *testing.T, blocks []*Block) {
	t.Helper()
	for i, b := range blocks {
		if b.pending != 0 || b.readers != 0 || b.needed.bytes != 0 {
			t.Errorf("block %d has %d reads to come, %d readers and %d needed bytes", i, b.pending, b.readers, b.needed.bytes)
		}
	}
}

func TestEveryReadIsAnnouncedAndThenSettled(t *testing.T) {
	a, b := noise(1, 50_000), noise(2, 50_000)
	data := stored(t, 50_000, a, b, gzipped(t, 3), gzipped(t, 4), a[:9000]+b[9000:], "short")
	for _, wants := range []func(string, bool) bool{nil, func(path string, _ bool) bool { return path == "4" }} {
		for _, in := range []io.Reader{bytes.NewReader(data), bytes.NewBuffer(data)} {
			w := watch(t, NewArchive(in), wants, ignore)
			if wantSettled(t, slices.Concat(w.blocks, w.frames)); len(w.blocks) < 3 || wants == nil && len(w.frames) != 2 {
				t.Errorf("there are %d blocks and %d frames", len(w.blocks), len(w.frames))
			}
		}
	}
}

func TestCatSettlesItsReads(t *testing.T) {
	a, reporter := NewArchive(bytes.NewReader(stored(t, 2000, gzipped(t, 1)))), newReporter(t, report.Options{})
	files, err := a.locateFiles(t.Context(), reporter, []string{"0", "0"})
	check(t, err)
	cat := a.newTraversal(reporter, Request{Decodes: true}, nil, newPlan())
	steps := cat.planInOrder(files)
	check(t, cat.run(t.Context(), ignore, func() error { return cat.takeSteps(steps) }))
	wantSettled(t, []*Block{files[0].extents[0].block, steps[1].block, steps[len(steps)-1].block})
}

func TestABlockLeavesMemoryAndScratchAfterItsLastRead(t *testing.T) {
	const size = 1 << 20
	a, b := noise(1, size), noise(2, size)
	var seen []*Block
	archive, reporter := NewArchive(bytes.NewReader(stored(t, size, a, a[:size*3/4], b, b[:size/4], noise(3, size)))), newReporter(t, report.Options{})
	req := Request{Decodes: true, onCatalog: func(c *Catalog, _ []part) { seen = append(seen, c.Block) }}
	_, err := archive.Traverse(t.Context(), reporter, req, ListSink(func(e entry.Entry) error {
		if e.Path == "0" || e.Path == "1" || seen[0].decoded == nil {
			return nil
		}
		return fmt.Errorf("the first block is still in memory at %s", e.Path)
	}))
	check(t, err)
}

func TestLongExtentsAreNotCopied(t *testing.T) {
	for _, blockSize := range []int64{0, 1 << 20} {
		w := watch(t, NewArchive(bytes.NewReader(stored(t, blockSize, noise(1, 2<<20)))), nil, ignore)
		if n := cap(w.assembler.gathered); n > 0 {
			t.Errorf("with blocks of %d, %d bytes were gathered", blockSize, n)
		}
	}
}

func TestGunzipRebuildsNoFrame(t *testing.T) {
	a := NewArchive(bytes.NewReader(stored(t, 0, gzipped(t, 1)))).Gunzip()
	if w := watch(t, a, nil, a.Shown(ignore, newReporter(t, report.Options{}))); w.frames[0].loads > 0 {
		t.Error("it was rebuilt")
	}
}

func TestAPipeThatIsOnlyListedIsNotKept(t *testing.T) {
	a, reporter := NewArchive(bytes.NewBuffer(stored(t, 0, noise(1, 2<<20)))), newReporter(t, report.Options{Memory: 8 << 20})
	defer a.Keep(reporter.Limits)()
	a.Preview(t.Context(), reporter.Limits, false)
	ahead := a.pipe.kept.Len()
	_, err := a.Traverse(t.Context(), reporter, Request{}, ignore)
	if check(t, err); a.pipe.kept.Len() > ahead {
		t.Errorf("%d bytes were kept, of which %d were read ahead", a.pipe.kept.Len(), ahead)
	}
}

func TestKeptPagesGoOnceTheyHaveBeenRead(t *testing.T) {
	const size = 1 << 20
	var contents []string
	for seed := range byte(4) {
		block := noise(seed, size)
		contents = append(contents, block, block[:size/4], noise(seed+9, size))
	}
	if w := watch(t, NewArchive(bytes.NewReader(stored(t, size, contents...))), nil, ignore); len(w.assembler.cache.keptBlocks) != 1 {
		t.Errorf("pages of %d blocks are kept at the end", len(w.assembler.cache.keptBlocks))
	}
}
