package extended_test

import (
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
	_ "github.com/antidictionary/dcar/codecs/extended"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "extended")

}

func FuzzDecode(f *testing.F) { codectest.Fuzz(f, "extended") }
