package codecs_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/antidictionary/dcar/codecs"
	_ "github.com/antidictionary/dcar/codecs/mixed"
)

// A codec can be used without an archive. The caller then keeps the block's
// three parts, its length, and a checksum if damage is to be noticed.
func ExampleParse() {
	codec, encoder, err := codecs.Parse("mixed:level=3")
	if err != nil {
		log.Fatal(err)
	}
	original := bytes.Repeat([]byte("abracadabra "), 1000)
	block, err := encoder.Encode(context.Background(), original, nil)
	if err != nil {
		log.Fatal(err)
	}

	decoded := make([]byte, len(original))
	if err := codec.Decode(context.Background(), decoded, block, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Println(codec.Info().Name, block.Size() < 100, bytes.Equal(decoded, original))
	// Output: mixed true true
}
