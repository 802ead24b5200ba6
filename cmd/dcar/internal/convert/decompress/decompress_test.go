package decompress

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/format"
)

// sample has text, noise, long runs, far repeats, and bytes that every filter takes for calls.
func sample(size int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	opcodes := []byte("\xe8\xe9\x00\xff\x48\x01\xeb\xf0\xf8\x40\x7f\xc0\x94\x90\xef\x17\x97\x31\x03\x10\x16\x50\x0a")
	var data []byte
	for part := 0; len(data) < size; part++ {
		for end := len(data) + size/10; len(data) < end; {
			switch part % 5 {
			case 0:
				data = fmt.Appendln(data, "line", random.IntN(5000))
			case 1, 2:
				data = append(data, opcodes[random.IntN(len(opcodes))])
			case 3:
				data = append(data, byte(random.Uint32()))
			default:
				from := max(0, len(data)-random.IntN(65000)-1)
				data = append(append(data, data[from:min(len(data), from+400)]...), make([]byte, random.IntN(600))...)
			}
		}
	}
	return data
}

// through returns what a command makes of data. If the command names OUT, that is a file.
func through(t testing.TB, command string, data []byte) []byte {
	out := filepath.Join(t.TempDir(), "out.bin")
	words := strings.Fields(command)
	if _, err := exec.LookPath(words[0]); err != nil {
		t.Skip(err)
	}
	if i := slices.Index(words, "OUT"); i >= 0 {
		words[i] = out
	}
	tool := exec.Command(words[0], words[1:]...)
	tool.Stdin = bytes.NewReader(data)
	result, err := tool.Output()
	if err != nil {
		t.Skipf("this %s cannot do that: %v", words[0], err)
	}
	if file, err := os.ReadFile(out); err == nil {
		return file
	}
	return result
}

// decode reads one stream, and returns what follows it too.
func decode(open Format, stream []byte, memory int64) (content, rest []byte, err error) {
	in := bufio.NewReader(iotest.HalfReader(bytes.NewReader(stream)))
	r, err := open(&Decoder{Memory: memory}, in)
	if err == nil {
		content, err = io.ReadAll(r)
	}
	rest, _ = io.ReadAll(in)
	return content, rest, err
}

var writers = map[string]Format{
	"gzip": (*Decoder).Gzip, "bzip2": (*Decoder).Bzip2, "zstd": (*Decoder).Zstd, "zstd --no-check": (*Decoder).Zstd,
	"lz4 -B4": (*Decoder).Lz4, "lz4 -B4 -BD -BX --no-frame-crc": (*Decoder).Lz4, "lz4 -l": (*Decoder).Lz4,
	"lzip -0": (*Decoder).Lzip, "lzip -s100k": (*Decoder).Lzip,
	"xz -Flzma -0": (*Decoder).Lzma, "xz -Flzma --lzma1=dict=4k,lc=0,lp=4,pb=4": (*Decoder).Lzma,
	"xz -0": (*Decoder).Xz, "xz -0 -Csha256 -T2 --block-size=50001": (*Decoder).Xz, "xz -Cnone --lzma2=dict=4k,lc=4,pb=0": (*Decoder).Xz,
	"xz -Ccrc32 --delta=dist=256 --x86=start=77 --delta --lzma2=preset=0": (*Decoder).Xz,
	"7zz a -txz -mx1 -mf=RISCV -si OUT":                                   (*Decoder).Xz,
}

func init() {
	for filter := range strings.FieldsSeq("x86 powerpc ia64 arm armthumb sparc arm64") {
		writers["xz --"+filter+" --lzma2=preset=0"] = (*Decoder).Xz
	}
}

func TestStreamsAreReadToTheirEndAndNoFurther(t *testing.T) {
	data := sample(700_000)
	for command, open := range writers {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			content, rest, err := decode(open, append(through(t, command, data), "and more"...), 16<<20)
			if err != nil || !bytes.Equal(content, data) || string(rest) != "and more" {
				t.Errorf("got %d of %d bytes, %d after them, and %v", len(content), len(data), len(rest), err)
			}
		})
	}
}

func TestCompress(t *testing.T) {
	data := sample(1_500_000) // enough for the table to be cleared
	content, _, err := decode((*Decoder).Compress, through(t, "bsdtar -cZ --format raw -f OUT "+inFile(t, data), nil), 1<<20)
	if err != nil || !bytes.Equal(content, data) {
		t.Errorf("got %d of %d bytes and %v", len(content), len(data), err)
	}
}

