package recovery

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// build returns an archive of count records of random bytes.
func build(t *testing.T, count, size int, percent float64, minGroup int64) []byte {
	t.Helper()
	var out bytes.Buffer
	w, random := NewWriter(t.Context(), &out, percent, minGroup), rand.NewChaCha8([32]byte{})
	defer w.Free()
	for range count {
		body := make([]byte, size)
		_, _ = random.Read(body)
		if err := w.Write(records.Seal('x', body)); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func survey(t *testing.T, archive []byte) *Survey {
	t.Helper()
	s, err := Scan(bytes.NewReader(archive))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func repair(t *testing.T, archive []byte) ([]byte, error) {
	t.Helper()
	var out bytes.Buffer
	r := Repair{Survey: survey(t, archive), File: io.NewSectionReader(bytes.NewReader(archive), 0, int64(len(archive))), Memory: 1 << 30}
	err := r.Run(t.Context(), &out)
	return out.Bytes(), err
}

func multiply(a, b byte) (product byte) {
	for ; b > 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ 0x1D*(a>>7)
	}
	return product
}

func inverse(a byte) (b byte) {
	for multiply(a, b) != 1 {
		b++
	}
	return b
}

// The library's code must stay the one that the specification defines.
func TestParityIsAsSpecified(t *testing.T) {
	archive := build(t, 3, 400_000, 5, MinGroup)
	g := survey(t, archive).groups[0]
	data := slices.Concat(archive[:g.Length], make([]byte, 3*format.Sector))
	if g.Codewords != 2 || len(g.byCodeword[1]) != g.Rows {
		t.Fatalf("the group is %+v", g.Group)
	}
	for _, record := range g.byCodeword[1] {
		r, _ := format.ParseRecovery(archive[record.BodyOffset:record.End()])
		want := make([]byte, 64)
		for column := range g.Columns() {
			factor := inverse(byte(g.Columns()+r.Index/2) ^ byte(column))
			for i := range want {
				want[i] ^= multiply(factor, data[(2*column+1)*format.Sector+i])
			}
		}
		if !bytes.HasPrefix(r.Parity, want) {
			t.Errorf("record %d has other parity", r.Index)
		}
	}
}

func TestLayOut(t *testing.T) {
	for _, percent := range []float64{0.001, 1, 2.5, 5, 10, 33, 99.9, 100} {
		for sectors := int64(1); sectors < 20_000; sectors += 1 + sectors/50 {
			g := layOut(100, sectors*format.Sector, percent)
			if g.Columns()+g.Rows > maxShards || g.Rows > g.Columns()+3 || float64(g.Rows)+0.26 < float64(g.Columns())*percent/100 {
				t.Fatalf("%v%%: %+v with %d columns", percent, g, g.Columns())
			}
		}
	}
}

func TestNoGroupIsShort(t *testing.T) {
	const minGroup = 100_000
	for count := 4; count < 16; count++ {
		groups := survey(t, build(t, count, 30_000, 5, minGroup)).groups
		if len(groups) != count/4 {
			t.Errorf("%d records make %d groups", count, len(groups))
		}
		for _, g := range groups {
			if g.Length < minGroup {
				t.Errorf("%d records: a group has %d bytes", count, g.Length)
			}
		}
	}
}

func TestRepairAcrossGroups(t *testing.T) {
	archive := build(t, 13, 30_000, 20, 100_000)
	for at := 0; at < len(archive); at += 19_997 {
		end := min(at+format.Sector, len(archive))
		zeroed := slices.Clone(archive)
		clear(zeroed[at:end])
		for name, damaged := range map[string][]byte{
			"zeroed":  zeroed,
			"missing": slices.Concat(archive[:at], archive[end:]),
			"added":   slices.Concat(archive[:at], []byte("junk"), archive[at:]),
		} {
			if got, err := repair(t, damaged); err != nil || !bytes.Equal(got, archive) {
				t.Errorf("bytes %s at %d: %v", name, at, err)
			}
		}
	}
}

func TestCutBetweenGroupsIsNotTakenForWhole(t *testing.T) {
	archive := build(t, 13, 30_000, 20, 100_000)
	for start := range survey(t, archive).groups {
		if _, err := repair(t, archive[:max(start, 100)]); !errors.Is(err, ErrUnrepairable) {
			t.Errorf("cut at %d: %v", start, err)
		}
	}
}
