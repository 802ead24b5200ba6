package conformance_test

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

var update = flag.Bool("update", false, "rewrite "+outputsFile)

const outputsFile = "testdata/outputs.txt"

// A trial is some data, and the codecs to pack it with.
type trial struct {
	name  string
	data  func(s sample.Source) []byte
	specs string
}

const levels = "streams:level=1 streams streams:level=3 "

var trials = []trial{
	{"a little of everything", func(s sample.Source) []byte { return s.Medley(2500) }, "static static:coder=erase dynamic dynamic:coder=paper " + levels},
	{"everything", func(s sample.Source) []byte { return s.Medley(12_000) }, "extended mixed:level=1 mixed mixed:level=3 frozen frozen:level=1 frozen:copies=off frozen:copies=long"},
	{"text", func(s sample.Source) []byte { return s.Text(280_000) }, "streams:level=1 streams streams:code=frozen streams:code=quick"},
	{"numbers", func(s sample.Source) []byte { return numbers(s, 280_000) }, "streams:level=1 streams:code=quick"},
	{"noise with short repeats", func(s sample.Source) []byte {
		data := s.Noise(70_000)
		for at := 1000; at < len(data); at += 1000 {
			copy(data[at:at+20], data[at-500:])
		}
		return data
	}, "frozen"},
	{"Base64 and hex", func(s sample.Source) []byte {
		return slices.Concat(s.Text(9000), base64.StdEncoding.AppendEncode(nil, s.Noise(30_000)), s.Text(9000), hex.AppendEncode(nil, s.Noise(15_000)))
	}, "streams"},
	{"programs", func(s sample.Source) []byte {
		return slices.Concat(s.Noise(3001), []byte("\x7fELF\x02"), s.Records(5003, 5), s.ARM64(52_000), s.Noise(3000), s.Calls(100_000))
	}, "streams streams:code=frozen"},
	{"records", func(s sample.Source) []byte {
		return slices.Concat(s.Records(70_000, 11), make([]byte, 9000), s.Records(70_000, 300), s.Noise(70_000))
	}, "mixed:level=1 streams:code=quick"},
	{"reads", func(s sample.Source) []byte { return s.Reads(330_000) }, "streams streams:code=quick"},
	{"reads that repeat their names", func(s sample.Source) []byte {
		return regexp.MustCompile(`(?m)^@(.*)\n(.*)\n\+$`).ReplaceAll(s.Reads(30_000), []byte("@$1\n$2\n+$1"))
	}, "streams:level=1"},
	{"sequences", func(s sample.Source) []byte {
		return slices.Concat(s.Sequences(60_000, "ACDEFGHIKLMNPQRSTVWY"), s.Sequences(60_000, "ACGU"), s.DNA(60_000))
	}, "streams:level=1 streams"},
	{"tables", func(s sample.Source) []byte {
		return slices.Concat(s.Table(100_000, ','), s.Text(5000), []byte("\n"), s.Table(100_000, '\t'))
	}, "streams:level=1 streams:code=quick"},
	{"columns that go together", func(s sample.Source) []byte {
		return rows(150_000, func(i int) string {
			name := s.Letters(12, "abcdefghijklmnop")
			return fmt.Sprintf("%d;%s;%s.html;%s", 7*i, name, name, s.Letters(3, "xy"))
		})
	}, "streams:level=1"},
	{"a table that is better whole", func(s sample.Source) []byte {
		return rows(40_000, func(int) string { return strings.Repeat(string(s.Letters(9, "abcdefghijklmnop"))+",", 5) })
	}, "streams:level=1"},
	{"a wide table", func(s sample.Source) []byte {
		return rows(80_000, func(i int) string { return strings.Repeat(fmt.Sprint(1000+i, ",", s.IntN(9), ","), 100) })
	}, "streams:level=1"},
	{"alignments", func(s sample.Source) []byte {
		return rows(200_000, func(i int) string {
			return fmt.Sprintf("r%d\t0\tchr1\t%d\t60\t99M\t*\t0\t0\t%s\t%s%s", i, 50*i, s.Letters(99, "ACGT"), s.Letters(99, "IIIIIIF:#"), strings.Repeat("\tX:1", s.IntN(3)))
		})
	}, "streams:level=1"},
	{"deflated files", func(sample.Source) (data []byte) {
		for name := range strings.FieldsSeq("gzip-1.gz gzip-9.gz libdeflate-9.gz zopfli.gz igzip.gz zlib-filtered.png info-zip.zip") {
			file, _ := os.ReadFile("../vectors/testdata/deflated/" + name) // one that is missing changes the result
			data = append(data, file...)
		}
		return data
	}, "streams"},
	{"versions of a file", versions, "store streams:code=quick"},
	{"long quotations in text", func(s sample.Source) []byte {
		data := s.Text(60_000)
		for at := 2000; at+300 < len(data); at += 500 {
			copy(data[at:at+300], data[s.IntN(at-300):])
		}
		return data
	}, "frozen"},
}

