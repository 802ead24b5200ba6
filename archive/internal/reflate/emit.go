package reflate

import "encoding/binary"

// A bitWriter fills out, first bit lowest. It counts what does not fit, and drops it.
type bitWriter struct {
	out     []byte
	at      int    // whole bytes written
	pending uint64 // the bits after those
	count   uint8  // of pending bits, below 8
}

func (w *bitWriter) overflowed() bool { return w.at > len(w.out) }

// write writes the n bits of v, at most 56.
func (w *bitWriter) write(v uint64, n uint8) {
	w.pending |= v << (w.count & 7)
	w.count += n
	if w.at+8 <= len(w.out) {
		binary.LittleEndian.PutUint64(w.out[w.at:], w.pending)
	} else {
		for i := w.at; i < len(w.out); i++ {
			w.out[i] = byte(w.pending >> (8 * (i - w.at)))
		}
	}
	w.at += int(w.count >> 3)
	w.pending >>= w.count & 56
	w.count &= 7
}

// writeBytes needs no bits to be pending.
func (w *bitWriter) writeBytes(p []byte) {
	copy(w.out[min(w.at, len(w.out)):], p)
	w.at += len(p)
}

// pad fills the last byte with the bits of v.
func (w *bitWriter) pad(v uint8) error {
	n := -w.count & 7
	if v>>n != 0 {
		return errPadding
	}
	w.write(uint64(v), n)
	return nil
}

// writeBlock writes a block whose content is given.
func (w *bitWriter) writeBlock(b *block, content []byte) error {
	if !b.headless {
		w.write(uint64(boolToInt(b.final))|uint64(b.kind)<<1, 3)
	}
	switch b.kind {
	case stored:
		if err := w.pad(b.padding); err != nil {
			return err
		}
		w.write(uint64(b.size)|uint64(b.size^0xffff)<<16, 32)
		w.writeBytes(content)
		return nil
	case fixed:
		return w.writeTokens(b, content, fixedLiteralLengths[:], fixedDistanceLengths[:])
	}
	if !b.headless {
		if err := w.writeHeader(b.header); err != nil {
			return err
		}
	}
	return w.writeTokens(b, content, b.header.lengths[:literalSymbols], b.header.lengths[literalSymbols:])
}

var errNoCode = invalid("code lengths that make no code")

func (w *bitWriter) writeHeader(h *header) error {
	var codes [runSymbols]uint16
	if !assignCodes(codes[:], h.runLengths[:]) {
		return errNoCode
	}
	w.write(uint64(h.literalCount-257|(h.distanceCount-1)<<5|(h.runLengthCount-4)<<10), 14)
	for _, symbol := range runLengthOrder[:h.runLengthCount] {
		w.write(uint64(h.runLengths[symbol]), 3)
	}
	for _, r := range h.runs[:h.runCount] {
		w.write(uint64(codes[r.symbol]), h.runLengths[r.symbol])
		if r.symbol >= repeatLength {
			s := runSpans[r.symbol-repeatLength]
			w.write(uint64(r.count)-uint64(s.base), s.extra)
		}
	}
	return nil
}

func (w *bitWriter) writeTokens(b *block, content []byte, literalLengths, distanceLengths []uint8) error {
	var literals [288]uint16
	var distances [32]uint16
	if !assignCodes(literals[:], literalLengths) || !assignCodes(distances[:], distanceLengths) {
		return errNoCode
	}
	at := 0
	for _, t := range b.tokens {
		if t == literal {
			w.write(uint64(literals[content[at]]), literalLengths[content[at]])
			at++
			continue
		}
		at += t.length()
		symbol := int(lengthIndex[t.length()])
		v, n := uint64(literals[257+symbol]), literalLengths[257+symbol]
		v |= uint64(t.length()-int(lengthSpans[symbol].base)) << n
		n += lengthSpans[symbol].extra
		symbol = distanceSymbol(t.distance())
		v |= uint64(distances[symbol]) << n
		n += distanceLengths[symbol]
		v |= uint64(t.distance()-int(distanceSpans[symbol].base)) << n
		w.write(v, n+distanceSpans[symbol].extra)
	}
	if !b.endless {
		w.write(uint64(literals[endOfBlock]), literalLengths[endOfBlock])
	}
	return nil
}
