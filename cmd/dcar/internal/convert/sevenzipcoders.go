package convert

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/bodgit/sevenzip"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert/decompress"
)

// Package sevenzip decodes the blocks. It allocates whatever a header asks for, takes a time that
// grows with the square of the number of blocks, and checks no file's checksum. So the header is
// read here, and the library is shown one block at a time, as an archive of its own.

// The coders that take more than a fixed amount of memory, or a passphrase.
const (
	coderLzma  = "\x03\x01\x01"
	coderLzma2 = "\x21"
	coderPPMd  = "\x03\x04\x01"
	coderAES   = "\x06\xf1\x07\x01"
	coderZstd  = "\x04\xf7\x11\x01"

	coderDeflate64 = "\x04\x01\x09"
	coderSwap2     = "\x02\x03\x02"
	coderSwap4     = "\x02\x03\x04"
	// mostZstdWindow is what zstd's highest level takes. A header does not state the window.
	mostZstdWindow = 128 << 20
)

// otherCoders gives the memory of the rest: Copy, BCJ2, Deflate, Deflate64, bzip2, AES, Brotli, lz4 and so on.
var otherCoders = map[string]int64{
	"\x00": 0, "\x03\x03\x01\x1b": 0, "\x04\x01\x08": 0, coderDeflate64: 0, "\x04\x02\x02": 4 << 20, coderAES: 0,
	"\x04\xf7\x11\x02": 32 << 20, "\x04\xf7\x11\x04": 16 << 20, coderZstd: mostZstdWindow, coderSwap2: 0, coderSwap4: 0,
}

var filterCoders = map[string]decompress.Filter{
	"\x03": decompress.Delta, "\x03\x03\x01\x03": decompress.X86, "\x03\x03\x02\x05": decompress.PowerPC,
	"\x03\x03\x04\x01": decompress.Itanium, "\x03\x03\x05\x01": decompress.ARM, "\x03\x03\x07\x01": decompress.Thumb,
	"\x03\x03\x08\x05": decompress.SPARC, "\x0a": decompress.ARM64, "\x0b": decompress.RISCV,
}

// memory returns what the coder takes, or an error if it is not read.
func (c coder) memory() (int64, error) {
	fixed, known := otherCoders[c.id]
	switch {
	case c.id == coderLzma && len(c.properties) >= 5:
		return min(int64(little.Uint32(c.properties[1:])), c.size), nil
	case c.id == coderLzma2 && len(c.properties) == 1 && c.properties[0] <= 40:
		return min(decompress.Lzma2Dictionary(c.properties[0]), c.size), nil
	case c.id == coderPPMd && len(c.properties) == 5:
		return int64(little.Uint32(c.properties[1:])), nil
	case known || filterCoders[c.id] != 0:
		return fixed, nil
	}
	return 0, decompress.UnsupportedError(fmt.Sprintf("7z's method %X; '7zz x' may unpack it", c.id))
}

func (b *solidBlock) isEncrypted() bool {
	return slices.ContainsFunc(b.coders, func(c coder) bool { return c.id == coderAES })
}

// check refuses a block that cannot be decoded, or not in so much memory.
func (b *solidBlock) check(memory int64) error {
	var total int64
	keys := 0
	for _, c := range b.coders {
		if c.id == coderAES {
			keys++
		}
		need, err := c.memory()
		if err != nil {
			return err
		}
		total += need
	}
	if keys > len(b.packedSizes) || keys > 4 { // each may take a second to derive, and BCJ2 has four streams
		return decompress.UnsupportedError("a 7z block that is encrypted over and over")
	}
	return checkMemory("a block of the 7z file", total, memory)
}

