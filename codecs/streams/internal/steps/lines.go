package steps

import "bytes"

// Lines takes the line ends out of a stream. Its parts are the text without them,
// and the length of each line that had one.
type Lines struct {
	CRLF bool
}

func (s Lines) ending() []byte {
	if s.CRLF {
		return []byte("\r\n")
	}
	return []byte("\n")
}

// Marshal implements [Step].
func (s Lines) Marshal() (Number, []byte) { return linesNumber, []byte{byte(len(s.ending()) - 1)} }

// Split implements [Step].
func (s Lines) Split(src []byte, room Room) [][]byte {
	ending := s.ending()
	lines := bytes.Count(src, ending)
	// A length takes one byte, and at most one more for each 128 of its line.
	parts := emptyParts([]int{len(src) - lines*len(ending), lines + len(src)/128}, room)
	for {
		line, rest, ended := bytes.Cut(src, ending)
		parts[0] = append(parts[0], line...)
		if !ended {
			return parts
		}
		parts[1], src = AppendInts(parts[1], len(line)), rest
	}
}

// Join implements [Step].
func (s Lines) Join(dst []byte, parts [][]byte) error {
	ending, text, lengths := s.ending(), parts[0], Reader{Data: parts[1]}
	for len(lengths.Data) > 0 {
		n := lengths.Int(min(len(text), len(dst)-len(ending)))
		if lengths.Bad {
			return mismatch("lines")
		}
		copy(dst, text[:n])
		copy(dst[n:], ending)
		dst, text = dst[n+len(ending):], text[n:]
	}
	if len(text) != len(dst) {
		return mismatch("lines")
	}
	copy(dst, text)
	return nil
}
