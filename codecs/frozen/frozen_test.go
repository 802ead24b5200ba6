package frozen

import (
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "frozen")
	codectest.Test(t, "frozen:copies=off,depth=3")
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "frozen", "frozen:copies=off,depth=3") }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
