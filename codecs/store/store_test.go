package store

import (
	"bytes"
	"errors"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
)

func TestConformance(t *testing.T) { codectest.Test(t, "store") }

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "store") }

func TestPayloadIsTheInput(t *testing.T) {
	src := bytes.Repeat([]byte("abc"), step/2)
	block, err := codec{}.Encode(t.Context(), src, nil)
	if err != nil || !bytes.Equal(block.Payload, src) || block.Size() != len(src) {
		t.Fatalf("%d bytes became a block of %d, error %v", len(src), block.Size(), err)
	}
}

func TestRefusals(t *testing.T) {
	for name, block := range map[string]codecs.Block{
		"short":          {Payload: []byte("a")},
		"long":           {Payload: []byte("abc")},
		"parameters":     {Payload: []byte("ab"), Params: []byte{0}},
		"antidictionary": {Payload: []byte("ab"), Antidictionary: []byte{0}},
	} {
		if err := (codec{}).Decode(t.Context(), make([]byte, 2), block, nil); !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("%s: got %v, want a corrupt block", name, err)
		}
	}
}