// registerCoders gives the library those that it lacks, and those that keep the rules of package decompress.
var registerCoders = sync.OnceFunc(func() {
	type opener = func(d *decompress.Decoder, r *bufio.Reader, properties []byte, size int64) (io.Reader, error)
	register := func(id string, memory int64, open opener) {
		sevenzip.RegisterDecompressor([]byte(id), func(properties []byte, size uint64, inputs []io.ReadCloser) (io.ReadCloser, error) {
			content, err := open(&decompress.Decoder{Memory: memory}, bufio.NewReader(inputs[0]), properties, clamp(size))
			return io.NopCloser(content), err
		})
	}
	const checked = math.MaxInt64
	register(coderLzma, checked, (*decompress.Decoder).RawLzma)
	register(coderLzma2, checked, (*decompress.Decoder).Lzma2)
	register(coderDeflate64, checked, func(d *decompress.Decoder, r *bufio.Reader, _ []byte, _ int64) (io.Reader, error) {
		return d.Deflate64(r)
	})
	register(coderZstd, mostZstdWindow, func(d *decompress.Decoder, r *bufio.Reader, _ []byte, _ int64) (io.Reader, error) {
		return d.Joined(r, streamFormat), nil
	})
	for id, width := range map[string]int{coderSwap2: 2, coderSwap4: 4} {
		register(id, checked, func(_ *decompress.Decoder, r *bufio.Reader, _ []byte, _ int64) (io.Reader, error) {
			return decompress.Unswap(r, width), nil
		})
	}
	for id, filter := range filterCoders {
		register(id, checked, func(_ *decompress.Decoder, r *bufio.Reader, properties []byte, _ int64) (io.Reader, error) {
			return decompress.Unfilter(r, filter, properties)
		})
	}
})

// alone returns a 7z file whose only member is all of the block. Data is where packed streams are counted from.
func (b *solidBlock) alone(data *io.SectionReader) (*io.SectionReader, error) {
	number := func(header []byte, n int64) []byte { return little.AppendUint64(append(header, 0xff), uint64(n)) }
	var packed int64
	header := []byte{idHeader, idMainStreams, idPackInfo, 0, byte(len(b.packedSizes)), idSize}
	for _, size := range b.packedSizes {
		header, packed = number(header, size), clamp(uint64(packed+size))
	}
	if b.start+packed > data.Size() {
		return nil, io.ErrUnexpectedEOF
	}
	header = slices.Concat(header, []byte{idEnd, idUnpackInfo, idFolder, 1, 0}, b.definition, []byte{idCoderSizes})
	for _, c := range b.coders {
		header = number(header, c.size)
	}
	header = append(header, idEnd, idEnd, idFiles, 1, idEnd, idEnd)
	pointer := little.AppendUint64(little.AppendUint64(nil, uint64(packed)), uint64(len(header)))
	pointer = little.AppendUint32(pointer, crc32.ChecksumIEEE(header))
	start := append(little.AppendUint32([]byte(sevenZipMagic+"\x00\x04"), crc32.ChecksumIEEE(pointer)), pointer...)
	return pieces{pieceOf(start), io.NewSectionReader(data, b.start, packed), pieceOf(header)}.joined(), nil
}

// decode starts on a block that has passed its check.
func (b *solidBlock) decode(data *io.SectionReader, passphrase string) (content io.Reader, err error) {
	registerCoders()
	file, err := b.alone(data)
	if err != nil {
		return nil, err
	}
	defer catchLibrary(&err)
	r, err := sevenzip.NewReaderWithPassword(file, file.Size(), passphrase)
	if err == nil {
		content, err = r.File[0].Open()
	}
	if err != nil { // the header has a checksum, so this is no damage
		return nil, decompress.UnsupportedError(fmt.Sprintf("this 7z block (%v); '7zz x' may unpack it", err))
	}
	return libraryReader{content}, nil
}

type libraryReader struct{ io.Reader }

func (r libraryReader) Read(p []byte) (n int, err error) {
	defer catchLibrary(&err)
	return r.Reader.Read(p)
}

// catchLibrary is there because the library, and that for PPMd, use numbers from the input as indexes.
func catchLibrary(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the compressed data is not valid (%v)", cause)
	}
}
