package format

import (
	"errors"
	"reflect"
	"testing"
)

var sampleXattrs = XattrTable{Complete: true, Rows: []XattrRow{
	{"a", []Xattr{{"user.empty", ""}, {"user.zeros", "\x00\x00"}}},
	{"a/b", []Xattr{{"n", "v"}}},
}}

func TestXattrTableAsBytes(t *testing.T) {
	const want = "\x01\x02" + "a\x00\x02user.empty\x00\x00user.zeros\x00\x02\x00\x00" + "a/b\x00\x01n\x00\x01v"
	if got := string(sampleXattrs.Append(nil)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, err := ParseXattrTable([]byte(want)); err != nil || !reflect.DeepEqual(got, sampleXattrs) {
		t.Errorf("%+v, %v", got, err)
	}
	for n := range len(want) {
		if _, err := ParseXattrTable([]byte(want[:n])); !errors.Is(err, ErrMalformed) {
			t.Errorf("cut to %d bytes: %v", n, err)
		}
	}
}

func FuzzXattrTable(f *testing.F) {
	f.Add(sampleXattrs.Append(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := ParseXattrTable(data)
		if err != nil {
			if !errors.Is(err, ErrMalformed) {
				t.Fatal(err)
			}
			return
		}
		shortest := table.Append(nil)
		if again, err := ParseXattrTable(shortest); err != nil || len(shortest) > len(data) || !reflect.DeepEqual(again, table) {
			t.Fatalf("%+v comes back as %+v, %v", table, again, err)
		}
	})
}
