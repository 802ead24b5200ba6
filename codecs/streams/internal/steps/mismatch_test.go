package steps

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/offheap"
)

func TestTextThatDoesNotFit(t *testing.T) {
	if err := (&Text{list: AppendInts(nil, int(AsIs), 5)}).Join(make([]byte, 5), [][]byte{slices.Clip([]byte("four"))}); !errors.Is(err, codecs.ErrCorrupt) {
		t.Errorf("a piece that is longer than its part: %v", err)
	}
	halfAPair := []byte("a\x00\x3d\xd8")
	if parts := (&Text{Pieces: []Piece{{UTF16LE, 4}}}).Split(halfAPair, OnHeap); !bytes.Equal(parts[0], halfAPair) {
		t.Errorf("text that ends in half a pair becomes %q", parts[0])
	}
}

func TestWordsThatDoNotFit(t *testing.T) {
	words := &Words{leads: []byte{0xff, 0xfe, 0xfd}, singles: 2}
	if err := words.Join(make([]byte, 2), [][]byte{[]byte("\x00ab\x00"), {0xfe}}); !errors.Is(err, codecs.ErrCorrupt) {
		t.Errorf("the second word of a dictionary of one: %v", err)
	}
	if err := words.Join(nil, [][]byte{[]byte("\x00ab"), nil}); !errors.Is(err, codecs.ErrCorrupt) {
		t.Errorf("a dictionary that is cut short, though no word is used: %v", err)
	}
	everyByte := make([]byte, 1<<14)
	for i := range everyByte {
		everyByte[i] = byte(i * (2*(i>>8) + 1))
	}
	var arena offheap.Arena
	defer arena.Free()
	if step, _ := ChooseWords(&arena, everyByte, Letters); step != nil {
		t.Error("there are codes, though no byte is free for them")
	}
}
