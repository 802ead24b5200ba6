package survey

import (
	"encoding/base64"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/codecs/internal/content"
)

func lines(count int, line func(number int) string) string {
	var b strings.Builder
	for number := range count {
		b.WriteString(line(number) + "\n")
	}
	return b.String()
}

func same(count int, line string) string { return strings.Repeat(line+"\n", count) }

func TestWhereATableEndsAndWhatSplitsIt(t *testing.T) {
	csv := same(20, `1,"a, b",c`)
	ragged := lines(20, func(i int) string { return strings.Repeat("x\t", 10+i%5) })
	for name, c := range map[string]struct {
		table, rest string
		delimiter   byte
		columns     int
	}{
		"commas in quotes":           {csv, same(20, "prose"), ',', 3},
		"a stray line":               {csv + "a note\n" + csv, "", ',', 3},
		"a zero byte":                {csv, "\x00,,\n" + csv, ',', 3},
		"tabs, though with quotes":   {same(20, "5\"\ta,b,c,d"), "", '\t', 2},
		"many tabs, unevenly":        {ragged, "", '\t', 12},
		"too few lines":              {same(15, "a,b"), "", 0, 0},
		"binary":                     {same(16, "a,\x00"), "", 0, 0},
		"code that is set in by tab": {same(16, "\t\"name\","), "", ',', 2},
	} {
		layout, length := TableAt([]byte(c.table+c.rest), "\t,")
		if layout.Delimiter != c.delimiter || layout.Columns != c.columns || length != len(c.table) {
			t.Errorf("%s: %+v in %d bytes, want %d", name, layout, length, len(c.table))
		}
	}
}

func TestWhereReadsAndSequencesEnd(t *testing.T) {
	const read, sequence = "@a\nACGT\n+\nIIII\n", ">a\nACGTACGTACGTACGTACGT\n"
	for _, rest := range []string{"@b\nACGT\n+\nIII\n", "@b\nACGT\n-\nIIII\n", "@b\nACGT\n"} {
		if got := fastqLength([]byte(read + rest)); got != len(read) {
			t.Errorf("before %q: %d", rest, got)
		}
	}
	if got, _ := fastaLength([]byte(sequence + "words, and no sequence\n")); got != len(sequence) {
		t.Errorf("FASTA has %d bytes", got)
	}
	for text, want := range map[string]Alphabet{"AC\nGT\n": DNA, "acgu": RNA, "ACGTLEQK": AminoAcids} {
		if got := AlphabetOf([]byte(text)); got != want {
			t.Errorf("%q has the alphabet %d", text, got)
		}
	}
}

func TestKindsOfRegions(t *testing.T) {
	const size = 16 * windowBytes
	noise := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	fill := func(unit string) string { return strings.Repeat(unit, size)[:size] }
	text, digits := fill("Words of prose go on. "), fill("12 345.6 -78 ")
	// bl, ldr, mov, add and stp
	arm64 := fill("\x01\x00\x00\x94\x00\x00\x40\xf9\xe0\x03\x01\xaa\x00\x04\x00\x91\xfd\x7b\xbf\xa9")
	for name, c := range map[string]struct {
		data string
		want []content.Kind
	}{
		"numbers":       {digits, []content.Kind{content.Numeric}},
		"Base64":        {text + base64.StdEncoding.EncodeToString(noise)[:size] + text, []content.Kind{content.Text, content.Armored, content.Text}},
		"hex":           {hex.EncodeToString(noise), []content.Kind{content.Armored}},
		"code":          {arm64 + string(noise), []content.Kind{content.ARM64, content.Noise}},
		"long records":  {strings.Repeat(fill("\x01\x02\x00"), 5), []content.Kind{content.Binary}},
		"a little code": {text + arm64[:windowBytes] + text, []content.Kind{content.Text}},
	} {
		for _, hasty := range []bool{false, true} {
			var got []content.Kind
			for _, r := range Regions(t.Context(), []byte(c.data), hasty) {
				got = append(got, r.Kind)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("%s, hasty %v: got %v, want %v", name, hasty, got, c.want)
			}
		}
	}
	if KindOfText([]byte(text)) != content.Text || KindOfText([]byte(digits)) != content.Numeric {
		t.Error("text and numbers are taken for each other")
	}
	program := text[:5000] + "\x7fELF\x02" + text[5005:] + arm64
	if regions := Regions(t.Context(), []byte(program), false); regions[1].Address != size-5000 {
		t.Errorf("the code is at %d in its program", regions[1].Address)
	}
}

func TestShortDataHasNoDrift(t *testing.T) {
	if got := Drift([]byte("short")); got != 0 {
		t.Error(got)
	}
}

func TestOnlyAHastySurveyMissesAFewReadsAmongText(t *testing.T) {
	prose := strings.Repeat("some words on a line\n", 10_000)
	reads := strings.Repeat("@read\nGATTACAGATTACAGATTACA\n+\nIIIIIIIIIIIIIIIIIIIII\n", 140)
	for _, hasty := range []bool{false, true} {
		regions := Regions(t.Context(), []byte(prose+reads+prose), hasty)
		if found := slices.ContainsFunc(regions, func(r Region) bool { return r.Format == FASTQ }); found == hasty {
			t.Errorf("hasty is %v, and the regions are %v", hasty, regions)
		}
	}
}
