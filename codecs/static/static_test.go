package static_test

import (
	"os"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
	_ "github.com/antidictionary/dcar/codecs/static"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "static")
	// The coders share the search, so the second runs with a word that no sample holds.
	t.Chdir(t.TempDir())
	if err := os.WriteFile("words", []byte(strings.Repeat("1110010", 9)), 0o600); err != nil {
		t.Fatal(err)
	}
	codectest.Test(t, "static:coder=erase,antidict=words")
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "static", "static:coder=erase") }
