package extended_test

import (
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
	_ "github.com/antidictionary/dcar/codecs/extended"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "extended")
	codectest.Test(t, "extended:depth=1")
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "extended") }