// rows returns at least n bytes of lines.
func rows(n int, row func(number int) string) (data []byte) {
	for number := 0; len(data) < n; number++ {
		data = append(append(data, row(number)...), '\n')
	}
	return data
}

func numbers(s sample.Source, n int) []byte {
	return rows(n, func(int) string {
		return fmt.Sprintf("at %d %d.%d [%d] %d", 20_260_100+s.IntN(30), 1000+s.IntN(40), 500+s.IntN(60), 70_000+s.IntN(200), 100+s.IntN(5))
	})
}

// versions has repeats of many lengths, near and far, some with small changes, and runs of one byte.
func versions(s sample.Source) []byte {
	data := s.Noise(100_000)
	for len(data) < 1500_000 {
		n := 50 << s.IntN(11)
		repeat := slices.Clone(data[s.IntN(len(data)-n):][:n])
		for range s.IntN(2) * n / 500 {
			repeat[s.IntN(n)]++
		}
		data = append(append(data, repeat...), s.Noise(1<<s.IntN(15))...)
		if s.IntN(20) == 0 {
			data = append(data, make([]byte, s.IntN(100_000))...)
		}
	}
	return data
}

func outputOf(t *testing.T, data []byte, spec string) string {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Options: archive.Options{Memory: 1 << 30}, Codec: spec, Check: true})
	check(t, err)
	check(t, w.Add(archive.Entry{Path: "data", Size: int64(len(data))}, bytes.NewReader(data)))
	check(t, w.Close())
	return fmt.Sprintf("%d bytes, %016x", out.Len(), xxhash.Sum64(out.Bytes()))
}

// An encoder may choose freely, so a mistake in a choice still decodes, and only costs size. This holds the
// encoders to what they last wrote, on every CPU. After tuning one, run it with -update and read the sizes in the diff.
func TestEncodersWriteWhatTheyDid(t *testing.T) {
	known := strings.Split(strings.ReplaceAll(string(readFile(t, outputsFile)), "\r", ""), "\n")
	lines := make([]string, len(trials))
	t.Run("all", func(t *testing.T) {
		for i, trial := range trials {
			t.Run(trial.name, func(t *testing.T) {
				t.Parallel()
				data := trial.data(sample.New(7))
				for spec := range strings.FieldsSeq(trial.specs) {
					line := fmt.Sprintf("%s, with %s: %s", trial.name, spec, outputOf(t, data, spec))
					if lines[i] += line + "\n"; !*update && !slices.Contains(known, line) {
						t.Errorf("%s lacks this; if that is meant, run the test with -update\n%s", outputsFile, line)
					}
				}
			})
		}
	})
	if *update {
		check(t, os.WriteFile(outputsFile, []byte(strings.Join(lines, "")), 0o644))
	}
}
