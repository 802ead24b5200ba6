package format_test

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/antidictionary/dcar/format"
)

func FuzzFramedCatalog(f *testing.F) {
	table, _ := format.AppendFramedTable(nil, []format.Entry{
		{Path: "a", Continued: true, Start: 50, Growth: -3, Length: 40, Frames: []format.Frame{{At: 5, Length: 10, Original: 4}, {At: 20, Length: 20, Original: 9}}},
		{Path: "d", Type: format.TypeDir},
		{Path: "b", Continues: true, Length: 60, Frames: []format.Frame{{At: 60, Length: 999, Original: 100}}},
	})
	f.Add(table)
	f.Fuzz(func(t *testing.T, table []byte) {
		catalog := format.Catalog{Length: 100, Linked: true, Framed: true}
		rows, err := catalog.Entries(table)
		if err != nil {
			return
		}
		for _, row := range rows {
			end := int64(0)
			for _, frame := range row.Frames {
				if frame.At < end || frame.At > row.End()-row.Start || frame.Length < 1 || frame.Original < 1 {
					t.Fatalf("%+v is out of place in %+v", frame, row)
				}
				end = frame.At + int64(frame.Length)
			}
		}
		again, _ := format.AppendFramedTable(nil, rows)
		if same, err := catalog.Entries(again); err != nil || !reflect.DeepEqual(same, rows) {
			t.Errorf("%+v comes back as %+v: %v", rows, same, err)
		}
	})
}

func TestFramesThatCannotBeAreRefused(t *testing.T) {
	for name, row := range map[string]format.Entry{
		"it starts after its piece": {Continues: true, Frames: []format.Frame{{At: 11, Length: 5, Original: 5}}},
		"it ends after its file":    {Frames: []format.Frame{{Length: 11, Original: 5}}},
		"it stands for nothing":     {Frames: []format.Frame{{Length: 5}}},
		"a file of negative size":   {Continued: true, Growth: 99},
	} {
		row.Path, row.Length = "f", 10
		table, _ := format.AppendFramedTable(nil, []format.Entry{row})
		if _, err := (format.Catalog{Length: 10, Linked: true, Framed: true}).Entries(table); !errors.Is(err, format.ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// The numbers are those of the example in spec/framed.md.
func TestAFrameThatEndsItsPieceIsWrittenWithNoLength(t *testing.T) {
	table, _ := format.AppendFramedTable(nil, []format.Entry{{Path: "a", Length: 68, Frames: []format.Frame{{At: 1, Length: 33, Original: 18}, {At: 35, Length: 33, Original: 18}}}})
	if !bytes.HasSuffix(table, []byte{0x02, 0x01, 0x01, 0x21, 0x00, 0x12, 0x12}) {
		t.Errorf("the table is % x", table)
	}
}
