package decompress

import (
	"bufio"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"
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
	for name, c := range map[string]struct {
		open   Format
		stream string
		want   string
	}{
		"xz":                          {(*Decoder).Xz, string(xzOf("\x00" + lzma2)), "a"},
		"xz whose size bounds memory": {(*Decoder).Xz, string(xzOf("\xc0\x05\x01" + hugeLzma2)), "a"},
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
		"a stored length":              {(*Decoder).Deflate64, "\x01\x01\x00\x00\x00a", errCorrupt.Error()},
	} {
		if _, _, err := decode(c.open, []byte(c.stream), 1<<20); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
