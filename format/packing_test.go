package format_test

import (
	"bytes"
	"testing"

	"github.com/antidictionary/dcar/format"
)

func TestPackingOfTheSpecification(t *testing.T) {
	body, want := []byte("\x53\xd0\x00\x00\x00\x40store"), format.Packing{Codec: "store", Window: 1 << 30}
	if got, err := format.ParsePacking(body); err != nil || got != want || !bytes.Equal(want.Append(nil), body) {
		t.Errorf("got %+v and %v, and %+v gives % x", got, err, want, want.Append(nil))
	}
}

func FuzzPacking(f *testing.F) {
	f.Add(format.Packing{Codec: "streams:level=3", BlockSize: 1 << 20, Window: 7, Top: format.Yes, Recompress: format.No, Followed: true}.Append(nil))
	f.Add(make([]byte, format.MaxPacking+1))
	f.Fuzz(func(t *testing.T, body []byte) {
		packing, err := format.ParsePacking(body)
		if err == nil && (len(body) > format.MaxPacking || !bytes.Equal(packing.Append(nil), body)) {
			t.Errorf("% x is taken for %+v", body, packing)
		}
	})
}
