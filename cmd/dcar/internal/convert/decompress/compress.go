package decompress

import (
	"bufio"
	"errors"
	"io"
	"slices"
)

// An lzwReader reads the .Z files of compress, whose codes differ from those of package lzw.
type lzwReader struct {
	bits          bitReader
	width, widest uint32
	inGroup       int // codes come in groups of 8, and a new width starts a new group
	hasClear      bool
	words         []lzwWord // by code
	last          int       // code, or -1 at a start
	text, unread  []byte    // of the last code
}

// An lzwWord is an earlier word and one more byte.
type lzwWord struct {
	prefix uint16
	last   byte
}

const clearCode = 256

// Compress reads a .Z file, which has neither a checksum nor an end mark.
func (d *Decoder) Compress(r *bufio.Reader) (io.Reader, error) {
	header, err := readBytes(r, 3)
	z := &lzwReader{bits: bitReader{in: r}, widest: uint32(header[2] & 0x1f), hasClear: header[2]&0x80 != 0}
	if err == nil && (z.widest < 9 || z.widest > 16) {
		err = errCorrupt
	}
	z.words = make([]lzwWord, 0, 1<<16)
	z.clear()
	return z, err
}

func (z *lzwReader) clear() {
	z.setWidth(9)
	z.words, z.last = z.words[:clearCode], -1
	if z.hasClear {
		z.words = z.words[:clearCode+1]
	}
}

func (z *lzwReader) setWidth(width uint32) {
	for ; z.inGroup%8 != 0; z.inGroup++ {
		z.bits.take(z.width)
	}
	z.width = width
}

func (z *lzwReader) Read(p []byte) (n int, err error) {
	for n < len(p) && z.bits.err == nil {
		if len(z.unread) == 0 {
			z.decodeWord()
		}
		copied := copy(p[n:], z.unread)
		n, z.unread = n+copied, z.unread[copied:]
	}
	if errors.Is(z.bits.err, io.ErrUnexpectedEOF) {
		return n, io.EOF
	}
	return n, z.bits.err
}

func (z *lzwReader) decodeWord() {
	if len(z.words) == 1<<z.width && z.width < z.widest {
		z.setWidth(z.width + 1)
	}
	code := z.bits.take(z.width)
	z.inGroup = (z.inGroup + 1) % 8
	switch {
	case z.bits.err != nil:
		return
	case code == clearCode && z.hasClear:
		z.clear()
		return
	case code < len(z.words):
		z.text = z.text[:0]
		next := code
		for ; next >= clearCode; next = int(z.words[next].prefix) {
			z.text = append(z.text, z.words[next].last)
		}
		z.text = append(z.text, byte(next))
		slices.Reverse(z.text)
	case code == len(z.words) && z.last >= 0: // the word that is about to be entered
		z.text = append(z.text, z.text[0])
	default:
		z.bits.fail()
		return
	}
	if z.last >= 0 && len(z.words) < 1<<z.widest {
		z.words = append(z.words, lzwWord{uint16(z.last), z.text[0]})
	}
	z.last, z.unread = code, z.text
}
