package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// deflated has streams from other compressors, and frames that were made decision by decision.
//
//go:embed testdata/deflated
var deflated embed.FS

func deflatedFile(name string) []byte {
	data, err := deflated.ReadFile(path.Join("testdata/deflated", name))
	if err != nil {
		panic(err)
	}
	return data
}

// A listedFrame stands for Length bytes. Only a valid one has an Output.
type listedFrame struct {
	Name          string
	Length        int
	Frame, Output hexBytes
}

// hexBytes are written as words of hex. One such as 0300*500 is repeated that many times.
type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) error {
	for word := range strings.FieldsSeq(string(text)) {
		digits, times, _ := strings.Cut(word, "*")
		b, hexErr := hex.DecodeString(digits)
		count, countErr := strconv.Atoi(cmp.Or(times, "1"))
		if err := errors.Join(hexErr, countErr); err != nil {
			return err
		}
		*h = append(*h, bytes.Repeat(b, count)...)
	}
	return nil
}

func listedFrames() (frames []listedFrame) {
	if err := json.Unmarshal(deflatedFile("frames.json"), &frames); err != nil {
		panic(err)
	}
	return frames
}

func deflateScenarios() (all []scenario) {
	for _, f := range listedFrames() {
		build := func(d *draft) { d.loneFrame(f.Frame, f.Length, f.Output) }
		name, about := "deflate-"+f.Name, "One frame: "+strings.ReplaceAll(f.Name, "-", " ")+"."
		s := valid(name, about, build)
		if f.Output == nil {
			s = under("deflate.md#deflate-frames", invalid(name, about, build))[0]
		}
		s.slow = len(f.Frame) > 200_000 // It has 65,536 pieces or 2²⁰ tokens.
		all = append(all, s)
	}
	return slices.Concat(all, longFrames(), streamsOfOthers(), packedStreams())
}

// loneFrame adds a file that is one frame, whose long runs of zeros are holes. An invalid one has
// no output and so no checksum, and only its rule can refuse it.
func (d *draft) loneFrame(frame []byte, original int, output []byte) {
	var share []byte
	var holes []format.Reference
	for rest := frame; len(rest) > 0; {
		before, after, found := bytes.Cut(rest, make([]byte, 1000))
		share, rest = append(share, before...), bytes.TrimLeft(after, "\x00")
		if found {
			holes = append(holes, refer(len(share), zerosSource, 0, int64(1000+len(after)-len(rest))))
		}
	}
	d.frame(nil, file("data", share).referring(string(output), holes...).framing(format.Frame{Length: len(frame), Original: original}))
}

// A bare frame has one piece, with no content and no corrections, which is an empty dynamic block.
// Any bytes after it are its tail.
const (
	bareLayer  = "\x00\x01\x01\x00\x00\x00\x01\x00"
	bareFrame  = "\x01" + bareLayer
	bareOutput = "\x05\xc1\x81\x00\x00\x00\x00\x00\x10\xff\xd5\x08"
)

// longFrames lie at the bound of 2²⁵ bytes, or one past it.
func longFrames() []scenario {
	const most, tail = format.MaxFrame, format.MaxFrame - len(bareOutput)
	filled := func(tables string, zeroCount, original int) func(*draft) {
		return func(d *draft) { d.loneFrame([]byte(tables+zeros(zeroCount)), original, nil) }
	}
	// Corrections that are all zeros change nothing but the frame's length.
	corrected := func(n int) string { return bareFrame[:len(bareFrame)-1] + varints(uint64(n)) }
	// A hidden history makes a layer's output shorter than its content, and seams make it longer.
	const history, seams, seamSize = 32768, 10, 12
	twoLayers := varints(2, most+1) + varints(0, 1, 1, 24, 0, 0, history, 1, 1, 0) + varints(seams) + zeros(2*seams) + bareLayer[1:]
	return slices.Concat([]scenario{
		valid("deflate-longest-frame", "A frame of 2²⁵ bytes stands for as many.", func(d *draft) {
			d.loneFrame([]byte(corrected(3)+zeros(3+tail)), most, []byte(bareOutput+zeros(tail)))
		}).slowly(),
	}, under("framed.md#3-rules",
		invalid("framed-length-long", "A sound frame has 2²⁵ + 1 bytes.", filled(corrected(most-11), most-11, len(bareOutput))),
		invalid("framed-output-long", "A sound frame gives 2²⁵ + 1 bytes, as its original says.", filled(bareFrame, tail+1, most+1)),
	), under("deflate.md#layout",
		invalid("deflate-inner-output-past-the-limit", "A layer gives 2²⁵ + 1 bytes, of which the layer outside it hides some.",
			filled(twoLayers, tail+1-seams*seamSize, most+1-history+len(bareOutput))).slowly(),
	))
}

func streamsOfOthers() (all []scenario) {
	names, _ := deflated.ReadDir("testdata/deflated") // it is embedded
	for _, entry := range names {
		name := entry.Name()
		if maker, kind, _ := strings.Cut(name, "."); kind != "md" && kind != "txt" && kind != "json" {
			all = append(all, valid("deflate-by-"+maker, "The file "+name+", as dcar sees through it.", func(d *draft) {
				d.pack(archive.WriteOptions{Codec: "store", Recompress: true}, file(name, deflatedFile(name)))
			}))
		}
	}
	return all
}

func packedStreams() []scenario {
	return []scenario{
		valid("packed-deflate-long", "A gzip file in several frames, segments and blocks, and then the same cut short.", func(d *draft) {
			long := d.gzip(d.Text(600_000))
			d.pack(archive.WriteOptions{Codec: "frozen", BlockSize: 200_000, Recompress: true}, file("long.gz", long), file("cut.gz", long[:len(long)/2]))
		}),
		valid("packed-deflate-flushed", "A gzip file with an empty stored block after each 700 bytes.", func(d *draft) {
			d.pack(archive.WriteOptions{Codec: "store", Recompress: true}, file("flushed.gz", d.gzip(slices.Collect(slices.Chunk(d.Text(3000), 700))...)))
		}),
		valid("packed-deflate-nested", "Streams of several makers amid other bytes, inside a gzip file inside a gzip file.", func(d *draft) {
			inner := bytes.Join([][]byte{d.Text(3000), deflatedFile("info-zip.zip"), deflatedFile("zlib-filtered.png"), deflatedFile("bgzip.gz")}, d.Text(500))
			d.pack(archive.WriteOptions{}, file("nested.gz", d.gzip(d.gzip(inner))), hello())
		}),
	}
}

// gzip flushes between the parts.
func (d *draft) gzip(parts ...[]byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	for i, part := range parts {
		if i > 0 {
			d.check(w.Flush())
		}
		_, err := w.Write(part)
		d.check(err)
	}
	d.check(w.Close())
	return out.Bytes()
}
