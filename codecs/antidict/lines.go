package antidict

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// pieceSize is the most of a line that a lineReader holds.
const pieceSize = 256 << 10

// A lineReader reads a text file in pieces of lines, so that a chromosome on one
// line need not fit in memory.
type lineReader struct {
	text   *bufio.Reader
	number int  // of the latest piece's line, from 1
	inLine bool // whether more of that line follows
}

// newLineReader takes lines that end with LF, CR LF or CR. The file may be
// gzipped, and may start with the byte-order mark of UTF-8 or UTF-16.
func newLineReader(r io.Reader) (*lineReader, error) {
	r, err := decompressed(r)
	if err != nil {
		return nil, err
	}
	r = transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	return &lineReader{text: bufio.NewReaderSize(&lineFeeds{r: r}, pieceSize)}, nil
}

// next returns a piece without its line's end, and whether it starts the line. The
// piece is valid until the next call. After the last one the error is io.EOF.
func (l *lineReader) next() (piece []byte, isFirst bool, err error) {
	piece, err = l.text.ReadSlice('\n')
	isFirst = !l.inLine
	l.inLine = errors.Is(err, bufio.ErrBufferFull)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, false, fmt.Errorf("the file is cut short: %w", err)
	}
	if err != nil && !l.inLine && (!isEOF(err) || len(piece) == 0 && isFirst) {
		return nil, false, err
	}
	if isFirst {
		l.number++
		// Files that were joined have a mark at the start of each.
		piece = bytes.TrimPrefix(piece, []byte("\ufeff"))
	}
	if bytes.IndexByte(piece, 0) >= 0 {
		return nil, false, lineError(l.number, errors.New("a NUL byte: this is not text, or is UTF-16 with no byte-order mark"))
	}
	return bytes.TrimSuffix(piece, []byte("\n")), isFirst, nil
}

// isEOF is false for an error that wraps io.EOF, which is a failure.
func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// eachLine passes visit every line of a text file, numbered from 1 and without
// its end. An error from visit gets the line's number.
func eachLine(r io.Reader, visit func(number int, line []byte) error) error {
	lines, err := newLineReader(r)
	if err != nil {
		return err
	}
	var line []byte
	for {
		piece, _, err := lines.next()
		if isEOF(err) {
			return nil
		} else if err != nil {
			return err
		}
		if line = append(line, piece...); lines.inLine {
			continue
		}
		if err := visit(lines.number, line); err != nil {
			return lineError(lines.number, err)
		}
		line = line[:0]
	}
}

func lineError(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

func decompressed(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	start, err := buffered.Peek(2)
	if err != nil && !isEOF(err) {
		return nil, err
	}
	if bytes.HasPrefix(start, []byte("\x1f\x8b")) {
		return gzip.NewReader(buffered)
	}
	if err != nil { // a terminal would wait for a second end
		return bytes.NewReader(start), nil
	}
	return buffered, nil
}

// lineFeeds turns each CR LF and each CR into LF. Its first error sticks, so that
// looking ahead does not lose it.
type lineFeeds struct {
	r       io.Reader
	afterCR bool
	err     error
}

func (l *lineFeeds) Read(p []byte) (n int, err error) {
	if l.err != nil {
		return 0, l.err
	}
	if n, l.err = l.r.Read(p); !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, l.err
	}
	kept := 0
	for _, c := range p[:n] {
		if c != '\n' || !l.afterCR {
			if p[kept] = c; c == '\r' {
				p[kept] = '\n'
			}
			kept++
		}
		l.afterCR = c == '\r'
	}
	return kept, l.err
}
