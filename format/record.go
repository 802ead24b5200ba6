package format

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/bits"

	"github.com/cespare/xxhash/v2"
)

// A Kind is a record's type.
type Kind byte

// The kinds of record in this version.
const (
	KindCatalog  Kind = 'C'
	KindBlock    Kind = 'B'
	KindRecovery Kind = 'r'
	KindEnd      Kind = 'E'
	// KindLinkedCatalog is a catalog whose rows can refer to bytes stored elsewhere.
	KindLinkedCatalog Kind = 'L'
	// KindFramedCatalog is a linked catalog whose files can hold deflate streams undone.
	KindFramedCatalog Kind = 'D'
	// KindPercentage says how much parity was asked for, where the recovery records do not show it.
	KindPercentage Kind = 'p'
)

// Optional reports whether a reader that does not know k may skip the record.
func (k Kind) Optional() bool {
	return k&0x20 != 0
}

// MaxBody returns the most bytes in the body of a record of this kind.
func (k Kind) MaxBody() int64 {
	switch k {
	case KindCatalog, KindLinkedCatalog, KindFramedCatalog:
		return 2 * MaxTable
	case KindEnd:
		return 8 * MaxCatalogs
	case KindRecovery:
		return 2 * Sector
	}
	return MaxBlock + 1<<16
}

// MaxHeader is more bytes than any header takes.
const MaxHeader = 64

// A Header starts a record.
type Header struct {
	Kind Kind
	// Sequence counts the records before this one.
	Sequence int64
	// Length is the number of bytes in the body.
	Length int64
	// Mask is laid over the stored body to keep [Sync] out of it. It is usually 0.
	Mask uint32
	// Sum is the XXH64 of the body as stored.
	Sum uint64
}

// Seal readies the concatenation of parts to be stored as a record's body,
// masking them in place if they hold [Sync]. It returns the record's header, in
// which the caller sets Sequence.
func Seal(kind Kind, parts ...[]byte) Header {
	h := Header{Kind: kind, Sum: sumParts(parts)}
	for _, part := range parts {
		h.Length += int64(len(part))
	}
	for next := uint32(h.Sum); holdsSync(parts); next++ {
		applyMask(h.Mask^next, parts...)
		h.Mask = next
	}
	if h.Mask != 0 {
		h.Sum = sumParts(parts)
	}
	return h
}

// Unmask undoes in place what [Seal] did to a body.
func (h Header) Unmask(body []byte) {
	if h.Mask != 0 {
		applyMask(h.Mask, body)
	}
}

func sumParts(parts [][]byte) uint64 {
	var digest xxhash.Digest
	digest.Reset()
	for _, part := range parts {
		_, _ = digest.Write(part) // never fails
	}
	return digest.Sum64()
}

func holdsSync(parts [][]byte) bool {
	const reach = len(Sync) - 1
	var seam []byte // the last bytes before part, then its first
	for _, part := range parts {
		seam = append(seam, part[:min(reach, len(part))]...)
		if bytes.Contains(seam, []byte(Sync)) || bytes.Contains(part, []byte(Sync)) {
			return true
		}
		if len(part) > reach {
			seam = append(seam[:0], part[len(part)-reach:]...)
		}
	}
	return false
}

// applyMask XORs byte i of the parts with byte i mod 4 of mask, eight at a time
// where it can.
func applyMask(mask uint32, parts ...[]byte) {
	for _, part := range parts {
		wide := uint64(mask)<<32 | uint64(mask)
		for ; len(part) >= 8; part = part[8:] {
			binary.LittleEndian.PutUint64(part, binary.LittleEndian.Uint64(part)^wide)
		}
		for i := range part {
			part[i] ^= byte(mask)
			mask = bits.RotateLeft32(mask, -8)
		}
	}
}

// Append appends the header's bytes to dst.
func (h Header) Append(dst []byte) []byte {
	start := len(dst)
	dst = append(append(dst, Sync...), byte(h.Kind))
	dst = appendNumbers(dst, h.Sequence, h.Length, int64(h.Mask))
	dst = binary.LittleEndian.AppendUint64(dst, h.Sum)
	return binary.LittleEndian.AppendUint64(dst, headerSum(dst[start:]))
}

// headerSum covers the signature too, so that no byte is outside every checksum
// and a record of another version never passes for one of this.
func headerSum(header []byte) uint64 {
	return sumParts([][]byte{[]byte(Signature), header})
}

// ParseHeader returns the header at the start of data and its size in bytes. It
// fails with [io.ErrUnexpectedEOF] if data could be the start of a longer header.
// It leaves the caller to compare Length with [Kind.MaxBody].
func ParseHeader(data []byte) (h Header, size int, err error) {
	f := fields{what: "record header", rest: data}
	if n := min(len(data), len(Sync)); string(data[:n]) != Sync[:n] {
		return Header{}, 0, malformed(f.what)
	}
	if start := f.bytes(len(Sync) + 1); f.err == nil {
		h.Kind = Kind(start[len(Sync)])
	}
	h.Sequence, h.Length, h.Mask = f.upTo(MaxFileSize), f.upTo(MaxFileSize), uint32(f.upTo(math.MaxUint32))
	h.Sum = f.sum()
	covered := data[:len(data)-len(f.rest)]
	sum := f.sum()
	switch {
	case f.short:
		return Header{}, 0, io.ErrUnexpectedEOF
	case f.err != nil || sum != headerSum(covered):
		return Header{}, 0, malformed(f.what)
	}
	return h, len(data) - len(f.rest), nil
}
