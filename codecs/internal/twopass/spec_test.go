package twopass_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestSpecExamplesHoldTheRealBytes(t *testing.T) {
	for _, c := range []struct{ page, spec, words, text string }{
		{"static", "static:coder=erase,", "11 000 10101", "J"},
		{"static", "static:", "11 000 10101", "J"},
		{"extended", "extended:", "aa ar ba bb bc bd cab", "abracadabra"},
	} {
		page, err := os.ReadFile("../../../spec/" + c.page + ".md")
		if err != nil {
			t.Fatal(err)
		}
		block, _ := roundTrip(t, c.spec+"antidict="+listFile(t, strings.ReplaceAll(c.words, " ", "\n")), []byte(c.text))
		row := fmt.Sprintf("| `% x` | `% x` |", block.Antidictionary, block.Payload)
		if !strings.Contains(string(page), row) {
			t.Errorf("spec/%s.md lacks %s", c.page, row)
		}
	}
}
