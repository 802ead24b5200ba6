//go:build !386

package conformance_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/analysis"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// A structured is data in which the streams codec should find certain streams.
type structured struct {
	name    string
	data    []byte
	streams []string
}

func structuredSamples() []structured {
	s := sample.New(5)
	return []structured{
		{"FASTQ", s.Reads(30_000), []string{"read names", "bases of reads", "quality scores"}},
		{"DNA", s.Sequences(20_000, "ACGT"), []string{"bases", "line lengths", "sequence headers"}},
		{"RNA", s.Sequences(20_000, "ACGU"), []string{"bases"}},
		{"protein", s.Sequences(20_000, "ACDEFGHIKLMNPQRSTVWY"), []string{"amino acids"}},
		{"CSV", s.Table(120_000, ','), []string{"table of 4 columns", "differences"}},
		{"TSV", s.Table(120_000, '\t'), []string{"table of 4 columns"}},
	}
}

// spoilings are what happens to files, and to records at a block's edges.
var spoilings = map[string]func(data []byte) []byte{
	"as it is":        func(data []byte) []byte { return data[:bytes.LastIndexByte(data, '\n')+1] },
	"CRLF":            func(data []byte) []byte { return bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")) },
	"BOM and a title": func(data []byte) []byte { return slices.Concat([]byte("\xef\xbb\xbfA title, \"unclosed\n\n"), data) },
	"cut at each end": func(data []byte) []byte { return data[77 : len(data)-33] },
	"a ragged middle": func(data []byte) []byte {
		return slices.Concat(data[:len(data)/2], []byte("5\" pipe,\n\n,,,,,,,\n"), data[len(data)/2:])
	},
}

// packAndCheck packs data as one file and returns the archive, which both decoders must unpack.
func packAndCheck(t *testing.T, ref refdecoder, data []byte, opts archive.WriteOptions) []byte {
	t.Helper()
	var out bytes.Buffer
	opts.Check = true
	w, err := archive.NewWriter(t.Context(), &out, opts)
	check(t, err)
	check(t, w.Add(archive.Entry{Path: "data", Mode: 0o600, Size: int64(len(data))}, bytes.NewReader(data)))
	check(t, w.Close())
	if ref != "" {
		name, dir := filepath.Join(t.TempDir(), "a.dcar"), t.TempDir()
		check(t, os.WriteFile(name, out.Bytes(), 0o600))
		if failure, message := ref.unpack(t, name, dir); failure != "" || !bytes.Equal(readFile(t, filepath.Join(dir, "data")), data) {
			t.Errorf("the reference decoder did not give the data back: %s", message)
		}
	}
	return out.Bytes()
}

func checkStreams(t *testing.T, data []byte, want []string) {
	t.Helper()
	_, encoder, err := codecs.Parse(archive.FastCodec)
	check(t, err)
	_, streams, err := analysis.MeasureStreams(t.Context(), encoder, bytes.NewReader(data), int64(len(data)), nil)
	check(t, err)
	for _, name := range want {
		if !slices.ContainsFunc(streams, func(s analysis.Stream) bool { return strings.Contains(s.Name, name) }) {
			t.Errorf("there is no stream of %s among %v", name, streams)
		}
	}
}

func TestStreamsFindStructureInSpoiledFiles(t *testing.T) {
	for _, s := range structuredSamples() {
		for how, spoil := range spoilings {
			t.Run(s.name+", "+how, func(t *testing.T) {
				data := spoil(s.data)
				checkStreams(t, data, s.streams)
				packAndCheck(t, "", data, archive.WriteOptions{Codec: archive.FastCodec})
			})
		}
	}
}

func TestStreamsOfMixedFilesAtAnyThreadCount(t *testing.T) {
	source := sample.New(6)
	data, want := source.Text(300_000), []string{"dictionary", "ARM64 code"}
	for _, s := range structuredSamples()[:5] {
		data, want = slices.Concat(data, source.Noise(1501), source.ARM64(5000), []byte("\n"), s.data), append(want, s.streams[0])
	}
	checkStreams(t, data, want)
	ref := buildRefdecoder(t)
	for _, spec := range []string{archive.FastCodec, archive.FastReadCodec} {
		alone := packAndCheck(t, ref, data, archive.WriteOptions{Codec: spec, Options: archive.Options{Threads: 1}})
		if !bytes.Equal(alone, packAndCheck(t, "", data, archive.WriteOptions{Codec: spec, Options: archive.Options{Threads: 4}})) {
			t.Errorf("%s: four threads wrote other bytes than one", spec)
		}
	}
}
