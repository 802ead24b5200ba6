package antidict_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/antidict"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestTooManySymbolsAreRefused(t *testing.T) {
	_, err := antidict.NewAutomaton("ab", slices.Repeat([]string{strings.Repeat("a", 1<<20)}, 1<<11))
	wantError(t, err, "symbols in all")

	var arena offheap.Arena
	defer arena.Free()
	f := antidict.Finder{Options: antidict.Options{Alphabet: antidict.Binary}}
	if _, err := f.Write(offheap.Make[byte](&arena, antidict.MaxText+1)); !errors.Is(err, antidict.ErrTooLarge) {
		t.Errorf("a text over the limit gives %v", err)
	}
}

func TestAFinderLeavesLittleGarbageAsItsTextGrows(t *testing.T) {
	const total = 4 << 20
	f, piece := antidict.Finder{Options: antidict.Options{Alphabet: antidict.DNA}}, make([]byte, 4<<10)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range total / len(piece) {
		if _, err := f.Write(piece); err != nil {
			t.Fatal(err)
		}
	}
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 4*total {
		t.Errorf("%d bytes of text took %d", total, used)
	}
}

func TestSharesBeyondFloatingPointAreRefused(t *testing.T) {
	automaton, err := antidict.NewAutomaton("abc", []string{"ac", "ca"})
	if err != nil {
		t.Fatal(err)
	}
	// The walk stays in a over 10^308 times as long as in the initial state.
	_, err = antidict.NewSource(automaton, map[string]float64{"ab": math.SmallestNonzeroFloat64})
	wantError(t, err, "mixes too slowly")
}
