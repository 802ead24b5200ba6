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
	"github.com/antidictionary/dcar/internal/spill"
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

// A fileInMemory can be read back while it is written.
type fileInMemory struct{ bytes.Buffer }

func (f *fileInMemory) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(f.Bytes()).ReadAt(p, offset)
}

func TestASpanningGroupMendsALostPart(t *testing.T) {
	const count, size, percent = 40, 100_000, 20
	var out fileInMemory
	w, random := NewWriter(t.Context(), &out, percent, size), rand.NewChaCha8([32]byte{})
	defer w.Free()
	w.Span(&out, 0)
	for range count {
		body := make([]byte, size)
		_, _ = random.Read(body)
		if err := w.Write(records.Seal('x', body)); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil || !bytes.Equal(out.Bytes(), build(t, count, size, percent, MinGroup)) {
		t.Fatalf("it is not the archive of one group: %v", err)
	}
	const parts = 8
	for _, part := range []int{0, parts / 2, parts - 1} {
		damaged := slices.Clone(out.Bytes())
		clear(damaged[part*len(damaged)/parts : (part+1)*len(damaged)/parts])
		if got, err := repair(t, damaged); err != nil || !bytes.Equal(got, out.Bytes()) {
			t.Errorf("without part %d: %v", part, err)
		}
	}
}

// The groups have strips of several codewords, and more or fewer codewords than a batch has records.
func TestBatchesDoNotChangeTheRecords(t *testing.T) {
	data := make([]byte, 3<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, codewords := range []int{130, 300} {
		g := format.Group{Start: 5000, Length: int64(len(data)) - 5000, Codewords: codewords, Rows: 3}
		var runs [2][]byte
		for i, memory := range []int64{0, 1 << 30} {
			err := encode(t.Context(), g, shardsIn(g, bytes.NewReader(data), 0), memory, 0, func(record records.Sealed) error {
				runs[i] = append(record.Header.Append(runs[i]), record.Parts[0]...)
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal(runs[0], runs[1]) {
			t.Errorf("%d codewords: the records depend on the memory", codewords)
		}
		damaged := slices.Concat(data, runs[0])
		clear(damaged[1<<20 : 2<<20])
		m := mender{file: io.NewSectionReader(bytes.NewReader(damaged), 0, int64(len(damaged))), places: []int64{0}, rebuilt: spill.New(4<<20, "")}
		defer m.rebuilt.Close()
		m.foundGroup = survey(t, damaged).groups[g.Start]
		var got []byte
		keep := func(pieces ...[]byte) error { got = append(got, pieces[0]...); return nil }
		if err := errors.Join(m.mend(t.Context()), m.emitData(t.Context(), keep)); err != nil || !bytes.Equal(got, data[g.Start:]) {
			t.Errorf("%d codewords: %v", codewords, err)
		}
		damaged[g.Start]++
		if err := m.emitData(t.Context(), keep); !errors.Is(err, errUnsteady) {
			t.Errorf("a byte that changes between two reads gives %v", err)
		}
	}
}

func TestALargeGroupShowsItsPercentage(t *testing.T) {
	for _, percent := range []float64{5, 7, 25} {
		if got := guessPercent(layOut(0, 1<<30, percent)); got != percent {
			t.Errorf("%v is taken for %v", percent, got)
		}
	}
}

func TestThePercentageIsWrittenDownOnlyIfTheGroupHidesIt(t *testing.T) {
	for percent, want := range map[float64]bool{5: false, 4.5: true} {
		data, written := build(t, 1, 1000, percent, MinGroup), false
		for scanner := records.NewScanner(bytes.NewReader(data)); ; {
			record, err := scanner.Next(true)
			if err != nil {
				break
			}
			written = written || record.Kind == format.KindPercentage
		}
		if written != want {
			t.Errorf("%v%%: written down: %v", percent, written)
		}
	}
}

func TestWithoutParityNothingIsHeld(t *testing.T) {
	var out bytes.Buffer
	w := NewWriter(t.Context(), &out, 0, 1000)
	defer w.Free()
	for i := range 3 {
		if err := w.Write(records.Seal('x', make([]byte, format.Sector))); err != nil || w.end > 0 || out.Len() < (i+1)*format.Sector {
			t.Fatalf("%d bytes are held, and %d are out: %v", w.end, out.Len(), err)
		}
	}
}

func TestARecoveryRecordThatFailsAfterTheScanIsDoneWithout(t *testing.T) {
	sound := build(t, 1, 20*format.Sector, 20, MinGroup)
	damaged := slices.Clone(sound)
	damaged[100]++
	found := survey(t, damaged)
	damaged[found.groups[0].byCodeword[0][0].End()-1]++
	var out bytes.Buffer
	r := Repair{Survey: found, File: io.NewSectionReader(bytes.NewReader(damaged), 0, int64(len(damaged))), Memory: 1 << 30}
	if err := r.Run(t.Context(), &out); err != nil || !bytes.Equal(out.Bytes(), sound) {
		t.Errorf("the repair is wrong: %v", err)
	}
}

func TestTheParityOfAnotherArchiveIsPassedOver(t *testing.T) {
	sound, other := build(t, 1, 20*format.Sector, 10, MinGroup), build(t, 9, format.Sector, 100, MinGroup)
	own := survey(t, sound).groups[0].byCodeword[0]
	damaged := slices.Concat(sound[:own[len(own)-1].End()], other[survey(t, other).groups[0].byCodeword[0][0].Offset:])
	damaged[100]++
	if got := survey(t, damaged).groups[0].byCodeword[0]; len(got) != len(own) {
		t.Errorf("the group has %d records, of which %d are its own", len(got), len(own))
	}
}
