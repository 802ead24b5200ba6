// Package textfile reads the text files that users write, such as lists, keys and
// sequences, in the forms in which editors and shells save them.
//
// UTF-16 and UTF-32 are decoded, and any other bytes stay as they are. Lines end in LF,
// CR LF or CR. What joining files leaves is dropped: a byte-order mark at the start of
// a line, and DOS's mark of the end.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// PieceSize is the most of a line that a [Reader] holds.
const PieceSize = 256 << 10

const byteOrderMark, endMark = "\ufeff", "\x1a"

// ErrZeroByte is wrapped by the error for a file that is no text in any encoding that is known here.
var ErrZeroByte = errors.New("a NUL byte: this is not text")

// A Reader reads a file in pieces of lines, so that a chromosome on one line need not fit in memory.
type Reader struct {
	text *bufio.Reader
	// Line is the number of the latest piece's line, from 1, and InLine says that more of that follows.
	Line   int
	InLine bool
}

// NewReader returns a Reader of r. It reads the start of r, and keeps any error for [Reader.Next].
func NewReader(r io.Reader) *Reader {
	return &Reader{text: bufio.NewReaderSize(&lineFeeds{r: decoded(r, true)}, PieceSize)}
}

// Preview returns a Reader of the next [PieceSize] bytes, and leaves them to be read again.
func (r *Reader) Preview() *Reader {
	start, _ := r.text.Peek(PieceSize) // an error is met again in its turn
	return &Reader{text: bufio.NewReader(bytes.NewReader(start))}
}

// Next returns a piece without its line's end, and whether it starts the line. The
// piece is valid until the next call. After the last one the error is io.EOF.
func (r *Reader) Next() (piece []byte, isFirst bool, err error) {
	piece, err = r.text.ReadSlice('\n')
	isFirst = !r.InLine
	r.InLine = errors.Is(err, bufio.ErrBufferFull)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, false, fmt.Errorf("the file is cut short: %w", err)
	}
	if err != nil && !r.InLine && (!isEOF(err) || isFirst && (len(piece) == 0 || string(piece) == endMark)) {
		return nil, false, err
	}
	if isFirst {
		r.Line++
		piece = bytes.TrimPrefix(piece, []byte(byteOrderMark))
	}
	if bytes.IndexByte(piece, 0) >= 0 {
		return nil, false, LineError(r.Line, ErrZeroByte)
	}
	return bytes.TrimSuffix(piece, []byte("\n")), isFirst, nil
}

// isEOF is false for an error that wraps io.EOF, which is a failure.
func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// LineError says in which line err arose.
func LineError(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

// EachLine passes visit every line, without its end. An error from visit gets the line's number.
func (r *Reader) EachLine(visit func(number int, line []byte) error) error {
	var line []byte
	for {
		piece, _, err := r.Next()
		if isEOF(err) {
			return nil
		} else if err != nil {
			return err
		}
		line = append(line, piece...)
		if r.InLine {
			continue
		}
		if err := visit(r.Line, line); err != nil {
			return LineError(r.Line, err)
		}
		line = line[:0]
	}
}

// Lines returns the lines of a file. Empty ones are kept, so that the lines can be counted.
func Lines(data []byte) (lines []string, err error) {
	err = NewReader(bytes.NewReader(data)).EachLine(func(_ int, line []byte) error {
		lines = append(lines, string(line))
		return nil
	})
	return lines, err
}

// Names is [Lines] for the names of files, each ended by separator. A name may
// hold a carriage return, so that alone ends a line only where no newline does.
func Names(r io.Reader, separator byte) (names []string, err error) {
	data, err := io.ReadAll(decoded(r, separator == '\n'))
	switch {
	case err != nil:
		return nil, err
	case separator != 0 && bytes.IndexByte(data, 0) >= 0:
		return nil, ErrZeroByte
	case separator != '\n':
		return strings.Split(strings.TrimPrefix(string(data), byteOrderMark), string([]byte{separator})), nil
	case bytes.IndexByte(data, '\n') < 0:
		return Lines(data)
	}
	lines := Reader{text: bufio.NewReader(bytes.NewReader(data))}
	err = lines.EachLine(func(_ int, line []byte) error {
		names = append(names, string(bytes.TrimRight(line, "\r")))
		return nil
	})
	return names, err
}
