package streams

import (
	"testing"

	"github.com/antidictionary/dcar/codecs/codectest"
)

func TestConformance(t *testing.T) {
	codectest.Test(t, "streams")
	codectest.Test(t, "streams:code=frozen")
}
