//go:build !race && !purego && !386

package conformance_test

import (
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// judgedOtherwise are the invalid vectors that refdecoder accepts, or refuses with another kind of failure.
var judgedOtherwise = []string{
	"limit-catalogs", "limit-piece-end", "limit-piece-end-wraps", "limit-sequence", "record-block-holds-sync", "record-holds-sync",
	"reference-end-range", "version-zero", "xattr-mode",
}

// The builds that leave this out would run the same binary on the same bytes again.
func TestRefdecoderVectors(t *testing.T) {
	ref := buildRefdecoder(t)
	eachVector(t, func(t *testing.T, v manifest.Vector) {
		if slices.Contains(judgedOtherwise, strings.TrimSuffix(path.Base(v.File), ".dcar")) {
			t.Skip("it does not follow the specification here yet")
		}
		s := newSite(t)
		failure, message := ref.unpack(t, pathOf(v), s.dir)
		if checkFailure(t, v, failure, message); isSound(v) {
			checkTree(t, s, v.Entries, latitude{owners: true, entries: isUnsafe(v)})
		}
	})
}