func inFile(t *testing.T, data []byte) string {
	name := filepath.Join(t.TempDir(), "in")
	if err := os.WriteFile(name, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestDeflate64(t *testing.T) {
	for _, data := range [][]byte{sample(700_000), bytes.Repeat([]byte("ab"), 50)} {
		zip := through(t, "7zz a -tzip -mm=Deflate64 -mx3 OUT "+inFile(t, data), nil)
		stream := zip[30+int(little.Uint16(zip[26:])+little.Uint16(zip[28:])):]
		if content, rest, err := decode((*Decoder).Deflate64, stream, 1<<20); err != nil || !bytes.Equal(content, data) || !bytes.HasPrefix(rest, []byte("PK")) {
			t.Errorf("got %d of %d bytes and %v", len(content), len(data), err)
		}
	}
}

// 7-Zip writes no copy of more than 257 bytes.
func TestDeflate64HasLongCopies(t *testing.T) {
	bits := "1" + "10" + "10010001" + "11000101" + strings.Repeat("1", 16) + "00000" + "0000000" // a last, fixed block: "a", the longest copy, the end
	stream := make([]byte, 6)
	for i, bit := range bits {
		stream[i/8] |= byte(bit-'0') << (i % 8)
	}
	if content, _, err := decode((*Decoder).Deflate64, stream, 1<<20); err != nil || string(content) != strings.Repeat("a", 1+65538) {
		t.Errorf("got %d bytes and %v", len(content), err)
	}
}

func TestWhatPrecedesACutIsHandedOut(t *testing.T) {
	data := sample(20_000)
	for _, command := range []string{"gzip", "xz -0", "xz --x86 --lzma2=preset=0", "lzip -0", "xz -Flzma -0"} {
		t.Run(command, func(t *testing.T) {
			stream := through(t, command, data)
			for _, cut := range []int{1, 9, 30, 100} {
				content, _, err := decode(writers[command], stream[:len(stream)-cut], 1<<20)
				if !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(data, content) || len(content) < len(data)*3/4 {
					t.Errorf("less %d bytes: got %d of %d and %v", cut, len(content), len(data), err)
				}
			}
		})
	}
}

func TestNoWrongByteGoesUnnoticed(t *testing.T) {
	data := sample(600)
	for _, command := range []string{"xz -0", "xz -0 -Csha256 -T2 --block-size=50001", "lzip -0"} {
		t.Run(command, func(t *testing.T) {
			stream := through(t, command, data)
			for i := range stream {
				stream[i] ^= 0x10
				if content, _, err := decode(writers[command], stream, 1<<20); err == nil && !bytes.Equal(content, data) {
					t.Errorf("a change to byte %d passes", i)
				}
				stream[i] ^= 0x10
			}
		})
	}
}

func TestTheLimitBindsEveryStreamAndBlock(t *testing.T) {
	data := sample(1000)
	small, large := through(t, "xz -T1 --lzma2=dict=1M", data), through(t, "xz -T1 --lzma2=dict=2M", data)
	blocksOf := func(stream []byte) []byte { // less the index, whose length the footer has
		return stream[:len(stream)-12-4*int(little.Uint32(stream[len(stream)-8:])+1)]
	}
	for name, stream := range map[string][]byte{"streams": slices.Concat(small, large), "blocks": slices.Concat(blocksOf(small), large[12:])} {
		d := &Decoder{Memory: 1 << 20}
		content, err := io.ReadAll(d.Joined(bufio.NewReader(bytes.NewReader(stream)), func([]byte) Format { return (*Decoder).Xz }))
		if limit, ok := errors.AsType[*format.LimitError](err); !ok || limit.Need != 2<<20 || !bytes.Equal(content, data) {
			t.Errorf("%s: got %d bytes and %v", name, len(content), err)
		}
	}
	for open, header := range map[string]string{"zstd": "\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00", "lzip -0": "LZIP\x01\x1d", "xz -Flzma -0": "\x5d" + strings.Repeat("\xff", 12)} {
		if _, _, err := decode(writers[open], []byte(header), 64<<20); !errors.As(err, new(*format.LimitError)) {
			t.Errorf("%s: got %v", open, err)
		}
	}
}

// The decoders that are written here must end, and give the same whatever the size of the reads.
func FuzzDecoders(f *testing.F) {
	opens := []Format{(*Decoder).Lzma, (*Decoder).Deflate64, (*Decoder).Compress, (*Decoder).Xz, func(d *Decoder, r *bufio.Reader) (io.Reader, error) {
		return d.Lzma2(r, []byte{0}, -1)
	}}
	for i, seed := range []string{"\x5d\x00\x10\x00\x00\xff\xff\xff\xff\xff\xff\xff\xff\x00\x30\xc1\xfb\xff\xff\xff\xe0\x00\x00\x00", "\x4b\x04\x00",
		"\x1f\x9d\x90\x61\x02\x02", "\xfd7zXZ\x00\x00\x00\xff\x12\xd9\x41", "\x01\x00\x00a\xe0\x00\x09\x00\x06\x5d\x00\x30\xe9\x80\x00\x00\x00\x00"} {
		f.Add(uint8(i), []byte(seed))
	}
	f.Fuzz(func(t *testing.T, which uint8, stream []byte) {
		read := func(wrap func(io.Reader) io.Reader) []byte {
			r, err := opens[int(which)%len(opens)](&Decoder{Memory: 1 << 20}, bufio.NewReader(bytes.NewReader(stream)))
			if err != nil {
				return nil
			}
			content, _ := io.ReadAll(wrap(io.LimitReader(r, 1<<17)))
			return content
		}
		if !bytes.Equal(read(iotest.HalfReader), read(iotest.OneByteReader)) {
			t.Error("the content depends on the reads")
		}
	})
}
