package antidict_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %s", err, part)
	}
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal("gzip failed")
	}
	return b.String()
}

// spellings returns a text file in the forms that editors and shells give it.
func spellings(t testing.TB, text string) map[string]string {
	t.Helper()
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"plain":        text,
		"CR LF":        strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(text, "\n", "\r"),
		"blank lines":  "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"padded":       strings.ReplaceAll(text, "\n", " \t\n"),
		"no last end":  strings.TrimSuffix(text, "\n"),
		"mark":         "\ufeff" + text,
		"UTF-16":       utf16,
		"gzip":         gzipped(t, "\ufeff"+text),
		"gzip members": gzipped(t, text[:5]) + gzipped(t, text[5:]),
	}
}

const (
	sampleFASTA   = ">one, with CAT\nACgt\nTNNnA-C\n;note\n>two\n>three\n 1 ggc at\nR\n"
	sampleWords   = "11\n000\n1010\\x31\n"
	sampleWeights = "# the fork\n100 3 # often\n101\t1/4\n"
)

func TestReadersTakeEverySpelling(t *testing.T) {
	trickle := func(text string) io.Reader { return iotest.OneByteReader(strings.NewReader(text)) }
	for name, text := range spellings(t, sampleFASTA) {
		if got, err := antidict.ReadFASTA(trickle(text)); string(got) != "ACGTT\nA\nC\nGGCAT" {
			t.Errorf("FASTA, %s: got %q, %v", name, got, err)
		}
	}
	for name, text := range spellings(t, sampleWords) {
		a, err := antidict.ReadWords(trickle(text), antidict.Binary)
		if err != nil || !slices.Equal(sinks(a), []string{"11", "000", "10101"}) {
			t.Errorf("words, %s: wrong words, %v", name, err)
		}
	}
	for name, text := range spellings(t, sampleWeights) {
		got, err := antidict.ReadWeights(trickle(text), newAutomaton(t, "", "11", "000", "10101"))
		if !maps.Equal(got, antidict.Weights{"100": 3, "101": 0.25}) {
			t.Errorf("weights, %s: got %v, %v", name, got, err)
		}
	}
}

func TestFASTALineOfAnyLength(t *testing.T) {
	sequence := strings.Repeat("ACGT", 100_000)
	if got, err := antidict.ReadFASTA(strings.NewReader(sequence)); string(got) != sequence {
		t.Errorf("got %d bases, %v", len(got), err)
	}
}

func TestBadFASTA(t *testing.T) {
	whole := gzipped(t, sampleFASTA)
	for text, want := range map[string]string{
		">a\r\nAC\r\nA>b\r\n": `line 3: ">" cannot be part`,
		"\n":                  "is empty",
		"11\n000\n":           "no header and no base",
		"@read\nACGT\n":       "line 1: this looks like FASTQ",
		">\x00a\x00":          "line 1: a NUL byte",
		whole[:len(whole)-3]:  "unexpected EOF",
	} {
		_, err := antidict.ReadFASTA(strings.NewReader(text))
		wantError(t, err, want)
	}
}

func TestBadWordLists(t *testing.T) {
	for text, want := range map[string]string{
		"11\n\n0110\n":  `line 3: word "0110" is not minimal: it holds the word "11"`,
		"110\n11\n":     `line 1: word "110" is not minimal: it holds the word "11"`,
		"11\n00\n11\n":  `line 3: word "11" is listed twice`,
		"11\n012\n":     `line 2: word "012" has "2", which is not in the alphabet "01"`,
		"11\n0\\q\n":    `line 2: bad escape after "0"`,
		"0\\x3\n":       `line 1: bad escape`,
		"0\\":           `line 1: bad escape`,
		"11\n0\x1b[m\n": `line 2: "0\x1b[m" has a raw control character`,
	} {
		_, err := antidict.ReadWords(strings.NewReader(text), antidict.Binary)
		wantError(t, err, want)
	}
}

func TestBadWeights(t *testing.T) {
	for text, want := range map[string]string{
		"0 1\n10 0 3\n":  "line 2: want a state's word joined to a symbol",
		"100,3\n":        "line 1: want a state's word",
		"100 0,5\n":      `line 1: weight "0,5" is not a number`,
		"100 -1\n":       `line 1: edge "100" cannot weigh -1`,
		"100 1/0\n":      `line 1: edge "100" cannot weigh +Inf`,
		"100 1\n100 2\n": `line 2: edge "100" is listed twice`,
		"010 1\n":        `line 1: edge "010" starts at no state: "01"`,
		"1011 1\n":       `line 1: edge "1011" would complete the forbidden word "11"`,
		"102 1\n":        `line 1: edge "102" does not end with a symbol`,
	} {
		_, err := antidict.ReadWeights(strings.NewReader(text), newAutomaton(t, "", "11", "000", "10101"))
		wantError(t, err, want)
	}
}

func FuzzReadFASTA(f *testing.F) {
	for _, text := range spellings(f, sampleFASTA) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, file string) {
		data, err := antidict.ReadFASTA(strings.NewReader(file))
		if err != nil {
			return
		}
		text := string(data)
		again, err := antidict.ReadFASTA(strings.NewReader(">first\n" + strings.ReplaceAll(text, "\n", "\n>next\n")))
		if strings.Trim(text, "ACGT\n") != "" || string(again) != text {
			t.Fatalf("%q reads back as %q, %v", text, again, err)
		}
		text = text[:min(len(text), 40)]
		if got := find(t, text, antidict.Options{Alphabet: antidict.DNA}); !slices.Equal(got, byDefinition(text, antidict.DNA, 0)) {
			t.Fatalf("%q has the words %q", text, got)
		}
	})
}

func FuzzReadWords(f *testing.F) {
	for _, text := range spellings(f, sampleWords) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, file string) {
		a, err := antidict.ReadWords(strings.NewReader(file), "")
		if err != nil {
			return
		}
		words := sinks(a)
		var list []byte
		for _, word := range words {
			list = append(antidict.AppendEscaped(list, []byte(word)), '\n')
			if a.Check([]byte(word)) == nil || a.Check([]byte(word[1:])) != nil || a.Check([]byte(word[:len(word)-1])) != nil {
				t.Fatalf("%q is not a minimal forbidden word of its own automaton", word)
			}
		}
		again, err := antidict.ReadWords(bytes.NewReader(list), "")
		if err != nil || !slices.Equal(sinks(again), words) {
			t.Fatalf("%q does not read back: %v", list, err)
		}
	})
}

func FuzzReadWeights(f *testing.F) {
	f.Add(sampleWeights)
	f.Add("100 1e-300\n101 1e300\n0 0\n")
	a := newAutomaton(f, "", "11", "000", "10101")
	f.Fuzz(func(t *testing.T, file string) {
		weights, err := antidict.ReadWeights(strings.NewReader(file), a)
		if err != nil {
			return
		}
		source, err := antidict.NewSource(a, weights)
		if err != nil {
			return
		}
		if entropy := source.Entropy(); !(entropy >= 0 && entropy <= 1) || a.Check(read(t, source.Sample(1), 100)) != nil {
			t.Fatalf("%v gives the entropy %v, or a forbidden word", weights, entropy)
		}
	})
}
