package decompress

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
)

// Lzma reads a .lzma file, which has no checksum.
func (d *Decoder) Lzma(r *bufio.Reader) (io.Reader, error) {
	header, err := readBytes(r, 13)
	if err != nil {
		return nil, err
	}
	return d.RawLzma(r, header[:5], max(int64(binary.LittleEndian.Uint64(header[5:])), -1))
}

// Lzip reads one member of an lzip file.
func (d *Decoder) Lzip(r *bufio.Reader) (io.Reader, error) {
	const fixedProperties = 0x5d
	header, err := readBytes(r, 6)
	if err != nil {
		return nil, err
	}
	version, dictionary := header[4], uint32(1)<<(header[5]&0x1f)
	if version > 1 {
		return nil, UnsupportedError(fmt.Sprintf("version %d of lzip", version))
	}
	dictionary -= dictionary / 16 * uint32(header[5]>>5)
	content, err := d.RawLzma(r, binary.LittleEndian.AppendUint32([]byte{fixedProperties}, dictionary), -1)
	return &lzipMember{in: r, content: content, trailerSize: 12 + 8*int(version)}, err
}

type lzipMember struct {
	in          *bufio.Reader
	content     io.Reader
	trailerSize int
	sum         uint32
	size        uint64
}

func (m *lzipMember) Read(p []byte) (int, error) {
	n, err := m.content.Read(p)
	m.sum, m.size = crc32.Update(m.sum, crc32.IEEETable, p[:n]), m.size+uint64(n)
	if !isEOF(err) {
		return n, err
	}
	switch trailer, err := readBytes(m.in, m.trailerSize); {
	case err != nil:
		return n, err
	case littleEndian(trailer) != m.sum || binary.LittleEndian.Uint64(trailer[4:]) != m.size:
		return n, ErrChecksum
	}
	return n, io.EOF
}
