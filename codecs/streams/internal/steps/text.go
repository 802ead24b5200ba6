package steps

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// A Form is a way in which text is saved. The values are part of the format.
type Form uint8

// The forms.
const (
	AsIs Form = iota
	UTF16LE
	UTF16BE
	CR
	CRLF
)

// A Piece is a stretch of a stream that has one form.
type Piece struct {
	Form   Form
	Length int
}

// Text turns UTF-16 into UTF-8, and other line ends into newlines. It has one part.
type Text struct {
	// Pieces are for splitting, and must cover the stream.
	Pieces []Piece
	list   []byte // a form and a length in the part for each piece
}

func parseText(r *Reader) *Text {
	s := &Text{list: r.Data}
	for len(r.Data) > 0 {
		r.Int(int(CRLF))
		r.Int(MaxLength)
	}
	return s
}

// Marshal implements [Step]. The lengths are known only after Split.
func (s *Text) Marshal() (Number, []byte) { return TextNumber, s.list }

// Split implements [Step]. A piece that is not in its form, or that would grow, stays as it is.
func (s *Text) Split(src []byte, room Room) [][]byte {
	part, filled := room(0, len(src)), 0
	s.list = nil
	for _, piece := range s.Pieces {
		form, dst, saved := piece.Form, part[filled:][:piece.Length], src[:piece.Length]
		n, ok := form.clean(dst, saved)
		if !ok {
			form, n = AsIs, copy(dst, saved)
		}
		s.list, filled, src = AppendInts(s.list, int(form), n), filled+n, src[piece.Length:]
	}
	return [][]byte{part[:filled]}
}

// Join implements [Step].
func (s *Text) Join(dst []byte, parts [][]byte) error {
	part := parts[0]
	for form, length := range pairs(s.list) {
		if length > len(part) {
			return mismatch("text")
		}
		n, ok := Form(form).restore(dst, part[:length])
		if !ok {
			return mismatch("text")
		}
		dst, part = dst[n:], part[length:]
	}
	if len(dst) > 0 || len(part) > 0 {
		return mismatch("text")
	}
	return nil
}

// clean writes src as UTF-8 or with newlines, and returns the length. Like the functions
// below, it is not ok if src is not what it should be or if dst is too short.
func (f Form) clean(dst, src []byte) (n int, ok bool) {
	if f == UTF16LE || f == UTF16BE {
		return f.toUTF8(dst, src)
	}
	return f.restore(dst, src) // the others undo themselves
}

func (f Form) restore(dst, src []byte) (n int, ok bool) {
	switch f {
	case UTF16LE, UTF16BE:
		return f.fromUTF8(dst, src)
	case CRLF:
		return toggleReturns(dst, src)
	}
	n = copy(dst, src)
	if f == CR {
		for i, b := range dst[:n] {
			if b == '\r' || b == '\n' {
				dst[i] = b ^ '\r' ^ '\n'
			}
		}
	}
	return n, n == len(src)
}

// toggleReturns takes a CR away before each LF that follows an odd number of them, and adds one before any other LF.
func toggleReturns(dst, src []byte) (n int, ok bool) {
	for {
		end := bytes.IndexByte(src, '\n')
		if end < 0 {
			return n + len(src), copy(dst[n:], src) == len(src)
		}
		line, ending := src[:end], "\r\n"
		if returns := end - len(bytes.TrimRight(line, "\r")); returns%2 == 1 {
			line, ending = line[:end-1], "\n"
		}
		if len(line)+len(ending) > len(dst)-n {
			return 0, false
		}
		n += copy(dst[n:], line)
		n += copy(dst[n:], ending)
		src = src[end+1:]
	}
}

// lowByte returns where in a unit of UTF-16 its low byte is.
func (f Form) lowByte() int { return int(f - UTF16LE) }

// Unit returns the first 16 bits of data, for a form of UTF-16.
func (f Form) Unit(data []byte) rune {
	if f == UTF16BE {
		return rune(binary.BigEndian.Uint16(data))
	}
	return rune(binary.LittleEndian.Uint16(data))
}

// fourASCII has the bits that four units of ASCII may have, with their low bytes first.
const fourASCII = 0x007F007F007F007F

func (f Form) toUTF8(dst, src []byte) (n int, ok bool) {
	shift := 8 * f.lowByte() & 8
	for len(src) >= 2 {
		if len(src) >= 8 && len(dst)-n >= 4 {
			if units := binary.LittleEndian.Uint64(src); units&^(fourASCII<<shift) == 0 {
				units >>= shift
				units |= units >> 8
				binary.LittleEndian.PutUint32(dst[n:], uint32(units&0xFFFF|units>>16&0xFFFF0000))
				n, src = n+4, src[8:]
				continue
			}
		}
		r := f.Unit(src)
		src = src[2:]
		if utf16.IsSurrogate(r) {
			if len(src) < 2 {
				return 0, false
			}
			r, src = utf16.DecodeRune(r, f.Unit(src)), src[2:]
			if r == utf8.RuneError {
				return 0, false
			}
		}
		if utf8.RuneLen(r) > len(dst)-n {
			return 0, false
		}
		n += utf8.EncodeRune(dst[n:], r)
	}
	return n, len(src) == 0
}

func (f Form) fromUTF8(dst, src []byte) (n int, ok bool) {
	low := f.lowByte()
	for len(src) > 0 {
		if len(src) >= 4 && len(dst)-n >= 8 {
			if units := uint64(binary.LittleEndian.Uint32(src)); units&highBits == 0 {
				units = (units | units<<16) & 0x0000FFFF0000FFFF
				binary.LittleEndian.PutUint64(dst[n:], (units|units<<8)&fourASCII<<(8*low&8))
				n, src = n+8, src[4:]
				continue
			}
		}
		r, size := utf8.DecodeRune(src)
		if r == utf8.RuneError && size == 1 || 2*utf16.RuneLen(r) > len(dst)-n {
			return 0, false
		}
		var units [2]uint16
		for _, unit := range utf16.AppendRune(units[:0], r) {
			dst[n+low], dst[n+1-low] = byte(unit), byte(unit>>8)
			n += 2
		}
		src = src[size:]
	}
	return n, true
}
