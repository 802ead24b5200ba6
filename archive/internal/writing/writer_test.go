package writing

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/spill"
)

func noise(seed byte, n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return string(data)
}

func add(t *testing.T, w *Writer, path, content string) {
	t.Helper()
	if err := w.Add(entry.Entry{Path: path}, strings.NewReader(content)); err != nil {
		t.Fatal(err)
	}
}

func gzipped(t *testing.T, content string) string {
	t.Helper()
	var out strings.Builder
	w := gzip.NewWriter(&out)
	if _, err := io.WriteString(w, content); errors.Join(err, w.Close()) != nil {
		t.Fatal("gzip failed")
	}
	return out.String()
}

func TestOnlyASettingThatSeesThroughHasAnExpander(t *testing.T) {
	for _, recompress := range []bool{false, true} {
		w := start(t, WriteOptions{Codec: "store", Recompress: recompress})
		if add(t, w, "f", "text"); (w.expander != nil) != recompress {
			t.Errorf("with Recompress %v the expander is %v", recompress, w.expander)
		}
	}
}

func TestAFrameDoesNotOverfillATable(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store", Recompress: true})
	w.tableLimit = 2 * frameSize
	for range 7 {
		if err := (frameSink{w}).Frame([]byte("a frame"), 5); err != nil || len(w.row.Frames) > 2 {
			t.Fatalf("the row has %d frames: %v", len(w.row.Frames), err)
		}
	}
	w.withdraw()
}

func TestTheFirstFrameLeavesBlocksLessMemory(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store", Recompress: true})
	if add(t, w, "plain", "text"); w.framed {
		t.Error("memory is set aside with no frame")
	}
	if add(t, w, "f.gz", gzipped(t, fmt.Sprintf("%x", noise(1, 3000)))); !w.framed {
		t.Error("no memory is set aside for frames")
	}
}

func TestACatalogEndsBeforeItsReferencesStandForTooMuch(t *testing.T) {
	w, a := start(t, WriteOptions{Codec: "store"}), noise(1, 1<<20)
	add(t, w, "a", a)
	w.open.referenced = format.MaxReferenced - 3<<19
	for i := range 2 {
		add(t, w, fmt.Sprint(i), a)
	}
	if w.blockCount != 1 || w.open.referenced > 2<<20 {
		t.Errorf("%d blocks have ended, and the open one refers to %d bytes", w.blockCount, w.open.referenced)
	}
}

func TestAStreamIsOneStretchForEachBlock(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store", BlockSize: 1 << 20})
	if add(t, w, "f", noise(1, 5<<19)); len(w.history.stretches) != 3 {
		t.Errorf("there are %d stretches", len(w.history.stretches))
	}
}

func TestTheHistoryGivesNoByteThatItDoesNotHold(t *testing.T) {
	const size = 100_000
	w, a := start(t, WriteOptions{Codec: "store", BlockSize: size, Window: 2 * size}), noise(1, 4*size)
	add(t, w, "f", a)
	h := w.history
	if got := h.After(2*size, 10); string(got) != a[2*size:][:10] {
		t.Errorf("within the window it gives %q", got)
	}
	if got := h.After(size, 10); got != nil {
		t.Errorf("beyond the window it gives %q", got)
	}
	h.stretches, h.firstOpen = h.stretches[2:], h.firstOpen-2 // as when scraps were not worth their memory
	if got := h.After(2*size-5, 10); got != nil {
		t.Errorf("before its first stretch it gives %q", got)
	}
}

// An original is a file that counts how often it is read.
type original struct {
	content string
	reads   int
}

func (o *original) Reopen() (io.ReaderAt, io.Closer, error) { return o, io.NopCloser(nil), nil }

func (o *original) ReadAt(p []byte, offset int64) (int, error) {
	o.reads++
	return strings.NewReader(o.content).ReadAt(p, offset)
}

func TestAProvedStretchIsNotReadAgain(t *testing.T) {
	r, file := newRereader(), &original{content: "what was stored"}
	s, got := &stretch{length: len(file.content), origin: file, tag: r.tagOf([]byte(file.content))}, make([]byte, 3)
	if !r.proves([]byte("what"), s, 0) || !r.readAt(got, s, 5) || string(got) != "was" || file.reads != 1 {
		t.Errorf("got %q after %d reads", got, file.reads)
	}
}

