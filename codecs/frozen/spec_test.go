package frozen

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// The example's bytes come from the page, and each row of its trace from decoding them.
func TestSpecExampleIsTrue(t *testing.T) {
	const text = "abcab1abcab2"
	page, err := os.ReadFile("../../spec/frozen.md")
	check(t, err)
	fields := regexp.MustCompile("(?m)^\\| `([0-9a-f ]{9,})` \\| `([0-9a-f ]{9,})` \\|$").FindSubmatch(page)
	if fields == nil {
		t.Fatal("the page has no example")
	}
	block := codecs.Block{Antidictionary: unhex(t, fields[1]), Payload: unhex(t, fields[2])}
	got := make([]byte, len(text))
	check(t, codec{}.Decode(t.Context(), got, block, nil))
	if string(got) != text {
		t.Errorf("the example decodes to %q", got)
	}
	h, stream, err := readHeader(block, len(text))
	check(t, err)
	var arena offheap.Arena
	defer arena.Free()
	b := newBuilder(&arena, h.size, rangecoder.NewDecoder(stream))
	check(t, b.build(t.Context(), 0))
	for _, row := range slices.Concat(graphRows(&b.storedGraph), walkRows(&b.storedGraph, h, block.Payload)) {
		if !bytes.Contains(page, []byte(row+"\n")) {
			t.Errorf("the page lacks\n%s", row)
		}
	}
}

func unhex(t *testing.T, text []byte) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(string(text), " ", ""))
	check(t, err)
	return data
}

func symbolName(symbol uint16) string {
	if symbol > ' ' && symbol < 127 {
		return fmt.Sprintf("`%c`", symbol)
	}
	return fmt.Sprint(symbol)
}

func sharesOf(edges []storedEdge) (shares []share) {
	sizes, start := make([]uint16, len(edges)), uint16(0)
	divide(sizes, edges)
	for _, size := range sizes {
		shares, start = append(shares, share{start, size}), start+size
	}
	return shares
}

// graphRows lists the edges in the order in which they are read.
func graphRows(g *storedGraph) (rows []string) {
	for state := uint32(graph.Start); int(state) < len(g.states); state++ {
		edges, skip := g.from(state), 0
		for _, offered := range g.from(g.states[state].link) {
			i := slices.IndexFunc(edges, func(e storedEdge) bool { return e.symbol() == offered.symbol() })
			if i < 0 {
				skip++
				continue
			}
			child := "no"
			if edges[i].next() != offered.next() {
				child = fmt.Sprintf("yes, with fanout %d", g.states[edges[i].next()].fanout)
			}
			share := sharesOf(edges)[i]
			rows = append(rows, fmt.Sprintf("| %d | %d | %s | %d | %s | %d | %d | %d |",
				state, skip, symbolName(offered.symbol()), edges[i].level, child, edges[i].next(), share.start, share.size))
			skip = 0
		}
	}
	return rows
}

// walkRows lists the turns of a walk that takes no word.
func walkRows(g *storedGraph, h header, payload []byte) (rows []string) {
	var values []uint64
	var states []uint32
	for at := 0; at < h.symbols; at += h.strandLength {
		values, states = append(values, uint64(binary.LittleEndian.Uint32(payload))|uint64(payload[4])<<32), append(states, graph.Start)
		payload = payload[valueBytes:]
	}
	for step := range h.strandLength {
		for strand := 0; strand*h.strandLength+step < h.symbols; strand++ {
			edges, slot := g.from(states[strand]), values[strand]%totalSlots
			shares := sharesOf(edges)
			i := slices.IndexFunc(shares, func(s share) bool { return slot < uint64(s.start)+uint64(s.size) })
			value := values[strand]/totalSlots*uint64(shares[i].size) + slot - uint64(shares[i].start)
			rows = append(rows, fmt.Sprintf("| %d | %d | %d | `%x` | %d | %s | `%x` |",
				step, strand, states[strand], values[strand], slot, symbolName(edges[i].symbol()), value))
			values[strand], states[strand] = value, edges[i].next()
		}
	}
	return rows
}
