package decompress

import (
	"bufio"
	"encoding/binary"
	"io"
)

// An lzma2Decoder reads chunks, each of which is stored or coded with LZMA.
type lzma2Decoder struct {
	*lzmaDecoder
	properties    byte
	hasProperties bool
	isStored      bool
	coded         int64 // the length of a chunk that is not stored
	length        int64 // of all chunks so far, with their headers
}

// Lzma2Dictionary returns the size that a byte of properties up to 40 stands for.
func Lzma2Dictionary(properties byte) int64 { return int64(2|properties&1) << (properties/2 + 11) }

// Lzma2 reads a stream whose one byte of properties gives its dictionary. Size is negative if it is not known.
func (d *Decoder) Lzma2(r *bufio.Reader, properties []byte, size int64) (io.Reader, error) {
	return d.newLzma2Decoder(r, properties, size)
}

func (d *Decoder) newLzma2Decoder(r *bufio.Reader, properties []byte, size int64) (*lzma2Decoder, error) {
	if len(properties) != 1 || properties[0] > 40 {
		return nil, errCorrupt
	}
	inner, err := d.newLzmaDecoder(r, Lzma2Dictionary(properties[0]), size)
	z := &lzma2Decoder{lzmaDecoder: inner}
	z.fill = z.decodeChunks
	return z, err
}

func (z *lzma2Decoder) decodeChunks() error {
	switch {
	case z.left == 0 && !z.isStored && z.bits.taken != z.coded:
		return errCorrupt
	case z.left == 0:
		return z.startChunk()
	case z.isStored:
		n, err := z.bits.in.Read(z.data[z.end : z.end+min(z.stop-z.end, int(z.left))])
		z.end, z.total, z.left = z.end+n, z.total+int64(n), z.left-int64(n)
		return noEOF(err)
	}
	if err := z.decode(); !isEOF(err) {
		return err
	}
	return nil
}

// What the first byte of a chunk says. Each kind of coded chunk resets all that those before it do.
const (
	chunkEnd             = 0
	chunkStoredAfresh    = 1
	chunkStored          = 2
	chunkCoded           = 0x80
	chunkResetState      = 0xa0
	chunkResetProperties = 0xc0
	chunkResetDictionary = 0xe0
)

func (z *lzma2Decoder) startChunk() error {
	in := z.bits.in
	kind, err := in.ReadByte()
	z.length++
	length := 2
	switch {
	case err != nil:
		return noEOF(err)
	case kind == chunkEnd:
		return io.EOF
	case kind >= chunkResetProperties:
		length = 5
	case kind >= chunkCoded && z.hasProperties:
		length = 4
	case kind > chunkStored:
		return errCorrupt
	}
	header, err := readBytes(in, length)
	if err != nil {
		return err
	}
	if kind == chunkStoredAfresh || kind >= chunkResetDictionary {
		z.total, z.hasProperties = 0, false
	}
	z.left, z.isStored = int64(binary.BigEndian.Uint16(header))+1, kind < chunkCoded
	if z.isStored {
		z.length += int64(length) + z.left
		return nil
	}
	z.left += int64(kind&0x1f) << 16
	z.coded = int64(binary.BigEndian.Uint16(header[2:])) + 1
	z.length += int64(length) + z.coded
	z.bits.start()
	if kind >= chunkResetProperties {
		z.properties, z.hasProperties = header[4], true
	}
	switch {
	case z.properties%9+z.properties/9%5 > 4:
		return errCorrupt
	case kind >= chunkResetState:
		return z.setProperties(z.properties)
	}
	return nil
}
