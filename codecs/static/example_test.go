package static_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/antidictionary/dcar/codecs"
	_ "github.com/antidictionary/dcar/codecs/static"
)

// With the antidictionary of the paper's Fig. 1, half the bits of 01001010 are
// forced, and are erased.
func Example() {
	dir, err := os.MkdirTemp("", "static")
	if err != nil {
		log.Fatal(err)
	}
	list := filepath.Join(dir, "words")
	if err := os.WriteFile(list, []byte("11\n000\n10101\n"), 0o600); err != nil {
		log.Fatal(err)
	}
	_, encoder, err := codecs.Parse("static:coder=erase,antidict=" + list)
	if err != nil {
		log.Fatal(err)
	}
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
	block, err := encoder.Encode(context.Background(), []byte{0b01001010}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%04b\n", block.Payload[0]>>4)
	// Output: 0101
}
