package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"
)

func TestHeader(t *testing.T) {
	for _, h := range []Header{{Kind: KindEnd}, {KindBlock, MaxFileSize, MaxFileSize, math.MaxUint32, math.MaxUint64}} {
		data := h.Append(nil)
		if got, size, err := ParseHeader(append(data, 1, 2, 3)); got != h || size != len(data) || size > MaxHeader || err != nil {
			t.Errorf("%v reads back as %v, %d, %v", h, got, size, err)
		}
		for n := range data {
			if _, _, err := ParseHeader(data[:n]); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("cut at %d: %v", n, err)
			}
		}
		for bit := range 8 * len(data) {
			flipped := slices.Clone(data)
			flipped[bit/8] ^= 1 << (bit % 8)
			if _, _, err := ParseHeader(flipped); err == nil {
				t.Errorf("a flip of bit %d is not noticed", bit)
			}
		}
	}
}

func TestSealHidesSyncWhereverItIsCut(t *testing.T) {
	plain := []byte("ab" + Sync + "cdefghijklmnop")
	for i := range plain {
		for j := i; j < len(plain); j++ {
			body := slices.Clone(plain)
			h := Seal(KindBlock, body[:i], body[i:j], body[j:])
			if bytes.Contains(body, []byte(Sync)) || h.Sum != xxhash.Sum64(body) || h.Length != int64(len(body)) {
				t.Fatalf("cut at %d and %d: sealed as %q, %+v", i, j, body, h)
			}
			for k := range body {
				if body[k]^byte(h.Mask>>(k%4*8)) != plain[k] {
					t.Fatalf("cut at %d and %d: byte %d is not masked as specified", i, j, k)
				}
			}
			if h.Unmask(body); !bytes.Equal(body, plain) {
				t.Fatalf("cut at %d and %d: unmasked as %q", i, j, body)
			}
		}
	}
	if h := Seal(KindBlock, []byte(Sync[:3]), []byte("x"+Sync[3:])); h.Mask != 0 {
		t.Error("a body without the sync mark was masked")
	}
}

var sampleRows = []Entry{
	{Path: "a/big", Continued: true, Start: 1 << 40, Length: 5, HasSum: true, Sum: 7, Holes: []Hole{{0, 9}, {5, 1 << 33}}},
	{Type: TypeDir, Path: "a/b", Mode: 0o7777, Seconds: math.MinInt64, Nanoseconds: 999_999_999},
	{Type: TypeSymlink, Path: "a/b/\xff", Target: "/x", Seconds: math.MaxInt64, HasOwner: true, UID: math.MaxUint32, GID: 1},
	{Type: TypeHardLink, Path: "a", Target: "a/big"},
	{Type: TypeFIFO, Path: "a"},
	{Path: "z", Length: 3, Continues: true},
}

func parseRows(length int, rows ...Entry) ([]Entry, error) {
	table, sums := AppendTable(nil, rows)
	return Catalog{Length: length, Sums: sums}.Entries(table)
}

func TestTable(t *testing.T) {
	if got, err := parseRows(8, sampleRows...); err != nil || !reflect.DeepEqual(got, sampleRows) {
		t.Fatalf("got %+v, %v", got, err)
	}
	table, sums := AppendTable(nil, sampleRows)
	for n := range table {
		if _, err := (Catalog{Length: 8, Sums: sums}).Entries(table[:n]); !errors.Is(err, ErrMalformed) {
			t.Errorf("cut at %d: %v", n, err)
		}
	}
}

