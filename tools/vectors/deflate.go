package main

import (
	"bytes"
	"compress/gzip"
	"embed"
	"encoding/hex"
	"encoding/json"
	"errors"
	"path"
	"slices"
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

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

func listedFrames() (frames []listedFrame) {
	if err := json.Unmarshal(deflatedFile("frames.json"), &frames); err != nil {
		panic(err)
	}
	return frames
}

func deflateScenarios() (all []scenario) {
	for _, f := range listedFrames() {
		// An invalid one has no checksum, so only its rule can refuse it.
		build := func(d *draft) {
			d.frame(nil, file("data", f.Frame).giving(f.Output).framing(format.Frame{Length: len(f.Frame), Original: f.Length}))
		}
		name, about := "deflate-"+f.Name, "One frame: "+strings.ReplaceAll(f.Name, "-", " ")+"."
		if f.Output != nil {
			all = append(all, valid(name, about, build))
		} else {
			all = append(all, under("deflate.md#deflate-frames", invalid(name, about, build))...)
		}
	}
	return slices.Concat(all, streamsOfOthers(), packedStreams())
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
		valid("packed-deflate-nested", "Streams of several makers amid other bytes, inside a gzip file inside a gzip file.", func(d *draft) {
			inner := bytes.Join([][]byte{d.Text(3000), deflatedFile("info-zip.zip"), deflatedFile("zlib-filtered.png"), deflatedFile("bgzip.gz")}, d.Text(500))
			d.pack(archive.WriteOptions{}, file("nested.gz", d.gzip(d.gzip(inner))), hello())
		}),
	}
}

func (d *draft) gzip(content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(content)
	d.check(errors.Join(err, w.Close()))
	return out.Bytes()
}
