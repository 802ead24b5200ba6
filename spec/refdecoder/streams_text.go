package main

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// This file is streams.md, section 8.

const (
	textStep      = 7
	textStepCodec = 7 // the only codec number that may have the step
)

const (
	formAsItIs = iota
	formUTF16LE
	formUTF16BE
	formCR
	formCRLF
)

func (j *joiner) text() {
	for j.more() {
		form, length := j.upTo(formCRLF, "a piece's form"), j.upTo(1<<30, "a piece's length")
		piece := j.parts[0].take(uint64(length))
		switch form {
		case formAsItIs:
			j.add(piece...)
		case formUTF16LE:
			j.addUTF16(piece, binary.LittleEndian)
		case formUTF16BE:
			j.addUTF16(piece, binary.BigEndian)
		case formCR:
			j.addCR(piece)
		case formCRLF:
			j.addCRLF(piece)
		}
	}
}

func (j *joiner) addUTF16(piece []byte, order binary.AppendByteOrder) {
	j.require(utf8.Valid(piece), "a piece is not well-formed UTF-8")
	for _, c := range string(piece) {
		for _, unit := range utf16.AppendRune(nil, c) {
			j.add(order.AppendUint16(nil, unit)...)
		}
	}
}

func (j *joiner) addCR(piece []byte) {
	for _, b := range piece {
		switch b {
		case '\n':
			b = '\r'
		case '\r':
			b = '\n'
		}
		j.add(b)
	}
}

func (j *joiner) addCRLF(piece []byte) {
	for line := range bytes.Lines(piece) {
		text, ended := bytes.CutSuffix(line, []byte{'\n'})
		crs := len(text) - len(bytes.TrimRight(text, "\r"))
		switch {
		case !ended:
			j.add(text...)
		case crs%2 == 0:
			j.add(text...)
			j.add('\r', '\n')
		default:
			j.add(text[:len(text)-1]...)
			j.add('\n')
		}
	}
}