func TestMalformedTables(t *testing.T) {
	file := Entry{Path: "f", Length: 1}
	for name, rows := range map[string][]Entry{
		"no rows":               {},
		"data left over":        {{Path: "f"}},
		"too much data":         {file, file},
		"empty path":            {{Length: 1}},
		"empty target":          {file, {Type: TypeSymlink, Path: "l"}},
		"unknown type":          {file, {Type: 6, Path: "x"}},
		"folder with a sum":     {file, {Type: TypeDir, Path: "d", HasSum: true}},
		"continued, not first":  {file, {Path: "g", Continued: true}},
		"continues, not last":   {{Path: "g", Continues: true}, file},
		"continues, with a sum": {{Path: "f", Length: 1, Continues: true, HasSum: true}},
		"withdrawn, no start":   {{Type: TypeWithdrawn, Path: "w"}, file},
		"mode":                  {{Path: "f", Length: 1, Mode: 0o10000}},
		"nanoseconds":           {{Path: "f", Length: 1, Nanoseconds: 1e9}},
		"empty hole":            {{Path: "f", Length: 1, Holes: []Hole{{0, 0}}}},
		"holes side by side":    {{Path: "f", Length: 1, Holes: []Hole{{1, 1}, {1, 1}}}},
		"hole past the data":    {{Path: "f", Length: 1, Holes: []Hole{{2, 1}}}},
		"file too large":        {{Path: "f", Length: 1, Holes: []Hole{{0, MaxFileSize}}}},
	} {
		if _, err := parseRows(1, rows...); !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLimits(t *testing.T) {
	second := func(_ []Entry, err error) error { return err }
	block := func(numbers ...int64) error {
		_, err := ParseBlock(appendNumbers(nil, numbers...))
		return err
	}
	_, catalogErr := ParseCatalog(Catalog{Table: Block{Length: MaxTable + 1}}.Append(nil))
	_, endErr := ParseEnd(appendNumbers(nil, 100, 0, MaxCatalogs+1))
	longest := Entry{Type: TypeDir, Path: strings.Repeat("x", MaxPath)}
	for what, err := range map[string]error{
		"block size":                  block(0, MaxBlock+1, 0, 0),
		"codec parameter size":        block(0, 1, MaxParams+1, 0),
		"antidictionary size":         block(0, 1, 0, MaxAntidictionary+1),
		"catalog size":                catalogErr,
		"catalog count":               endErr,
		"entry count":                 second(Catalog{}.Entries(binary.AppendUvarint(nil, MaxEntries+1))),
		"path length":                 second(parseRows(0, longest, Entry{Type: TypeDir, Path: longest.Path + "x"})),
		"length of a catalog's paths": second(parseRows(0, slices.Repeat([]Entry{longest}, MaxTable/MaxPath+1)...)),
	} {
		if limit, ok := errors.AsType[*LimitError](err); !ok || limit.What != what || limit.Need <= limit.Limit {
			t.Errorf("%s: %v", what, err)
		}
	}
}

// FuzzCatalog feeds the table straight to its parser, behind any checksum or codec.
func FuzzCatalog(f *testing.F) {
	table, sums := AppendTable(nil, sampleRows)
	f.Add(Catalog{Length: 8, Sums: sums, Table: Block{Payload: table}}.Append(nil))
	table, _ = AppendTable(nil, sampleRows[1:3])
	f.Add(Catalog{Table: Block{Payload: table}}.Append(nil))
	f.Fuzz(func(t *testing.T, body []byte) {
		catalog, err := ParseCatalog(body)
		if err != nil {
			return
		}
		if !bytes.Equal(catalog.Append(nil), body) {
			t.Fatal("the catalog is not written back as it was read")
		}
		rows, err := catalog.Entries(catalog.Table.Payload)
		if err != nil {
			return
		}
		length := 0
		for _, row := range rows {
			if length += row.Length; row.End() < row.Start || row.End() > MaxFileSize || row.Path == "" {
				t.Fatalf("accepted %+v", row)
			}
		}
		if again, err := parseRows(catalog.Length, rows...); err != nil || length != catalog.Length || !reflect.DeepEqual(again, rows) {
			t.Fatalf("%+v reads back as %+v, %v", rows, again, err)
		}
	})
}

func TestBodiesReadBack(t *testing.T) {
	block := Block{Mode: 300, Length: 9, Sum: 5, Params: []byte("p"), Antidictionary: []byte("aa"), Payload: []byte("eee")}
	if got, err := ParseBlock(append(block.AppendHead(nil), block.Payload...)); err != nil || !reflect.DeepEqual(got, block) {
		t.Errorf("block: %+v, %v", got, err)
	}
	end := End{Offset: 1 << 50, Data: 3, Catalogs: []int64{8, 9, 1 << 49}}
	if got, err := ParseEnd(end.Append(nil)); err != nil || !reflect.DeepEqual(got, end) {
		t.Errorf("end: %+v, %v", got, err)
	}
	for _, bad := range [][]byte{End{9, 0, []int64{9}}.Append(nil), End{9, 0, []int64{8, 8}}.Append(nil), append(end.Append(nil), 0)} {
		if _, err := ParseEnd(bad); !errors.Is(err, ErrMalformed) {
			t.Errorf("end % x: %v", bad, err)
		}
	}
	r := Recovery{Group{4095, Sector + 2, 1, 3, true}, 2, 77, []uint32{1, 2, 3}, make([]byte, Sector)}
	if got, err := ParseRecovery(r.Append(nil)); err != nil || !reflect.DeepEqual(got, r) {
		t.Errorf("recovery: %+v, %v", got.Group, err)
	}
	for _, g := range []Group{{0, 0, 0, 3, true}, {0, 1, 0, 3, true}, {0, 1, 2, 3, true}, {0, 1, 1, 0, true}, {0, 1, 1, 5, true}, {0, 254 * Sector, 1, 3, true}} {
		if _, err := ParseRecovery(Recovery{Group: g, Sums: []uint32{1}, Parity: r.Parity}.Append(nil)); !errors.Is(err, ErrMalformed) {
			t.Errorf("recovery for %+v: %v", g, err)
		}
	}
}

func TestWhatHasNoSyncMarkIsNotAHeaderCutShort(t *testing.T) {
	if _, _, err := ParseHeader([]byte("ab")); !errors.Is(err, ErrMalformed) {
		t.Error(err)
	}
}

func TestNothingMayBeLeftOver(t *testing.T) {
	table, _ := AppendTable(nil, []Entry{{Path: "f", Holes: []Hole{{0, 1}}}})
	_, spareSum := Catalog{Sums: []uint64{1}}.Entries(table)
	_, noHoles := Catalog{}.Entries(append(table[:len(table)-3], 0))
	padded := End{Offset: 9}.Append(nil)
	padded[len(padded)-1] ^= 1
	_, badPadding := ParseEnd(padded)
	_, longParity := ParseRecovery(Recovery{Group: Group{0, 1, 1, 1, true}, Sums: []uint32{1}, Parity: make([]byte, Sector+1)}.Append(nil))
	for name, err := range map[string]error{"a checksum": spareSum, "a list of no holes": noHoles, "padding": badPadding, "parity": longParity} {
		if !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