func TestStretchesGrowLongerAsTheyGrowInNumber(t *testing.T) {
	h := start(t, WriteOptions{Codec: "store"}).history
	first, scrap := h.stretchSize(), stretch{origin: &original{}, originAt: 1}
	if h.addFromFile(scrap, []byte("short")); len(h.stretches) > 0 {
		t.Error("a scrap is kept")
	}
	for range 1 << 16 {
		h.addFromFile(scrap, []byte("long enough to be kept"))
	}
	if h.stretchSize() != 2*first {
		t.Errorf("they have %d bytes, and had %d at first", h.stretchSize(), first)
	}
	h.stretches = nil
}

func TestAStageNoticesThatItsBytesHaveChanged(t *testing.T) {
	s, block := &Stage{bodies: spill.New(1<<20, "")}, records.Seal(format.KindBlock, []byte("a block"))
	defer s.Free()
	block.Parts = [][]byte{[]byte("a clock")}
	if err := s.add(&pendingBlock{sealed: []records.Sealed{{}, block}}); err != nil {
		t.Fatal(err)
	}
	if err := s.Carried[0].ReadBody(make([]byte, 7)); err == nil {
		t.Error("there is no error")
	}
}

func TestAFailedFileLeavesTheHistory(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store"})
	add(t, w, "kept", "text")
	if w.Add(entry.Entry{Path: "gone"}, io.MultiReader(strings.NewReader(noise(1, 2<<20)), iotest.ErrReader(fs.ErrPermission))) == nil {
		t.Fatal("it was added")
	}
	if got := w.history.stretches; len(got) != 1 || got[0].length != len("text") {
		t.Errorf("the stretches are %+v", got)
	}
}

func TestASizeOfZeroOrLessIsUnknown(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store", BlockSize: 4, NoSolid: true})
	for i, size := range []int64{0, -7} {
		if err := w.Add(entry.Entry{Path: fmt.Sprint(i), Size: size}, strings.NewReader("text")); err != nil || w.cutter.remaining != entry.UnknownSize {
			t.Errorf("a size of %d is planned as %d: %v", size, w.cutter.remaining, err)
		}
	}
}

func TestARunThatShrinksKeepsAnEvenNumberOfBlocks(t *testing.T) {
	c := cutter{most: 100, remaining: 600, blocks: 6}
	c.forgo(350)
	if target, _ := c.next(); c.blocks != 4 || target != 63 {
		t.Errorf("%d blocks of %d bytes", c.blocks, target)
	}
}

func TestABlockThatHasToGrowTakesRoomToGoOn(t *testing.T) {
	w := start(t, WriteOptions{Codec: "store"})
	w.plan(1000)
	w.keep(make([]byte, 10))
	if w.expectMore(500); cap(w.open.data) != 3000 {
		t.Errorf("it has room for %d bytes", cap(w.open.data))
	}
	w.open.data = w.open.data[:0]
}

func TestACodecThatDoesNotFitIsNotRun(t *testing.T) {
	c, err := newBlockEncoder("store", false)
	extended, err2 := newBlockEncoder("extended", false)
	if err := errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	c.candidates = append(c.candidates, extended.candidates...)
	for spare, stays := range map[int64]bool{0: true, 1 << 30: false} {
		c.spare = spare
		if block, err := c.encode(t.Context(), make([]byte, 1000), noProgress); err != nil || (block.Mode == format.ModeStored) != stays {
			t.Errorf("with %d bytes to spare, the codec is %d: %v", spare, block.Mode, err)
		}
	}
}

func TestTheFramesOfAFailedFileAreNotReferredTo(t *testing.T) {
	w, file := start(t, WriteOptions{Codec: "store", Recompress: true}), gzipped(t, fmt.Sprintf("%x", noise(1, 3000)))
	w.rereads = true
	add(t, w, "kept", gzipped(t, fmt.Sprintf("%x", noise(2, 3000))))
	failing := io.MultiReader(strings.NewReader(file+noise(3, 1<<20)), iotest.ErrReader(fs.ErrPermission))
	if err := w.Add(entry.Entry{Path: "gone"}, failing); err == nil || len(w.row.Frames) != 1 || len(w.history.frames.byTag) != 1 {
		t.Errorf("it had %d frames, and %d are known: %v", len(w.row.Frames), len(w.history.frames.byTag), err)
	}
}
