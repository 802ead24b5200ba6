package format

import (
	"bytes"
	"errors"
	"reflect"
	"testing"
)

// FuzzLinkedCatalog is FuzzCatalog for the record that has references.
func FuzzLinkedCatalog(f *testing.F) {
	table, sums := AppendLinkedTable(nil, []Entry{
		{Path: "a", Length: 4, Unclaimed: 2, HasSum: true, Sum: 7, References: []Reference{
			{At: 0, Length: 9, Source: FirstListedSource + 1, Offset: 300},
			{At: 1, Length: 1 << 33, Source: SourceZeros},
			{At: 4, Length: 5, Source: SourceOwnBlock, Offset: 1},
		}},
		{Type: TypeDir, Path: "b"},
	})
	f.Add(Catalog{Linked: true, Sources: []int64{3, 1}, Length: 8, Sums: sums, Table: Block{Payload: table}}.Append(nil))
	f.Fuzz(func(t *testing.T, body []byte) {
		catalog, err := ParseLinkedCatalog(body)
		if err != nil {
			return
		}
		if !bytes.Equal(catalog.Append(nil), body) {
			t.Fatal("the catalog is not written back as it was read")
		}
		rows, err := catalog.Entries(catalog.Table.Payload)
		if _, overLimit := errors.AsType[*LimitError](err); errors.Is(err, ErrMalformed) || overLimit {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		checkBounds(t, catalog, rows)
		table, _ := AppendLinkedTable(nil, rows)
		if again, err := catalog.Entries(table); err != nil || !reflect.DeepEqual(again, rows) {
			t.Fatalf("%+v reads back as %+v, %v", rows, again, err)
		}
	})
}

// checkBounds fails on a share or a reference that a reader could not follow.
func checkBounds(t *testing.T, catalog Catalog, rows []Entry) {
	share := 0
	for _, row := range rows {
		share += row.Unclaimed
		for _, r := range row.References {
			forwards := r.Source == SourceOwnBlock && int64(r.Offset)+r.Length > int64(share+r.At)
			if forwards || r.At > row.Length || r.Length < 1 || r.Offset < 0 || r.Source >= FirstListedSource+len(catalog.Sources) {
				t.Fatalf("accepted %+v in %+v", r, row)
			}
		}
		if share += row.Length; share > catalog.Length || row.End() < row.Start || row.End() > MaxFileSize {
			t.Fatalf("accepted %+v", row)
		}
	}
}
