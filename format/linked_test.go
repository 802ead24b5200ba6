package format

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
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

func TestBoundsOfReferences(t *testing.T) {
	parse := func(references ...Reference) error {
		table, _ := AppendLinkedTable(nil, []Entry{{Path: "f", Length: 4, References: references}})
		body := Catalog{Linked: true, Sources: []int64{3}, Length: 4, Table: Block{Payload: table}}.Append(nil)
		catalog, err := ParseLinkedCatalog(body)
		if err != nil || !slices.Equal(catalog.Sources, []int64{3}) {
			t.Fatalf("the sources read back as %v: %v", catalog.Sources, err)
		}
		_, err = catalog.Entries(table)
		return err
	}
	if err := parse(Reference{At: 2, Length: 2, Source: SourceOwnBlock}, Reference{At: 2, Length: MaxReferenced}); err != nil {
		t.Errorf("a reference up to its own place, and a long hole: %v", err)
	}
	if err := parse(Reference{At: 2, Length: 3, Source: SourceOwnBlock}); !errors.Is(err, ErrMalformed) {
		t.Errorf("a reference past its own place: %v", err)
	}
	err := parse(slices.Repeat([]Reference{{Length: MaxBlock, Source: FirstListedSource}}, MaxReferenced/MaxBlock+1)...)
	if _, over := errors.AsType[*LimitError](err); !over {
		t.Errorf("too many bytes of references: %v", err)
	}
}
