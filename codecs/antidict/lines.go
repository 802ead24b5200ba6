package antidict

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"io"

	"github.com/antidictionary/dcar/internal/textfile"
)

// newLineReader takes a text file that may be gzipped.
func newLineReader(r io.Reader) (*textfile.Reader, error) {
	r, err := decompressed(r)
	if err != nil {
		return nil, err
	}
	return textfile.NewReader(r), nil
}

// isEOF is false for an error that wraps io.EOF, which is a failure.
func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // see above

// eachLine is [textfile.Reader.EachLine] for a file that may be gzipped.
func eachLine(r io.Reader, visit func(number int, line []byte) error) error {
	lines, err := newLineReader(r)
	if err != nil {
		return err
	}
	return lines.EachLine(visit)
}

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
