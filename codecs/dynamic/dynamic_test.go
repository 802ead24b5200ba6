package dynamic

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "dynamic")
	codectest.Test(t, "dynamic:coder=paper,depth=4,edges=30000")
}

func FuzzDecode(f *testing.F) {
	codectest.Fuzz(f, "dynamic", "dynamic:depth=0", "dynamic:coder=paper,depth=4", "dynamic:depth=255,edges=3000")
}

func roundTrip(t *testing.T, p params, src []byte) (codecs.Block, codecs.Cases) {
	t.Helper()
	block, cases, err := encoder{p}.EncodeCounting(t.Context(), src, nil)
	if err != nil {
		t.Fatal(err)
	}
	dst := make([]byte, len(src))
	if err := (codec{}).Decode(t.Context(), dst, block, nil); err != nil || !bytes.Equal(dst, src) {
		t.Fatalf("%d bytes with %+v did not come back: %v", len(src), p, err)
	}
	return block, cases
}

func TestExampleOfTheSpec(t *testing.T) {
	for coder, want := range map[int]string{paperCoder: "5b116c45b8a5b225b22a00000000", adaptiveCoder: "612084d74864eb91"} {
		block, cases := roundTrip(t, params{coder: coder, depth: 2, maxEdges: 100}, []byte("abracadabra"))
		if got := hex.EncodeToString(block.Payload); got != want || cases != (codecs.Cases{5, 2, 4}) {
			t.Errorf("%s: got %s and cases %v, want %s", coderNames[coder], got, cases, want)
		}
	}
}

// Theorem 2, on the source that forbids 11 and 000: after 10 comes 1 with probability p.
func TestComesWithinOnePercentOfTheEntropy(t *testing.T) {
	const p, phrases = 0.8, 200_000
	random := rand.New(rand.NewPCG(1, 2))
	var src []byte
	for range phrases {
		src = append(src, "10"...)
		if random.Float64() >= p {
			src = append(src, '0')
		}
	}
	entropy := -phrases * (p*math.Log2(p) + (1-p)*math.Log2(1-p))
	for coder, name := range coderNames {
		block, _ := roundTrip(t, params{coder: coder, depth: 2, maxEdges: 100}, src)
		if ratio := float64(8*block.Size()) / entropy; math.Abs(ratio-1) > 0.01 {
			t.Errorf("%s takes %.4f times the entropy", name, ratio)
		}
	}
}

func TestCountsStopBeforeTheyOverflow(t *testing.T) {
	text := make([]byte, symbols)
	for i := range text {
		text[i] = byte(i)
	}
	var arena offheap.Arena
	defer arena.Free()
	tree := newTree(&arena, params{maxEdges: edgeLimit}, text)
	tree.sprout(0)
	tree.cells[root+1].key += (maxTotal - 2) * countUnit
	for range 5 {
		tree.traverse(tree.edgesOf(root), 0)
	}
	for position := 1; position < symbols; position++ {
		tree.sprout(position)
	}
	if count, total := tree.edgesOf(root)[0].count(), tree.total(root); count != maxTotal || total != maxTotal+symbols-1 {
		t.Errorf("the count is %d and the total %d", count, total)
	}
}

// The tree has exactly the cells that treeCells promises, so passing them would panic.
func TestWorstInputsFitTheStatedMemory(t *testing.T) {
	noise := make([]byte, 3000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	var fans []byte // each context gets 129 followers, the most wasteful number
	for context := range 100 {
		for follower := range 129 {
			fans = append(fans, byte(context), byte(follower))
		}
	}
	for _, src := range [][]byte{slices.Concat(noise, noise, noise), fans} {
		for _, depth := range []int{0, 1, depthLimit} {
			for _, maxEdges := range []int{1, 129, 12_900} {
				roundTrip(t, params{depth: depth, maxEdges: maxEdges}, src)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const paper, adaptive, emptyStream = "010200000064", "000200000064", "00000000"
	for name, bad := range map[string]struct {
		params, payload string
		n               int
	}{
		"short parameters":      {"0002000064", emptyStream, 0},
		"unknown coder":         {"020200000064", emptyStream, 0},
		"no edges":              {"000200000000", emptyStream, 0},
		"too many edges":        {"000203938701", emptyStream, 0},
		"long stream":           {adaptive, emptyStream + emptyStream, 0},
		"short stream":          {adaptive, "", 100},
		"no interval":           {paper, "", 0},
		"interval past the end": {paper, "80" + emptyStream, 0},
		"padding set":           {paper, "01" + emptyStream, 0},
		"first symbol not new":  {paper, "80" + emptyStream, 1},
		"rank 257":              {paper, "710100" + emptyStream, 1},
		"rank past the last":    {paper, "1c4000" + emptyStream, 2},
	} {
		params, _ := hex.DecodeString(bad.params)
		payload, _ := hex.DecodeString(bad.payload)
		err := codec{}.Decode(t.Context(), make([]byte, bad.n), codecs.Block{Params: params, Payload: payload}, nil)
		if !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: got %v, want a corrupt block", name, err)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, option := range []string{"depth=-1", "depth=256", "depth=x", "coder=erase", "edges=0", "edges=60000001"} {
		if _, _, err := codecs.Parse("dynamic:" + option); !errors.Is(err, codecs.ErrOption) {
			t.Errorf("%s: got %v, want a bad option", option, err)
		}
	}
}

// A block may claim a gigabyte, and the decoder must not go on making it up.
func TestDecodingStopsWhereTheStreamEnds(t *testing.T) {
	params, _ := hex.DecodeString("000200000064")
	furthest := 0
	err := codec{}.Decode(t.Context(), make([]byte, 1<<20), codecs.Block{Params: params, Payload: []byte("abcd")}, func(done int) { furthest = done })
	if !errors.Is(err, codecs.ErrCorrupt) || furthest > 1<<19 {
		t.Errorf("it went on to byte %d: %v", furthest, err)
	}
}

func TestAnOutgrownArrayOfEdgesIsUsedAgain(t *testing.T) {
	var arena offheap.Arena
	defer arena.Free()
	tree := newTree(&arena, params{maxEdges: 100}, make([]byte, 100))
	for symbol := range byte(5) { // they pass through arrays of 2 and 4
		tree.addEdge(root, newEdge(symbol, 1))
	}
	used := tree.used
	if two, four, another := tree.allocate(2), tree.allocate(4), tree.allocate(2); two >= used || four >= used || another != used {
		t.Errorf("with %d cells in use, arrays start at %d, %d and %d", used, two, four, another)
	}
}
