package reflate

import (
	"bytes"
	"errors"
	"testing"
)

func TestHeadersThatAreCutOrOfAnotherKind(t *testing.T) {
	gzipWith := func(flags byte, rest string) []byte { return []byte(gzipMagic + string(flags) + "012345" + rest) }
	encrypted := zipped([]byte("text"))
	encrypted[6] |= 1
	for name, c := range map[string]struct {
		header []byte
		want   error
	}{
		"a name without an end": {gzipWith(8, "name"), errShort},
		"half a checksum":       {gzipWith(2, "x"), errShort},
		"a reserved flag":       {gzipWith(0x20, ""), errDamaged},
		"an encrypted entry":    {encrypted, errDamaged},
	} {
		if _, err := openingAt(c.header, 0); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAGzipMemberNeedsNoSoundTrailerToBeFound(t *testing.T) {
	file := gzipped([]byte("a short text"), 6)
	if got := expand(t, NewExpander(Options{}), file[:len(file)-8]).tally(); got.frames != 1 {
		t.Error("it is not found")
	}
}

// A watchedSink notes whether it was called for nothing.
type watchedSink struct {
	parts
	idle bool
}

func (s *watchedSink) Plain(p []byte) error {
	s.idle = s.idle || len(p) == 0
	return s.parts.Plain(p)
}

func TestAFrameLeavesOutTheChecksumThatItsContentGives(t *testing.T) {
	file, e := gzipped(prose(1, 3000), 6), NewExpander(Options{})
	var sink watchedSink
	e.Reset(t.Context(), &sink)
	writeAndClose(e, file)
	if sink.idle || len(sink.parts) != 1 || bytes.Contains(sink.parts[0].data, file[len(file)-8:][:4]) {
		t.Errorf("%d parts; called for nothing: %v", len(sink.parts), sink.idle)
	}
}

func TestGunzipHoldsLittleAndIgnoresWhatFollowsTheLastMember(t *testing.T) {
	const size = 2 << 20
	var out bytes.Buffer
	g := NewGunzip(t.Context(), &out, 1)
	err := errors.Join(g.Plain(append(gzipped(make([]byte, size), 1), "junk"...)), g.Frame([]byte("no frame"), 9), g.Close())
	if err != nil || out.Len() != size || cap(g.inflater.out) > size/2 {
		t.Errorf("%d bytes came out, and it holds %d: %v", out.Len(), cap(g.inflater.out), err)
	}
}
