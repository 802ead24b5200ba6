package streams

import (
	"encoding/hex"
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
	if err := (codec{}).Decode(t.Context(), got, codecs.Block{Params: []byte{2}, Antidictionary: dumps[0], Payload: dumps[1]}, nil); err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
}
