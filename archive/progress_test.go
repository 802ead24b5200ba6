package archive_test

import (
	"io"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/archive"
)

// A course holds the reports of one operation's progress.
type course []archive.Progress

func (c *course) note(p archive.Progress) { *c = append(*c, p) }

func (c course) want(t *testing.T, total int64) {
	t.Helper()
	if first, last := c[0], c[len(c)-1]; first.Total != total || last.Total != total || last.Done != total {
		t.Errorf("it goes from %+v to %+v, want a total of %d", first, last, total)
	}
}

func TestReadingKnowsItsTotalFromTheStart(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	for pattern, total := range map[string]int64{"x-of-a": 20_000, "*": 60_000} {
		var reports course
		_, err := walk(t, asFile(data, archive.Options{Progress: reports.note}), pattern)
		check(t, err)
		reports.want(t, total)
	}
}

func TestABlockThatIsDecodedAgainIsNoFurtherProgress(t *testing.T) {
	a := hexNoise(1, 200_000)
	data := write(t, countedBlocks(200_000), files{"a": a, "b": hexNoise(2, 200_000), "c": a})
	withoutScratch(t)
	counter.take()
	var reports course
	check(t, verify(t, asFile(data, archive.Options{Memory: 1 << 20, Progress: reports.note}), false))
	if _, times := counter.take(); times != 2 {
		t.Fatalf("the first block was decoded %d times", times)
	}
	reports.want(t, 400_000)
}

func TestProgressCountsTheCatalogsThatOnlyAScanFinds(t *testing.T) {
	data, _ := threeBlocks(t, 0)
	// A byte is lost from the first block, and one is added after the last, so the end stays in its place.
	last := len(data) - 200
	moved := slices.Concat(data[:5000], data[5001:last], []byte{0}, data[last:])
	var reports course
	wantError(t, verify(t, asFile(moved, archive.Options{Progress: reports.note}), false), archive.ErrDamaged)
	if reports[0].Total < 40_000 {
		t.Errorf("it starts at %+v", reports[0])
	}
}

func TestCheckingIsHalfOfABlocksProgress(t *testing.T) {
	var reports course
	opts := archive.PackOptions{WriteOptions: archive.WriteOptions{Codec: "extended", Check: true}, Dir: plant(t, files{"f": prose(1, 300_000)})}
	opts.Progress = reports.note
	_, err := archive.Pack(t.Context(), io.Discard, []string{"f"}, opts)
	check(t, err)
	reports.want(t, 300_000)
	if !slices.ContainsFunc(reports, func(p archive.Progress) bool { return p.Done == 150_000 }) {
		t.Errorf("no report comes between coding and checking: %+v", reports)
	}
}
