package reflate

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// prose returns n bytes of words, some far more common than others.
func prose(seed uint64, n int) []byte {
	r := rand.New(rand.NewPCG(seed, 1))
	words := make([][]byte, 2000)
	for i := range words {
		for range 2 + r.IntN(8) {
			words[i] = append(words[i], "eeettaaooinnsshrdlcumwfgypb"[r.IntN(27)])
		}
	}
	var b []byte
	for zipf := rand.NewZipf(r, 1.1, 2, uint64(len(words)-1)); len(b) < n; {
		b = append(append(b, words[zipf.Uint64()]...), "       ,.\n"[r.IntN(10)])
	}
	return b[:n]
}

func noise(seed byte, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func writeAndClose(w io.WriteCloser, content []byte) {
	must(w.Write(content))
	must(0, w.Close())
}

func gzipped(content []byte, level int) []byte {
	var b bytes.Buffer
	writeAndClose(must(gzip.NewWriterLevel(&b, level)), content)
	return b.Bytes()
}

func zlibbed(content []byte) []byte {
	var b bytes.Buffer
	writeAndClose(zlib.NewWriter(&b), content)
	return b.Bytes()
}

func zipped(contents ...[]byte) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for i, content := range contents {
		must(must(w.Create(fmt.Sprint("file", i))).Write(content))
	}
	must(0, w.Close())
	return b.Bytes()
}

// flushed returns a gzip file with an empty stored block after every n bytes.
func flushed(content []byte, n int) []byte {
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, flate.DefaultCompression))
	for part := range slices.Chunk(content, n) {
		must(w.Write(part))
		must(0, w.Flush())
	}
	must(0, w.Close())
	return b.Bytes()
}

// png returns the chunks of a PNG whose IDAT chunks have n bytes each.
func png(content []byte, n int) []byte {
	b := []byte("\x89PNG\r\n\x1a\n")
	chunk := func(kind string, data []byte) {
		body := append([]byte(kind), data...)
		b = append(binary.BigEndian.AppendUint32(b, uint32(len(data))), body...)
		b = binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(body))
	}
	for part := range slices.Chunk(zlibbed(content), n) {
		chunk("IDAT", part)
	}
	chunk("IEND", nil)
	return b
}

// A part is plain bytes if its length is 0, and otherwise a frame.
type part struct {
	data   []byte
	length int
}

type parts []part

func (ps *parts) Plain(p []byte) error {
	if n := len(*ps); n == 0 || (*ps)[n-1].length > 0 {
		*ps = append(*ps, part{})
	}
	last := &(*ps)[len(*ps)-1]
	last.data = append(last.data, p...)
	return nil
}

func (ps *parts) Frame(frame []byte, length int) error {
	*ps = append(*ps, part{bytes.Clone(frame), length})
	return nil
}

func (ps parts) sendTo(sink Sink) (err error) {
	for i := 0; i < len(ps) && err == nil; i++ {
		if ps[i].length > 0 {
			err = sink.Frame(ps[i].data, ps[i].length)
		} else {
			err = sink.Plain(ps[i].data)
		}
	}
	return err
}

// A tally sums up some parts.
type tally struct {
	frames, plain, corrections, depth int
	content                           []byte // of the innermost layers' streams
}

func (ps parts) tally() (t tally) {
	for _, p := range ps {
		if p.length == 0 {
			t.plain += len(p.data)
			continue
		}
		var f frame
		must(0, f.read(p.data, p.length))
		t.frames, t.depth = t.frames+1, max(t.depth, f.depth)
		for _, l := range f.layers[:f.depth] {
			for _, s := range l.segments {
				t.corrections += len(s.corrections)
			}
		}
		for _, p := range f.layers[f.depth-1].pieces {
			t.content = append(t.content, f.content[p.at:p.end]...)
		}
	}
	return t
}

// expand returns a file's parts, having checked that they give the file back.
func expand(t testing.TB, e *Expander, file []byte) (ps parts) {
	t.Helper()
	e.Reset(t.Context(), &ps)
	writeAndClose(e, file)
	var rebuilt []byte
	for _, p := range ps {
		if p.length == 0 {
			rebuilt = append(rebuilt, p.data...)
			continue
		}
		if max(p.length, len(p.data)) > e.options.MaxFrame() {
			t.Fatalf("a frame of %d bytes stands for %d", len(p.data), p.length)
		}
		dst := make([]byte, p.length)
		if err := Rebuild(t.Context(), dst, p.data, 2); err != nil {
			t.Fatal(err)
		}
		rebuilt = append(rebuilt, dst...)
	}
	if !bytes.Equal(rebuilt, file) || e.failures > 0 {
		t.Fatalf("the parts give %d bytes back for %d, and %d frames failed", len(rebuilt), len(file), e.failures)
	}
	return ps
}

// handMade writes the bits of a deflate stream. Each pair is a value and its number of bits,
// which is negative for a code, whose first bit is its highest.
func handMade(pairs ...int) []byte {
	w := bitWriter{out: make([]byte, 2*len(pairs))}
	for pair := range slices.Chunk(pairs, 2) {
		v, n := uint64(pair[0]), pair[1]
		if n < 0 {
			v, n = bits.Reverse64(v)>>(64+n), -n
		}
		w.write(v, uint8(n))
	}
	must(0, w.pad(0))
	return w.out[:w.at]
}

// member makes a gzip member of a stream.
func member(stream, content []byte) []byte {
	b := slices.Concat([]byte(gzipMagic), make([]byte, 7), stream)
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(content)), uint32(len(content)))
}

// oddMember holds some text, and then a length of 258 that is written with symbol 284.
func oddMember(text []byte) (file, content []byte) {
	pairs := []int{1, 1, int(fixed), 2}
	for _, c := range text {
		pairs = append(pairs, 0x30+int(c), -8)
	}
	pairs = append(pairs, 0xc0+284-280, -8, 31, 5, 0, -5, 0x30+'!', -8, 0, -7)
	content = slices.Concat(text, bytes.Repeat(text[len(text)-1:], maxMatch), []byte("!"))
	return member(handMade(pairs...), content), content
}
