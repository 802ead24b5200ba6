package reflate

import (
	"encoding/binary"
	"math/bits"
)

// The constants of RFC 1951.
const (
	windowSize = 32768
	minMatch   = 3
	maxMatch   = 258
	maxStored  = 65535

	endOfBlock      = 256
	literalSymbols  = 286 // literals, the end of a block, and lengths
	distanceSymbols = 30
	runSymbols      = 19 // code lengths 0 to 15, and the three below

	repeatLength = 16
	repeatZero   = 17
	repeatZeros  = 18

	maxCodeLength    = 15
	maxRunCodeLength = 7
)

// A blockKind is deflate's BTYPE.
type blockKind uint8

const (
	stored blockKind = iota
	fixed
	dynamic
)

// A token is a match, length<<16 | distance, or else literal. Zero is no token.
type token uint32

const literal token = 1 << 16

func match(length, distance int) token { return token(length<<16 | distance) }
func (t token) length() int            { return int(t >> 16) }
func (t token) distance() int          { return int(t & 0xffff) }

// codeLengths are those of the literal and length symbols, and then of the distance symbols.
type codeLengths [literalSymbols + distanceSymbols]uint8

// A run is one symbol of a dynamic header, and the number of code lengths that it stands for.
type run struct{ symbol, count uint8 }

// A header holds every choice in the header of a dynamic block.
type header struct {
	lengths    codeLengths
	runLengths [runSymbols]uint8 // the code lengths of the runs' symbols
	runs       [literalSymbols + distanceSymbols]run

	// How many of each are sent.
	literalCount, distanceCount, runLengthCount, runCount int
}

// A block is a deflate block, or the part of one that lies in a piece.
type block struct {
	kind     blockKind
	final    bool
	headless bool  // it began before the piece
	endless  bool  // it goes on after the piece
	padding  uint8 // the bits before a stored block's length
	size     int   // of its content
	header   *header
	tokens   []token
}

var runLengthOrder = [runSymbols]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// A span is the values that a symbol stands for: base, plus a number of extra bits.
type span struct {
	base  uint16
	extra uint8
}

// The spans of the run symbols from repeatLength on, of the length symbols from 257 on, and of
// the distance symbols.
var (
	runSpans                   = [3]span{{3, 2}, {3, 3}, {11, 7}}
	lengthSpans, distanceSpans = matchSpans()
)

func matchSpans() (lengths, distances [32]span) {
	length, distance := uint16(minMatch), uint16(1)
	for i := range distanceSymbols {
		lengths[i] = span{length, uint8(max(i/4-1, 0))}
		distances[i] = span{distance, uint8(max(i/2-1, 0))}
		length += 1 << lengths[i].extra
		distance += 1 << distances[i].extra
	}
	lengths[28] = span{maxMatch, 0}
	return lengths, distances
}

// lengthIndex is a length's symbol, less 257.
var lengthIndex = func() (index [maxMatch + 1]uint8) {
	for i, s := range lengthSpans[:29] {
		for length := int(s.base); length <= maxMatch; length++ {
			index[length] = uint8(i)
		}
	}
	return index
}()

func distanceSymbol(distance int) int {
	d := uint32(distance - 1)
	extra := bits.Len32(d|2) - 2
	return 2*extra + int(d>>extra)
}

// The fixed codes have two symbols each that never occur.
var fixedLiteralLengths, fixedDistanceLengths = func() (literals [288]uint8, distances [32]uint8) {
	for symbol := range literals {
		switch {
		case symbol >= 144 && symbol < 256:
			literals[symbol] = 9
		case symbol >= 256 && symbol < 280:
			literals[symbol] = 7
		default:
			literals[symbol] = 8
		}
	}
	for symbol := range distances {
		distances[symbol] = 5
	}
	return literals, distances
}()

// assignCodes gives each symbol its canonical code, first bit lowest. It reports whether the
// lengths are those of a code: one that is complete, is a single bit, or is empty.
func assignCodes(codes []uint16, lengths []uint8) bool {
	var counts, next [maxCodeLength + 1]int
	for _, length := range lengths {
		counts[length]++
	}
	code := 0
	for length := 1; length <= maxCodeLength; length++ {
		next[length] = 2 * code
		code = next[length] + counts[length]
	}
	used := len(lengths) - counts[0]
	if code != 1<<maxCodeLength && (used > 1 || used != counts[1]) {
		return false
	}
	for symbol, length := range lengths {
		if length > 0 {
			codes[symbol] = bits.Reverse16(uint16(next[length])) >> (16 - length)
			next[length]++
		}
	}
	return true
}

// load64 returns the 8 bytes at i, with zeros for those past the end.
func load64(b []byte, i int) (v uint64) {
	if i+8 <= len(b) {
		return binary.LittleEndian.Uint64(b[i:])
	}
	for j := len(b) - 1; j >= i; j-- {
		v = v<<8 | uint64(b[j])
	}
	return v
}
