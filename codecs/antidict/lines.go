package antidict

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// eachLine passes visit every line of a text file, numbered from 1 and without
// its end, which is LF, CR LF or CR. The file may be gzipped, and may start with
// the byte-order mark of UTF-8 or UTF-16. An error from visit gets the line's number.
func eachLine(r io.Reader, visit func(number int, line []byte) error) error {
	text, err := decodeText(r)
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), math.MaxInt32)
	lines.Split(new(lineSplitter).split)
	for number := 1; lines.Scan() && lines.Err() == nil; number++ {
		line := lines.Bytes()
		if bytes.IndexByte(line, 0) >= 0 {
			return lineError(number, errors.New("a NUL byte: this is not text, or is UTF-16 with no byte-order mark"))
		}
		// Files that were joined have a mark at the start of each.
		if err := visit(number, bytes.TrimPrefix(line, []byte("\ufeff"))); err != nil {
			return lineError(number, err)
		}
	}
	return lines.Err()
}

func lineError(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

func decodeText(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r = buffered
	if string(start) == "\x1f\x8b" {
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, err
		}
	}
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop)), nil
}

// A lineSplitter remembers how far it has looked, so that a chromosome on one
// line is not searched again after every read.
type lineSplitter struct {
	searched int
}

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	// What follows a CR decides how long the line's end is.
	if !atEOF && (end == len(data) || end == len(data)-1 && data[end] == '\r') || len(data) == 0 {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	advance = min(end+1, len(data))
	if bytes.HasPrefix(data[end:], []byte("\r\n")) {
		advance++
	}
	return advance, data[:end], nil
}
