package main

import (
	"math/bits"
	"slices"
)

// This file is what deflate.md takes from RFC 1951.

const (
	endOfBlock      = 256
	literalSymbols  = 286 // and those of lengths
	distanceSymbols = 30
)

// A bitWriter packs bits from the lowest of each byte (section 3.1.1).
type bitWriter struct {
	*firstError
	bytes   []byte
	most    int // bytes that it may hold
	partial byte
	count   int // of the bits in partial
}

// write adds whole bytes, where no byte is begun.
func (w *bitWriter) write(data []byte) {
	w.require(len(data) <= w.most-len(w.bytes), "deflate: a layer's output is too long")
	if w.err == nil {
		w.bytes = append(w.bytes, data...)
	}
}

// writeBits writes the low n bits of v, lowest first.
func (w *bitWriter) writeBits(v, n int) {
	for i := range n {
		w.partial |= byte(v>>i&1) << w.count
		if w.count++; w.count == 8 {
			w.write([]byte{w.partial})
			w.dropBits()
		}
	}
}

func (w *bitWriter) dropBits() { w.partial, w.count = 0, 0 }

// A huffmanCode has a length and a word for each symbol.
type huffmanCode struct{ lengths, words []int }

// newHuffmanCode follows section 3.2.2.
func newHuffmanCode(lengths []int) huffmanCode {
	code := huffmanCode{lengths, make([]int, len(lengths))}
	for length, next := 1, 0; length <= 15; length, next = length+1, 2*next {
		for symbol := range lengths {
			if lengths[symbol] == length {
				code.words[symbol] = next
				next++
			}
		}
	}
	return code
}

// A spelling is a symbol and the extra bits that follow it.
type spelling struct{ symbol, extra, extraBits int }

func (w *bitWriter) writeSymbol(code huffmanCode, s spelling) {
	for i := code.lengths[s.symbol] - 1; i >= 0; i-- {
		w.writeBits(code.words[s.symbol]>>i, 1)
	}
	w.writeBits(s.extra, s.extraBits)
}

// spellLength gives the symbol of a literal or of a match's length (section 3.2.5).
func (t token) spellLength() spelling {
	switch t.length {
	case 1:
		return spelling{symbol: int(t.literal)}
	case 258:
		return spelling{symbol: 285}
	}
	v := t.length - 3
	n := max(binaryDigits(v)-3, 0)
	return spelling{257 + 4*n + v>>n, v % (1 << n), n}
}

func (t token) spellDistance() spelling {
	v := t.distance - 1
	n := max(binaryDigits(v)-2, 0)
	return spelling{2*n + v>>n, v % (1 << n), n}
}

type blockCodes struct{ literals, distances huffmanCode }

// fixedCodes are those of section 3.2.6.
var fixedCodes = blockCodes{
	newHuffmanCode(slices.Concat(
		slices.Repeat([]int{8}, 144), slices.Repeat([]int{9}, 112), slices.Repeat([]int{7}, 24), slices.Repeat([]int{8}, 8))),
	newHuffmanCode(slices.Repeat([]int{5}, distanceSymbols)),
}

func (w *bitWriter) writeTokens(tokens []token, codes blockCodes, endless bool) {
	for _, t := range tokens {
		w.writeSymbol(codes.literals, t.spellLength())
		if t.isMatch() {
			w.writeSymbol(codes.distances, t.spellDistance())
		}
	}
	if !endless {
		w.writeSymbol(codes.literals, spelling{symbol: endOfBlock})
	}
}

// runSymbolOrder is that in which section 3.2.7 sends the lengths of the runs' code.
var runSymbolOrder = [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// binaryDigits is the bits(n) of deflate.md.
func binaryDigits(n int) int { return bits.Len(uint(n)) }
