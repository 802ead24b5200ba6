package prefix

import "testing"

func TestCommonStopsAtTheFirstDifferenceOrTheEnd(t *testing.T) {
	const text = "the quick brown fox jumps"
	for length := range len(text) {
		for changed := range len(text) {
			a := []byte(text)
			a[changed] ^= 1 << (changed % 8)
			if got := Common(a, []byte(text[:length])); got != min(changed, length) {
				t.Errorf("%q and %q share %d bytes", a, text[:length], got)
			}
		}
	}
}
