package frozen

import (
	"encoding/binary"

	"github.com/antidictionary/dcar/internal/offheap"
)

// A script is a block as the symbols of the walk and the extra bits of its copies.
type script struct {
	symbols   []uint16
	extra     []byte
	extraBits int
	recent    recentDistances
}

// scriptRoom returns the most symbols, and bytes of extra bits, that n bytes can take.
func (e encoder) scriptRoom(n int) (symbols, extra int) {
	// Extra bits are written 4 bytes at a time.
	switch e.copies {
	case allCopies: // the shortest copy has at most 22 extra bits
		if e.quick { // whose copies have 4 bytes or more
			return n, n + 8
		}
		return maxSymbolsPerByte * n, n + n/2 + 8
	case longCopies: // and any copy fewer than 40
		return n, n/leastUnpriced*5 + 8
	default:
		return n, 0
	}
}

func (e encoder) newScript(arena *offheap.Arena, n int) *script {
	symbols, extra := e.scriptRoom(n)
	return &script{symbols: offheap.Make[uint16](arena, symbols)[:0], extra: offheap.Make[byte](arena, extra), recent: initialDistances}
}

func (s *script) extraBytes() []byte { return s.extra[:(s.extraBits+7)/8] }

func (s *script) reset() {
	clear(s.extraBytes())
	s.symbols, s.extraBits, s.recent = s.symbols[:0], 0, initialDistances
}

func (s *script) addBytes(literals []byte) {
	added := s.symbols[len(s.symbols):][:len(literals)]
	for i, b := range literals {
		added[i] = uint16(b)
	}
	s.symbols = s.symbols[:len(s.symbols)+len(added)]
}

// addCopy returns the codes that it gave the copy.
func (s *script) addCopy(distance, length uint32) (distanceAs, lengthAs int) {
	distanceAs, lengthAs = s.recent.code(distance), lengthCode(length)
	s.symbols = append(s.symbols, copyMark, uint16(firstDistance+distanceAs))
	s.symbols = append(s.symbols, uint16(firstLength+lengthAs))
	if distanceAs >= firstFar {
		s.addExtra(distanceSpans[distanceAs], distance)
	} else if distanceAs >= recentCodes {
		s.addExtra(distanceSpans[distanceAs], max(distance, s.recent[0])-min(distance, s.recent[0]))
	}
	s.recent.use(distanceAs, distance)
	s.addExtra(lengthSpans[lengthAs], length)
	return distanceAs, lengthAs
}

func (s *script) addExtra(span span, value uint32) {
	at := s.extra[s.extraBits/8:]
	binary.LittleEndian.PutUint32(at, uint32(at[0])|(value-span.base)>>span.shift<<(s.extraBits%8))
	s.extraBits += int(span.extra)
}

// A scriptWriter adds a parser's choices to a script, and counts them towards the
// prices. It joins a copy to one that goes on with it, as happens between batches.
type scriptWriter struct {
	script *script
	prices copyPrices
	done   int  // bytes
	copied bool // whether the latest item is a copy or a change
	// The copy that is yet to be added, if its length is not 0.
	distance, length uint32
}

// begin notes the first symbol of an item, unless that is a byte after a byte.
func (w *scriptWriter) begin(symbol uint16) {
	w.flush()
	if w.copied {
		w.prices.counts.following[symbol]++
	}
	w.copied = symbol >= copyMark
}

func (w *scriptWriter) addByte(b byte) {
	if w.copied {
		w.begin(uint16(b))
	}
	w.script.symbols = append(w.script.symbols, uint16(b))
	w.done++
}

func (w *scriptWriter) addChange(difference byte) {
	w.begin(changeMark)
	w.prices.counts.changes[difference]++
	w.script.symbols = append(w.script.symbols, changeMark, uint16(difference))
	w.done++
}

func (w *scriptWriter) addCopy(distance, length uint32) {
	if w.length == 0 || distance != w.distance || w.length+length > maxLength {
		w.begin(copyMark)
	}
	w.distance, w.length = distance, w.length+length
	w.done += int(length)
}

func (w *scriptWriter) flush() {
	if w.length > 0 {
		w.prices.count(w.script.addCopy(w.distance, w.length))
		w.length = 0
	}
}

// recent returns the latest distances, with that of a copy yet to be added.
func (w *scriptWriter) recent() recentDistances {
	recent := w.script.recent
	if w.length > 0 {
		recent.use(recent.code(w.distance), w.distance)
	}
	return recent
}
