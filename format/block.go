package format

import (
	"encoding/binary"
	"math"
)

// ModeStored is the mode of a block whose payload is the original bytes.
const ModeStored = 0

// A Block is the body of a block record: the triplet (A, e(x), n) of Ota and
// Morita, with what is needed to decode and check it.
type Block struct {
	// Mode is the number of the codec.
	Mode uint16
	// Length is n, the number of original bytes, and Sum is their XXH64.
	Length int
	Sum    uint64

	Params, Antidictionary, Payload []byte
}

// AppendHead appends to dst all of the block's bytes that come before its payload.
func (b Block) AppendHead(dst []byte) []byte {
	dst = appendNumbers(dst, int64(b.Mode), int64(b.Length), int64(len(b.Params)), int64(len(b.Antidictionary)))
	dst = binary.LittleEndian.AppendUint64(dst, b.Sum)
	return append(append(dst, b.Params...), b.Antidictionary...)
}

// ParseBlock parses an unmasked body. The result points into it.
func ParseBlock(body []byte) (Block, error) {
	f := fields{what: "block", rest: body}
	b := f.block("block size", MaxBlock)
	return b, f.err
}

func (f *fields) block(lengthName string, maxLength int) Block {
	b := Block{Mode: uint16(f.upTo(math.MaxUint16)), Length: f.limited(lengthName, maxLength)}
	params := f.limited("codec parameter size", MaxParams)
	antidictionary := f.limited("antidictionary size", MaxAntidictionary)
	b.Sum = f.sum()
	b.Params, b.Antidictionary, b.Payload = f.bytes(params), f.bytes(antidictionary), f.remainder()
	return b
}
