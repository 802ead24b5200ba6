package static_test

import (
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
	_ "github.com/antidictionary/dcar/codecs/static"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "static")
	codectest.Test(t, "static:coder=erase")
}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "static", "static:coder=erase") }
