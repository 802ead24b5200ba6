package streams

import (
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

func TestEachCodeAsksForItsBlocks(t *testing.T) {
	encoderOf := func(spec string) *encoder {
		_, e, err := codecs.Parse(spec)
		if err != nil {
			t.Fatal(err)
		}
		return e.(*encoder)
	}
	usual, frozen, quick := encoderOf("streams"), encoderOf("streams:code=frozen"), encoderOf("streams:code=quick")
	if frozen.BlockSize() != 16<<20 || quick.BlockSize() != 8<<20 || frozen.SharedBlockSize() != 6<<20 || usual.SharedBlockSize() != 0 {
		t.Errorf("frozen asks for %d and %d bytes, and quick for %d", frozen.BlockSize(), frozen.SharedBlockSize(), quick.BlockSize())
	}
}
