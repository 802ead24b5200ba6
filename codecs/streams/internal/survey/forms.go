package survey

import (
	"bytes"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
)

// A stretch is some text in one form. Its zero value stands for none.
type stretch struct {
	form       steps.Form
	start, end int
}

// minStretch is the shortest stretch that is worth a piece of its own.
const minStretch = 256

// pieces cuts n bytes at the stretches that next finds from a position on. It returns
// nil if those are too small a share to matter.
func pieces(n int, next func(from int) stretch) (list []steps.Piece) {
	const leastShare = 32
	covered, found := 0, 0
	for s := next(0); s.form != steps.AsIs; s = next(covered) {
		if s.start > covered {
			list = append(list, steps.Piece{Length: s.start - covered})
		}
		list = append(list, steps.Piece{Form: s.form, Length: s.end - s.start})
		covered, found = s.end, found+s.end-s.start
	}
	if found <= n/leastShare {
		return nil
	}
	if covered < n {
		list = append(list, steps.Piece{Length: n - covered})
	}
	return list
}

// UTF16 cuts data around its text in UTF-16, or returns nil if there is little. Text that is
// longer as UTF-8, as Chinese may be, is left out. It codes about as well as it is.
func UTF16(data []byte) []steps.Piece {
	s := utf16Survey{data: data}
	return pieces(len(data), func(from int) stretch {
		for at := from; at+minStretch <= len(data); at += probeGap {
			best, growth := s.textAt(from, at)
			if best.end-best.start >= minStretch && growth <= 0 {
				return best
			}
			if best.end > at {
				from, at = best.end, max(at, best.end-probeGap)
			}
		}
		return stretch{}
	})
}

// A utf16Survey probes data at rising positions.
type utf16Survey struct {
	data []byte
	// ahead has the latest forward reading, by byte order and parity.
	ahead [2][2]struct {
		start int
		reading
	}
}

// textAt returns the text in UTF-16 that lies around a position but not before from, and
// how much longer it is as UTF-8. A block may start at any byte of a file, so both orders are
// tried at both parities. Two of those read ASCII alike, and the right one finds more of it.
func (s *utf16Survey) textAt(from, at int) (best stretch, growth int) {
	data := s.data
	if bytes.IndexByte(data[at:at+minStretch], 0) < 0 {
		return best, 0
	}
	bestScore := 0
	for _, form := range [...]steps.Form{steps.UTF16LE, steps.UTF16BE} {
		for parity := range 2 {
			start := at + parity
			if !startsAsText(form, data[start:at+minStretch]) {
				continue
			}
			for form.Unit(data[start:]) >= utf8.RuneSelf { // what comes first may be some other text
				start += 2
			}
			after, before := s.readFrom(form, start), readUnits(form, data[from:start], true)
			if score := before.score + after.score; score > bestScore {
				best, growth, bestScore = stretch{form, start - before.length, start + after.length}, before.growth+after.growth, score
			}
		}
	}
	return best, growth
}

// readFrom reads forwards from a unit of ASCII. Within the latest reading it takes off the part
// before start, since a long reading that loses at every probe would otherwise take quadratic time.
func (s *utf16Survey) readFrom(form steps.Form, start int) reading {
	r := &s.ahead[form-steps.UTF16LE][start%2]
	if start < r.start+r.length {
		// A reading ends with ASCII, so the part before start is measured with the unit at start.
		upTo, first := readUnits(form, s.data[r.start:start+2], false), readUnits(form, s.data[start:start+2], false)
		r.reading = r.minus(upTo.minus(first))
	} else {
		r.reading = readUnits(form, s.data[start:], false)
	}
	r.start = start
	return r.reading
}

func isSpace(unit rune) bool { return unit == ' ' || unit == '\n' || unit == '\r' || unit == '\t' }

