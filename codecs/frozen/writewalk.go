package frozen

import (
	"encoding/binary"
	"slices"

	"github.com/antidictionary/dcar/internal/offheap"
)

// A share is the slots that an edge owns. The assembly knows its layout.
type share struct{ start, size uint16 }

// A walkWriter codes a path from its end, as rANS must, so the words are made last first.
type walkWriter struct {
	shares []share
	words  []byte
	at     int // where the words so far start
}

// wordsSlack lets the words be written before it is known that they are due.
const wordsSlack = 4 * wordBytes

// writeWalk returns the payload for a path from [automaton.trace].
func writeWalk(arena *offheap.Arena, path []uint32, shares []share, strandLength int, extra []byte) []byte {
	strands := (len(path)-1)/strandLength + 1
	values := slices.Repeat([]uint64{minValue}, strands)
	w := walkWriter{shares: shares, words: offheap.Make[byte](arena, wordBytes*len(path)+wordsSlack)}
	w.at = len(w.words)
	// The last strand may end before the others do.
	withAll := strands * (len(path) - (strands-1)*strandLength)
	w.writePortable(values[:strands-1], path[withAll:])
	w.write(values, path[:withAll])
	payload := make([]byte, 0, strands*valueBytes+len(w.words)-w.at+len(extra))
	for _, value := range values {
		payload = append(binary.LittleEndian.AppendUint32(payload, uint32(value)), byte(value>>32))
	}
	return append(append(payload, w.words[w.at:]...), extra...)
}

// writePortable codes whole steps of the strands that have the given values.
func (w *walkWriter) writePortable(values []uint64, path []uint32) {
	words, at := w.words, w.at
	for ; len(path) > 0; path = path[:len(path)-len(values)] {
		var row [maxStrands]share
		for i, edge := range path[len(path)-len(values):] {
			row[i] = w.shares[edge]
		}
		for i := len(values) - 1; i >= 0; i-- {
			value, size := values[i], uint64(row[i].size)
			// The word is always written, and kept only if it is due, to spare a branch.
			binary.LittleEndian.PutUint16(words[at-wordBytes:], uint16(value))
			due := (size*(minValue>>slotBits<<wordBits) - 1 - value) >> 63
			at, value = at-wordBytes*int(due), value>>(wordBits*due&63)
			values[i] = value/size<<slotBits + value%size + uint64(row[i].start)
		}
	}
	w.at = at
}
