package antidict_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/antidictionary/dcar/codecs/antidict"
)

// readRecords returns each record of the files as "header=text", where / stands for a break.
func readRecords(s *antidict.SequenceReader, files ...string) (string, error) {
	var all strings.Builder
	for _, file := range files {
		err := s.Reset(iotest.HalfReader(strings.NewReader(file)))
		for err == nil {
			var header string
			if header, err = s.Next(); err == nil {
				all.WriteString(header + "=")
				_, err = io.Copy(&all, iotest.OneByteReader(s))
			}
		}
		if !errors.Is(err, io.EOF) {
			return "", err
		}
	}
	return strings.ReplaceAll(all.String(), "\n", "/"), nil
}

// Its quality lines start with each mark, and one record is wrapped and one empty.
const sampleFASTQ = "@a 1\nACNgt\n+a 1\n@IIII\n@b\nAC\nGT\n+\n>I\n+;\n@c\n\n+\n\n@d\nT\n+\n;\n"

func TestFASTQInEverySpelling(t *testing.T) {
	for name, file := range spellings(t, sampleFASTQ) {
		var s antidict.SequenceReader
		if got, err := readRecords(&s, file); got != "a 1=AC/GT/b=ACGT/c=d=T/" || s.Alphabet != antidict.DNA || s.Outside != 1 {
			t.Errorf("%s: got %q over %s with %d letters outside, %v", name, got, s.Alphabet, s.Outside, err)
		}
	}
}

func TestTheAlphabetIsToldFromTheSequences(t *testing.T) {
	for _, c := range []struct {
		file         string
		given, taken antidict.Alphabet
		text         string
	}{
		{">PROTEIN FILE\nacgt\n", "", antidict.DNA, "PROTEIN FILE=ACGT/"},
		{"@r\nACGT\n+\nEFIL\n", "", antidict.DNA, "r=ACGT/"},
		{">\nACGTRYKMSWBDHVNT\n", "", antidict.DNA, "=ACGT/T/"},
		{">\nACGTACGTEACGTUT\n", "", antidict.DNA, "=ACGTACGT/ACGT/T/"},
		{">\n" + strings.Repeat("N", 300_000) + "AT", "", antidict.DNA, "=AT/"},
		{">\nNNNNNNNNNNNNNNNNacgu\n", "", antidict.RNA, "=ACGU/"},
		{">\nMKVLAXGUT*\n>\nACGT\n", "", antidict.Protein, "=MKVLA/G/T/=ACGT/"},
		{"MKWVTH", "", antidict.Protein, "=MKWVTH/"},
		{">\nGANTC\n", antidict.Protein, antidict.Protein, "=GANTC/"},
		{">\nMKVLAGLEPT\n", antidict.DNA, antidict.DNA, "=AG/T/"},
	} {
		s := antidict.SequenceReader{Alphabet: c.given}
		if got, err := readRecords(&s, c.file); got != c.text || s.Alphabet != c.taken {
			t.Errorf("%.40q: got %q over %s, %v; want %q over %s", c.file, got, s.Alphabet, err, c.text, c.taken)
		}
	}
}

func TestRecordsOfAnotherKindAreRefused(t *testing.T) {
	dna := ">d\n" + strings.Repeat("ACGT", 10) + "\n"
	rna, protein := strings.ReplaceAll(dna, "T", "U"), ">p\nMKVLLEPQFIDSRW\n"
	for _, files := range [][]string{{dna, protein}, {protein, dna}, {dna, rna}, {rna + dna}, {dna + protein}} {
		if _, err := readRecords(new(antidict.SequenceReader), files...); !errors.Is(err, antidict.ErrMixedAlphabets) {
			t.Errorf("%q: got %v", files, err)
		}
		if _, err := readRecords(&antidict.SequenceReader{Alphabet: antidict.DNA}, files...); err != nil {
			t.Errorf("%q with a given alphabet: %v", files, err)
		}
	}
}

func TestLinesLongerThanTheBuffer(t *testing.T) {
	const n = 600_000
	bases := strings.Repeat("A", n)
	file := fmt.Sprintf(";%s\n@%[1]s\r\n%[1]s\r\n+%[1]s\r\n%s\r\n>last\nC", bases, strings.Repeat("@", n))
	if got, err := readRecords(new(antidict.SequenceReader), file); strings.TrimLeft(got, "A") != "="+bases+"/last=C/" {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestNextSkipsWhatWasNotRead(t *testing.T) {
	var s antidict.SequenceReader
	var headers []string
	for err := s.Reset(strings.NewReader(sampleFASTQ)); err == nil; {
		var header string
		header, err = s.Next()
		headers = append(headers, header)
	}
	if got := strings.Join(headers, ","); got != "a 1,b,c,d," {
		t.Errorf("got %s", got)
	}
}

func TestBadFASTQ(t *testing.T) {
	whole := gzipped(t, sampleFASTQ)
	for file, want := range map[string]string{
		"@a\nACGT\n":                  "line 2: a FASTQ record ends before its + line",
		"@HD\tVN:1.6\n@SQ\n":          "line 2: a FASTQ record ends before its + line",
		"@a\nACGT\n+\nII":             "line 4: the file ends after 2 of a FASTQ record's 4",
		"@a\nACGT\n+\nIII\n@b\nA\n":   "line 5: the quality scores of a FASTQ record do not match",
		"@a\nACGT\n+\nIIII\nb\nA\n":   "line 5: want the @",
		"@colours\nT0123\n+\nIIIII\n": `line 2: "0" cannot be part of a FASTQ sequence`,
		whole[:len(whole)-9]:          "cut short",
	} {
		_, err := readRecords(new(antidict.SequenceReader), file)
		wantError(t, err, want)
	}
}

func FuzzSequenceReader(f *testing.F) {
	f.Add(sampleFASTQ)
	f.Add(sampleFASTA)
	f.Fuzz(func(t *testing.T, file string) {
		s := antidict.SequenceReader{Alphabet: antidict.Protein}
		got, err := readRecords(&s, file)
		if err != nil || !utf8.ValidString(file) || strings.Contains(file, "\r") { // gzip and UTF-16 are not UTF-8
			return
		}
		if again, err := readRecords(&s, strings.ReplaceAll(file, "\n", "\r\n\r\n")); again != got {
			t.Fatalf("got %q, and with other line ends %q, %v", got, again, err)
		}
	})
}
