package convert

import (
	"bufio"
	"bytes"
	"io"
)

// page is the unit in which file systems leave holes.
const page = 4096

var zeros [page]byte

// A holeFinder gives a sparse member its holes back: package tar reads them as zeros.
type holeFinder struct {
	in     *bufio.Reader
	offset int64
}

func newHoleFinder(r io.Reader) *holeFinder {
	return &holeFinder{in: bufio.NewReaderSize(r, bufferSize)}
}

// SkipHole passes pages of zeros, and returns now and then so that the work can be stopped.
func (f *holeFinder) SkipHole() (length int64) {
	for f.offset%page == 0 && length < 1<<30 {
		if next, _ := f.in.Peek(page); !bytes.Equal(next, zeros[:]) { // a failure is met again by Read
			break
		}
		_, _ = f.in.Discard(page) // it is buffered
		length += page
	}
	f.offset += length
	return length
}

// Read stops at the end of the page.
func (f *holeFinder) Read(p []byte) (int, error) {
	n, err := f.in.Read(p[:min(len(p), int(page-f.offset%page))])
	f.offset += int64(n)
	return n, err
}
