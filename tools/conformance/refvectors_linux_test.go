//go:build !race && !purego && !386

package conformance_test

import (
	"testing"

	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// The builds that leave this out would run the same binary on the same bytes again.
func TestRefdecoderVectors(t *testing.T) {
	ref := buildRefdecoder(t)
	eachVector(t, func(t *testing.T, v manifest.Vector) {
		s := newSite(t)
		failure, message := ref.unpack(t, pathOf(v), s.dir)
		if checkFailure(t, v, failure, message); isSound(v) {
			checkTree(t, s, v.Entries, latitude{owners: true, entries: isUnsafe(v)})
		}
	})
}
