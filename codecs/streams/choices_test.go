package streams

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

func newPlanner(t *testing.T, spec string, blockLength int) *planner {
	t.Helper()
	_, e, err := codecs.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	p := &planner{encoder: e.(*encoder), ctx: t.Context(), blockLength: blockLength}
	t.Cleanup(p.free)
	return p
}

// shrinking stands in for a code that makes anything so many thousandths of its length.
type shrinking int

func (shrinking) EncodeMemory(int) int64 { return 0 }

func (s shrinking) Encode(_ context.Context, src []byte, _ codecs.Progress) (codecs.Block, error) {
	return codecs.Block{Payload: make([]byte, len(src)*int(s)/1000)}, nil
}

func TestTheStationaryCodeMayCostALittleOnlyAtTheDefaultLevel(t *testing.T) {
	data := make([]byte, minRacedQualities)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, c := range []struct {
		spec                string
		stationary, general shrinking
		want                bool
	}{
		{"streams:level=3", 500, 500, true},
		{"streams:level=3", 505, 500, false},
		{"streams", 505, 500, true},
		{"streams", 510, 500, false},
		{"streams", 950, 1000, false}, // as good as noise
	} {
		p := newPlanner(t, c.spec, len(data))
		p.stationary.Encoder = c.stationary
		if got := p.isStationary(&draft{stream: &stream{length: len(data)}, data: data, code: code{Encoder: c.general}}); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// counters returns a table in which each column counts up in steps of its own.
func counters(rows, columns int) (table []byte) {
	for row := range rows {
		for column := range columns {
			table = append(strconv.AppendInt(table, int64(1000+row*(column+3)), 10), ',')
		}
		table[len(table)-1] = '\n'
	}
	return table
}

func TestASampleOfFewRowsSplitsFewColumns(t *testing.T) {
	const columns = 30
	table := counters(1000, columns)
	// The sample has about 45 rows, and half as many with code=quick.
	for spec, want := range map[string]int{"streams:level=1": columns, "streams:code=quick": fewColumns} {
		if got := len(newPlanner(t, spec, len(table)).chooseColumns(table, survey.Layout{Delimiter: ',', Columns: columns})); got != want {
			t.Errorf("%s tells %d columns apart, want %d", spec, got, want)
		}
	}
}

func TestABlockWithTooManyStreamsIsLeftWhole(t *testing.T) {
	table := counters(1000, 10)
	for others, whole := range map[int]bool{0: false, maxStreams - 10: true} {
		p := newPlanner(t, "streams:code=quick", len(table))
		p.drafts = slices.Repeat([]*draft{{arena: new(offheap.Arena)}}, others)
		if root := p.planBlock(table); (root.step == nil) != whole || len(p.leaves) != len(root.leaves()) {
			t.Errorf("after %d other streams the plan has %d leaves, and %d are coded", others, len(root.leaves()), len(p.leaves))
		}
	}
}

func TestDeltasAreTriedOnlyOnShortLinesOfDigits(t *testing.T) {
	for format, want := range map[string]bool{"%d\n": true, "%d was the number of this line of text\n": false, "%050d\n": false} {
		var lines []byte
		for i := range 300 {
			lines = fmt.Appendf(lines, format, 100_000+7919*i)
		}
		if got, _ := newPlanner(t, "streams", len(lines)).tryDeltas(lines); got != want {
			t.Errorf("%q: got %v", format, got)
		}
	}
}

func TestQualitiesAreToldByMarksOrByRuns(t *testing.T) {
	for piece, want := range map[string]bool{"FFFFFFFFAF": true, "5+8(6%7*9'": true, "MKVLAGDEFH": false, "FFFF FFFFF": false} {
		if got := isQualities([]byte(strings.Repeat(strings.Repeat(piece, 10)+"\n", 10))); got != want {
			t.Errorf("lines of %s: got %v", piece, got)
		}
	}
}

func TestTasksReportTheirProgressAsTheBlocks(t *testing.T) {
	half := task{length: 5000, run: func(progress codecs.Progress) error {
		progress(2500)
		progress(5000)
		return nil
	}}
	var got []int
	err := runSideBySide(t.Context(), []task{half, half}, 100, func(done int) { got = append(got, done) })
	// The last byte is the caller's to report.
	if want := []int{24, 49, 74, 99}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func TestDecodingStatesTheMemoryOfItsSteps(t *testing.T) {
	// Each of these words takes 2 bytes in the dictionary, and 33 once it is read.
	const words = 200_000
	dictionary := append([]byte("\x00a\x00"), strings.Repeat("\x01\x00", words)...)
	step, err := steps.Parse(5, append(append(make([]byte, 31), 0x80), 0, 0), 2)
	if err != nil {
		t.Fatal(err)
	}
	stored := func(data []byte) *stream {
		return &stream{length: len(data), codec: store.Number, coded: codecs.Block{Payload: data}}
	}
	root := &stream{step: step, parts: []*stream{stored(dictionary), stored(make([]byte, 100_000))}}
	block := codecs.Block{Params: []byte{defaultLevel}, Antidictionary: root.appendPlan(nil)}
	if got, err := (codec{Number}).DecodeMemory(block, 100_000); err != nil || got < 33*words {
		t.Errorf("got %d bytes, %v", got, err)
	}
}

func TestEncodingStatesTheMemoryOfEachCodeThatItMayUse(t *testing.T) {
	for _, spec := range []string{"streams:level=1", "streams"} {
		e := newPlanner(t, spec, 0).encoder
		for _, n := range []int{minRacedQualities, minHalved, 16 << 20} {
			// The streams themselves take n bytes.
			room := e.EncodeMemory(n) - int64(n)
			if need := e.stationary.EncodeMemory(e.stationaryPiece(n)); need > room {
				t.Errorf("%s, %d bytes: the stationary code needs %d of %d", spec, n, need, room)
			}
			for kind := range content.Kinds {
				if need := e.codeFor(kind).thorough().EncodeMemory(n / 2); n >= minHalved && need > room {
					t.Errorf("%s, %d bytes: a half of kind %d needs %d of %d", spec, n, kind, need, room)
				}
			}
		}
	}
}

func TestNoiseIsLittleWorkBesideALeafThatIsHalved(t *testing.T) {
	data := make([]byte, 100_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for beside, want := range map[content.Kind]int{content.Noise: 3, content.Text: 2} {
		p := newPlanner(t, "streams", minHalved)
		p.ctx = sparethreads.Alone(p.ctx)
		for _, kind := range []content.Kind{content.Unknown, beside} {
			p.leaf(&draft{stream: &stream{length: len(data)}, data: data, arena: new(offheap.Arena)}, kind)
		}
		p.balance()
		if len(p.leaves) != want {
			t.Errorf("beside kind %d there are %d leaves, want %d", beside, len(p.leaves), want)
		}
	}
}