// startsAsText tells text from samples of 16 bits. It has hardly a control character, and it has
// spaces or else is mostly ASCII.
func startsAsText(form steps.Form, data []byte) bool {
	const escape, fewControls = 0x1B, 2
	spaces, ascii, controls := 0, 0, 0
	for rest := data; len(rest) >= 2; rest = rest[2:] {
		switch unit := form.Unit(rest); {
		case isSpace(unit):
			spaces++
		case unit < ' ' && unit != escape:
			controls++
			if unit == 0 || controls > fewControls {
				return false
			}
		case unit < utf8.RuneSelf:
			ascii++
		}
	}
	return spaces > controls || ascii > len(data)/4
}

// A reading tells of some text in UTF-16.
type reading struct {
	length int
	growth int // in bytes, as UTF-8
	score  int // a point for each unit of ASCII, and another if it is a space
}

func (r reading) minus(part reading) reading {
	return reading{r.length - part.length, r.growth - part.growth, r.score - part.score}
}

// readUnits reads text from the start of data, or back from its end. Nearly any two bytes are some
// character, so it stops at the last one of ASCII before a long gap, a 0 or a broken pair.
func readUnits(form steps.Form, data []byte, backwards bool) (sure reading) {
	const longGap, byteOrderMark = 2 << 10, 0xFEFF
	first, step := 0, 1
	if backwards {
		first, step = len(data)-2, -1
	}
	var r reading
	for r.length+2 <= len(data) && r.length-sure.length < longGap {
		unit := form.Unit(data[first+step*r.length:])
		r.length += 2
		switch {
		case unit == 0:
			return sure
		case unit < utf8.RuneSelf:
			r.growth, r.score = r.growth-1, r.score+1
			if unit <= ' ' {
				r.score++
			}
			sure = r
		case !utf16.IsSurrogate(unit):
			r.growth += utf8.RuneLen(unit) - 2
			if unit == byteOrderMark {
				sure = r
			}
		case r.length+2 > len(data):
			return sure
		default:
			high, low := unit, form.Unit(data[first+step*r.length:])
			if backwards {
				high, low = low, high
			}
			r.length += 2
			if utf16.DecodeRune(high, low) == utf8.RuneError {
				return sure
			}
		}
	}
	return sure
}

// LineEnds cuts data around its lines that end in CR or in CR LF, or returns nil if there are few.
func LineEnds(data []byte) []steps.Piece {
	return pieces(len(data), func(at int) stretch {
		for at < len(data) {
			first := bytes.IndexByte(data[at:], '\r')
			if first < 0 {
				break
			}
			s, lines := linesAt(data, at+first)
			if lines >= probeLines && s.end-s.start >= minStretch {
				return s
			}
			at = max(s.end, s.start+minStretch/4)
		}
		return stretch{}
	})
}

// linesAt follows the lines that end as the one does whose CR is at start, and counts them.
// A few may end otherwise, as those in a spreadsheet's cell do.
func linesAt(data []byte, start int) (s stretch, lines int) {
	s, ending := stretch{steps.CR, start, start}, []byte("\r")
	if bytes.HasPrefix(data[start:], []byte("\r\n")) {
		s.form, ending = steps.CRLF, []byte("\r\n")
	}
	const longestLine, maxScore = 64 << 10, 8 * strayLines
	// The score gains 1 for a line with the ending, and loses 2 for each other line end. Cleaning
	// takes a byte from the first and adds one to the second, so a stretch never grows.
	for at, score := start, 0; score >= 0; {
		ahead := data[at:min(at+longestLine, len(data))]
		length := bytes.IndexByte(ahead, ending[len(ending)-1]) + 1
		line := ahead[:length]
		if length == 0 || bytes.IndexByte(line, 0) >= 0 {
			break
		}
		at += length
		text := bytes.TrimSuffix(line, ending)
		strays := bytes.Count(text, []byte("\n"))
		if s.form == steps.CRLF && bytes.HasSuffix(text, []byte("\r")) {
			strays++
		}
		if strays > 0 {
			score -= 2 * strays
			continue
		}
		s.end, lines, score = at, lines+1, min(score+1, maxScore)
	}
	return s, lines
}
