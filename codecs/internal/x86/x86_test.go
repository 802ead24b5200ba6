package x86

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestRewritingIsReversible(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 2000 {
		data := make([]byte, rng.IntN(40))
		for i := range data {
			data[i] = []byte{callOpcode, jumpOpcode, 0, 0xFF, 0xFE, 1}[rng.IntN(6)]
		}
		filtered, address := bytes.Clone(data), rng.Uint32()
		MakeAbsolute(filtered, address)
		MakeRelative(filtered, address)
		if !bytes.Equal(filtered, data) {
			t.Fatalf("% x came back as % x", data, filtered)
		}
	}
}
