package streams

import (
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
)

// The tests on reads, tables and programs are in tools/conformance, where both decoders take part.

func TestConformance(t *testing.T) {
	codectest.Test(t, "streams:level=1")
	codectest.Test(t, "streams:code=frozen")
	codectest.Test(t, "streams:code=quick")
}

func TestABlockTellsItsSettings(t *testing.T) {
	for _, want := range []codecs.Setting{{Key: "level", Value: "1"}, {Key: "level", Value: "3"}, {Key: "code", Value: "frozen"}, {Key: "code", Value: "quick"}} {
		block := encode(t, "streams:"+want.Key+"="+want.Value, []byte("x"))
		if got := (codec{Number}).SettingsOf(block, 1); len(got) != 1 || got[0] != want {
			t.Errorf("a block made with %v tells %v", want, got)
		}
	}
}

// encode returns the block for src, and checks that it decodes.
func encode(t *testing.T, spec string, src []byte) codecs.Block {
	t.Helper()
	c, e, err := codecs.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	block, err := e.Encode(t.Context(), src, nil)
	if err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(src))
	if err := c.Decode(t.Context(), got, block, nil); err != nil || !bytes.Equal(got, src) {
		t.Fatalf("%s: %d bytes do not come back: %v", spec, len(src), err)
	}
	return block
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "streams", "streams:level=1", "streams:code=frozen") }

func TestTheExampleInTheSpec(t *testing.T) {
	page, err := os.ReadFile("../../spec/streams.md")
	if err != nil {
		t.Fatal(err)
	}
	var dumps [2][]byte
	for i := range dumps {
		for _, line := range regexp.MustCompile(`(?m)^[0-9a-f ]+`).FindAllString(strings.Split(string(page), "```")[1+2*i], -1) {
			data, err := hex.DecodeString(strings.ReplaceAll(line, " ", ""))
			if err != nil {
				t.Fatal(err)
			}
			dumps[i] = append(dumps[i], data...)
		}
	}
	const want = "98,fox\n99,fox\n101,ox\n"
	got := make([]byte, len(want))
	if err := (codec{Number}).Decode(t.Context(), got, codecs.Block{Params: []byte{2}, Antidictionary: dumps[0], Payload: dumps[1]}, nil); err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAPlanThatIsCutAnywhereIsRefused(t *testing.T) {
	block := encode(t, "streams", nil)
	for length := range block.Antidictionary {
		cut := codecs.Block{Params: block.Params, Antidictionary: block.Antidictionary[:length]}
		if err := (codec{Number}).Decode(t.Context(), nil, cut, nil); !errors.Is(err, codecs.ErrCorrupt) {
			t.Errorf("its first %d bytes give %v", length, err)
		}
	}
}
