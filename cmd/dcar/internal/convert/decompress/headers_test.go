package decompress

import (
	"bufio"
	"bytes"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/ulikunitz/xz/lzma"
)

// xzOf returns a stream without checks, whose one block has the fields and stores "a".
func xzOf(fields string) []byte {
	const chunks = "\x01\x00\x00a\x00"
	summed := func(text string) []byte {
		padded := append([]byte(text), make([]byte, -len(text)&3)...)
		return little.AppendUint32(padded, crc32.ChecksumIEEE(padded))
	}
	header := string(rune((len(fields)+4)/4)) + fields
	footer := "\x01\x00\x00\x00\x00\x00"
	return slices.Concat([]byte("\xfd7zXZ\x00\x00\x00\xff\x12\xd9\x41"), summed(header), []byte(chunks), make([]byte, -len(chunks)&3),
		summed("\x00\x01\x01\x01"), little.AppendUint32(nil, crc32.ChecksumIEEE([]byte(footer))), []byte(footer+"YZ"))
}

func TestStreamsWrittenByHand(t *testing.T) {
	const lzma2, hugeLzma2 = "\x21\x01\x00", "\x21\x01\x28"
	const text = "an odd count of bytes, bytes, bytes, bytes, bytes, bytes, bytes" // so that a second stream would start in another phase
	var chunks, alone bytes.Buffer
	w2, _ := lzma.Writer2Config{DictCap: 4096}.NewWriter2(&chunks)
	w1, _ := lzma.WriterConfig{DictCap: 4096, Size: int64(len(text))}.NewWriter(&alone)
	for _, w := range []io.WriteCloser{w1, w2} {
		if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
	}
	chunk := strings.TrimSuffix(chunks.String(), "\x00")
	if chunk[0] < chunkResetDictionary {
		t.Fatal("the chunk is not coded")
	}
	rawLzma2 := func(d *Decoder, r *bufio.Reader) (io.Reader, error) { return d.Lzma2(r, []byte{0}, -1) }
	for name, c := range map[string]struct {
		open   Format
		stream string
		want   string
	}{
		"xz":                          {(*Decoder).Xz, string(xzOf("\x00" + lzma2)), "a"},
		"xz whose size bounds memory": {(*Decoder).Xz, string(xzOf("\xc0\x05\x01" + hugeLzma2)), "a"},
		"LZMA2 that starts afresh":    {rawLzma2, strings.Repeat(chunk, 2) + "\x00", text + text},
		"LZMA of a stated size":       {(*Decoder).Lzma, alone.String(), text},
		"a run in zstd":               {(*Decoder).Zstd, "\x28\xb5\x2f\xfd\x20\x05\x2b\x00\x00a", "aaaaa"},
	} {
		if content, rest, err := decode(c.open, []byte(c.stream+"more"), 1<<20); err != nil || string(content) != c.want || string(rest) != "more" {
			t.Errorf("%s: got %q, with %q left, and %v", name, content, rest, err)
		}
	}
}

func TestHeadersThatAreRefused(t *testing.T) {
	spoiled := func(at int) string {
		stream := xzOf("\x00\x21\x01\x00")
		stream[at]++
		return string(stream)
	}
	shortProperties := func(d *Decoder, r *bufio.Reader) (io.Reader, error) { return d.RawLzma(r, []byte{0x5d}, 0) }
	for name, c := range map[string]struct {
		open         Format
		stream, want string
	}{
		"the checksum of xz's header":  {(*Decoder).Xz, spoiled(8), errCorrupt.Error()},
		"the checksum of a block's":    {(*Decoder).Xz, spoiled(20), errCorrupt.Error()},
		"an unknown filter":            {(*Decoder).Xz, string(xzOf("\x00\x22\x01\x00")), "filter 0x22"},
		"a dictionary of no size":      {(*Decoder).Xz, string(xzOf("\x00\x21\x01\x29")), errCorrupt.Error()},
		"LZMA's properties":            {(*Decoder).Lzma, "\xe1" + strings.Repeat("\x00", 20), errCorrupt.Error()},
		"too few of them":              {shortProperties, strings.Repeat("\x00", 20), errCorrupt.Error()},
		"a later lzip":                 {(*Decoder).Lzip, "LZIP\x02\x0c", "version 2"},
		"zstd with a dictionary":       {(*Decoder).Zstd, "\x28\xb5\x2f\xfd\x21\x07\x05\x2b\x00\x00a", "dictionary file"},
		"zstd in one segment of 1 GiB": {(*Decoder).Zstd, "\x28\xb5\x2f\xfd\xa0\x00\x00\x00\x40\x2b\x00\x00a", "zstd window"},
		"lz4 with a dictionary":        {(*Decoder).Lz4, "\x04\x22\x4d\x18\x61\x40\x00\x00\x00\x00\x00", "dictionary file"},
		"code lengths that are cut":    {(*Decoder).Deflate64, "\x05\x00", io.ErrUnexpectedEOF.Error()},
		"a stored length":              {(*Decoder).Deflate64, "\x01\x01\x00\x00\x00a", errCorrupt.Error()},
	} {
		if _, _, err := decode(c.open, []byte(c.stream), 1<<20); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
