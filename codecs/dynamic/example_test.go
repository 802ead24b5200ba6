package dynamic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/antidictionary/dcar/codecs"
	_ "github.com/antidictionary/dcar/codecs/dynamic"
)

// The encoder tells how many symbols fell in Cases 0, 1 and 2 of Table II.
func Example() {
	_, encoder, err := codecs.Parse("dynamic:depth=2")
	if err != nil {
		log.Fatal(err)
	}
	if counter, ok := encoder.(codecs.CaseCounter); ok {
		_, cases, err := counter.EncodeCounting(context.Background(), []byte("abracadabra"), nil)
		fmt.Println(cases, err)
	}
	// Output: [5 2 4] <nil>
}
