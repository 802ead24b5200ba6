package filter_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/antidictionary/dcar/filter"
)

func Example() {
	var compressed bytes.Buffer
	w := filter.NewWriter(&compressed)
	fmt.Fprintln(w, "water the plants")
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	r, err := filter.NewReader(&compressed)
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	if _, err := io.Copy(os.Stdout, r); err != nil {
		log.Print(err)
	}
	// Output: water the plants
}
