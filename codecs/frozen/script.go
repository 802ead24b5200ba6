package frozen

import "encoding/binary"

// A script is a block as the symbols of the walk and the extra bits of its copies.
type script struct {
	symbols   []uint16
	extra     []byte
	extraBits int
	recent    recentDistances
}

func (s *script) reset() {
	clear(s.extra[:(s.extraBits+7)/8])
	s.symbols, s.extraBits, s.recent = s.symbols[:0], 0, initialDistances
}

func (s *script) addBytes(literals []byte) {
	for _, b := range literals {
		s.symbols = append(s.symbols, uint16(b))
	}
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
	prices *copyPrices
	done   int // bytes
	copied bool
	// The copy that is yet to be added, if its length is not 0.
	distance, length uint32
}

func (w *scriptWriter) begin(symbol uint16) {
	w.flush()
	if w.copied {
		w.prices.followingCounts[symbol]++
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
	w.prices.changeCounts[difference]++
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
