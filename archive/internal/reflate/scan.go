package reflate

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// An opening is a header that a deflate stream may follow.
type opening struct {
	at, length int
	trailer    trailer
	chunkEnd   int // in a PNG, where the data of the first IDAT chunk ends; otherwise 0
}

const (
	gzipMagic = "\x1f\x8b\x08"
	zipMagic  = "PK\x03\x04"

	// maxHeader bounds the header of a gzip member or a zip entry that is seen through.
	maxHeader = 4096

	// lookBack is how many bytes before a zlib header tell that it is in a PNG.
	lookBack = 8
)

// nextOpening finds the first opening from a position on. If there is none, the position in
// the result is where to look again when there is more input.
func nextOpening(input []byte, at int, final bool) (opening, bool) {
	for ; ; at++ {
		at += indexPair(input[min(at, len(input)):])
		if at+2 > len(input) {
			return opening{at: at}, false
		}
		o, err := openingAt(input, at)
		if err == nil || errors.Is(err, errShort) && !final {
			return o, err == nil
		}
	}
}

// indexPairGo returns where the first two bytes lie that may begin a header, or else the
// position of the last byte.
func indexPairGo(b []byte) int {
	for i := 0; i+1 < len(b); i++ {
		if firstPairs[binary.LittleEndian.Uint16(b[i:i+2])] {
			return i
		}
	}
	return max(len(b)-1, 0)
}

var firstPairs = func() (pairs [1 << 16]bool) {
	pairs[load16([]byte(gzipMagic), 0)], pairs[load16([]byte(zipMagic), 0)] = true, true
	// RFC 1950: method 8, a window of up to 32 KiB, no dictionary, and a multiple of 31.
	for method := 0x08; method <= 0x78; method += 0x10 {
		for flags := range 256 {
			pairs[flags<<8|method] = flags&0x20 == 0 && (method<<8|flags)%31 == 0
		}
	}
	return pairs
}()

// openingAt reads the header whose first pair of bytes lies at a position.
func openingAt(input []byte, at int) (o opening, err error) {
	o.at = at
	header := input[at:min(at+maxHeader, len(input))]
	switch header[0] {
	case gzipMagic[0]:
		o.trailer = gzipTrailer
		o.length, err = gzipHeaderLength(header)
	case zipMagic[0]:
		o.length, err = zipHeaderLength(header)
	default:
		o.length, o.trailer = 2, zlibTrailer
		if at >= lookBack && string(input[at-4:at]) == chunkType {
			if n := binary.BigEndian.Uint32(input[at-lookBack:]); n >= 2 && n <= maxChunk {
				o.chunkEnd = at + int(n)
			}
		}
	}
	if errors.Is(err, errShort) && len(header) == maxHeader {
		err = errDamaged
	}
	return o, err
}

// gzipHeaderLength follows RFC 1952, section 2.3.
func gzipHeaderLength(b []byte) (int, error) {
	const hasCRC, hasExtra, hasName, hasComment, reserved = 2, 4, 8, 16, 0xe0
	n := 10
	if len(b) < n {
		return 0, errShort
	}
	flags := b[3]
	if string(b[:3]) != gzipMagic || flags&reserved != 0 {
		return 0, errDamaged
	}
	if flags&hasExtra != 0 {
		n += 2 + int(uint16(load64(b, n)))
	}
	for _, text := range [...]byte{hasName, hasComment} {
		if flags&text != 0 {
			length := bytes.IndexByte(b[min(n, len(b)):], 0)
			if length < 0 {
				return 0, errShort
			}
			n += length + 1
		}
	}
	if flags&hasCRC != 0 {
		n += 2
	}
	if n > len(b) {
		return 0, errShort
	}
	return n, nil
}

// zipHeaderLength reads the local header of an entry that is deflated and not encrypted.
func zipHeaderLength(b []byte) (int, error) {
	const fixedPart, flagsAt, methodAt, nameLengthAt, extraLengthAt, encrypted, deflated = 30, 6, 8, 26, 28, 1, 8
	if len(b) < fixedPart {
		return 0, errShort
	}
	if string(b[:4]) != zipMagic || b[flagsAt]&encrypted != 0 || load16(b, methodAt) != deflated {
		return 0, errDamaged
	}
	n := fixedPart + int(load16(b, nameLengthAt)) + int(load16(b, extraLengthAt))
	if n > len(b) {
		return 0, errShort
	}
	return n, nil
}
