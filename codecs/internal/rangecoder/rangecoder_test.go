package rangecoder

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

// An event is a symbol's share, or a bit if total is 0.
type event struct {
	p, bit             uint32
	start, size, total uint32
}

func randomEvents(seed uint64, n int) []event {
	rng := rand.New(rand.NewPCG(seed, 0))
	events := make([]event, n)
	for i := range events {
		if rng.IntN(2) == 0 {
			events[i] = event{p: 1 + rng.Uint32N(One-1)>>rng.IntN(16), bit: rng.Uint32N(2)}
			continue
		}
		total := 1 + rng.Uint32N(math.MaxUint32)>>rng.IntN(32)
		start := rng.Uint32N(total)
		events[i] = event{start: start, size: 1 + rng.Uint32N(total-start)>>rng.IntN(32), total: total}
	}
	return events
}

func encode(events []event) []byte {
	c := NewEncoder(nil)
	for _, e := range events {
		if e.total == 0 {
			c.Bit(e.p, e.bit)
		} else {
			c.Encode(e.start, e.size, e.total)
		}
	}
	return c.Finish()
}

// encodeExactly keeps the whole of low in one number, so it needs no carry.
func encodeExactly(events []event) []byte {
	low, width, words := new(big.Int), uint64(math.MaxUint64), 1
	add := func(n uint64) { low.Add(low, new(big.Int).SetUint64(n)) }
	for _, e := range events {
		switch bound := width / One * uint64(e.p); {
		case e.total != 0:
			add(width / uint64(e.total) * uint64(e.start))
			width = width / uint64(e.total) * uint64(e.size)
		case e.bit == 1:
			width = bound
		default:
			add(bound)
			width -= bound
		}
		if width < 1<<32 {
			low.Lsh(low, 32)
			width, words = width<<32, words+1
		}
	}
	add(1<<32 - 1)
	return low.Rsh(low, 32).FillBytes(make([]byte, 4*words))
}

func decode(stream []byte, events []event) error {
	c := NewDecoder(stream)
	for i, e := range events {
		if e.total == 0 {
			if c.Bit(e.p, 0) != e.bit {
				return fmt.Errorf("event %d: the wrong bit", i)
			}
			continue
		}
		if target := c.Target(e.total); target < e.start || target-e.start >= e.size {
			return fmt.Errorf("event %d: the wrong symbol", i)
		}
		c.Decode(e.start, e.size)
	}
	return c.Close()
}

func TestAgainstExactArithmetic(t *testing.T) {
	for seed := range uint64(300) {
		events := randomEvents(seed, int(seed)*3)
		stream := encode(events)
		if !slices.Equal(stream, encodeExactly(events)) {
			t.Fatalf("seed %d: the stream differs from the exact one", seed)
		}
		if err := decode(stream, events); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if err := decode(append(stream, 0, 0, 0, 0), events); !errors.Is(err, codecs.ErrCorrupt) {
			t.Fatalf("seed %d: a word too many gives %v", seed, err)
		}
	}
}

func TestCarryRunsThroughWholeWords(t *testing.T) {
	// Decoding a round number gives events whose intervals all straddle it.
	round := append([]byte{0x80}, make([]byte, 63)...)
	decoder := NewDecoder(round)
	events := make([]event, 40)
	for i := range events {
		events[i] = event{start: decoder.Uniform(0, 251), size: 1, total: 251}
	}
	if stream := encode(events); !slices.Equal(stream, round[:len(stream)]) || len(stream) < 40 {
		t.Errorf("got % x, want 80 and then zeros", stream)
	}
}

func TestSpecExample(t *testing.T) {
	stream := encode([]event{{p: 49152}, {start: 3, size: 4, total: 10}, {start: 123456789, size: 1, total: 4e9}, {p: 1, bit: 1}})
	page, err := os.ReadFile("../../../spec/rangecoder.md")
	if want := fmt.Sprintf("`% x`", stream); err != nil || !strings.Contains(string(page), want) {
		t.Errorf("the spec does not give the stream %s (%v)", want, err)
	}
}
