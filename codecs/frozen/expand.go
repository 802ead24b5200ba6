package frozen

import "encoding/binary"

// extraBits reads the bits that pick a value out of a span, lowest first. Past
// the end they are zero.
type extraBits struct {
	data []byte
	used uint64
}

func (e *extraBits) read(s span) uint32 {
	var word [4]byte
	if at := e.used / 8; at+4 <= uint64(len(e.data)) {
		word = [4]byte(e.data[at:])
	} else if at < uint64(len(e.data)) {
		copy(word[:], e.data[at:])
	}
	x := binary.LittleEndian.Uint32(word[:]) >> (e.used % 8) & (1<<(s.extra&31) - 1)
	e.used += uint64(s.extra)
	return s.base + x<<(s.shift&31)
}

// exhausted reports whether all that is left is the zero bits that fill the last byte.
func (e *extraBits) exhausted() bool {
	return (e.used+7)/8 == uint64(len(e.data)) && (e.used%8 == 0 || e.data[len(e.data)-1]>>(e.used%8) == 0)
}

// expand fills dst with the bytes and copies that the symbols stand for.
func expand(dst []byte, symbols []uint16, extra []byte) error {
	bits, recent, done := extraBits{data: extra}, initialDistances, 0
	for {
		literals := copyLiterals(dst[done:], symbols)
		done, symbols = done+literals, symbols[literals:]
		if len(symbols) == 0 {
			break
		}
		if done == len(dst) {
			return corrupt("the symbols make more than the block's %d bytes", len(dst))
		}
		if symbols[0] == changeMark {
			if len(symbols) < 2 || symbols[1] >= copyMark || recent[0] > uint32(done) {
				return corrupt("the change at byte %d is malformed", done)
			}
			dst[done] = dst[done-int(recent[0])] + byte(symbols[1])
			done, symbols = done+1, symbols[2:]
			continue
		}
		if len(symbols) < 3 || symbols[0] != copyMark {
			return corrupt("the copy at byte %d is malformed", done)
		}
		distanceAs, lengthAs := symbols[1]-firstDistance, symbols[2]-firstLength
		if distanceAs >= distanceCodes || lengthAs >= lengthCodes {
			return corrupt("the copy at byte %d is malformed", done)
		}
		symbols = symbols[3:]
		distance := bits.read(distanceSpans[distanceAs])
		if distanceAs < recentCodes {
			distance = recent[distanceAs]
		} else if distanceAs < firstFar {
			distance = recent[0] + distance*(1-2*uint32(distanceAs%2))
		}
		recent.use(int(distanceAs), distance)
		length := int(bits.read(lengthSpans[lengthAs]))
		if distance-1 >= uint32(done) || length > len(dst)-done {
			return corrupt("the copy at byte %d reaches outside the block", done)
		}
		repeat(dst[done-int(distance):], int(distance), length)
		done += length
	}
	if done < len(dst) {
		return corrupt("the symbols make %d of the block's %d bytes", done, len(dst))
	}
	if !bits.exhausted() {
		return corrupt("the payload does not end with the last copy's extra bits")
	}
	return nil
}

// copyLiterals copies symbols up to the first that is not a byte, or until dst is
// full, and returns their number.
func copyLiterals(dst []byte, symbols []uint16) int {
	symbols = symbols[:min(len(symbols), len(dst))]
	dst = dst[:len(symbols)]
	for i, symbol := range symbols {
		if symbol >= copyMark {
			return i
		}
		dst[i] = byte(symbol)
	}
	return len(symbols)
}

// repeat makes the length bytes after window[:distance] go on repeating those.
// It may spoil the bytes after them.
func repeat(window []byte, distance, length int) {
	const short = 32
	if length <= short && distance >= length && distance+short <= len(window) {
		// A move of fixed size has no branch on the length to mispredict.
		low, high := [16]byte(window), [16]byte(window[16:])
		*(*[16]byte)(window[distance:]), *(*[16]byte)(window[distance+16:]) = low, high
		return
	}
	for end := distance + length; distance < end; {
		distance += copy(window[distance:end], window[:distance])
	}
}
