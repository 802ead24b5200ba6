package format

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/antidictionary/dcar/format/omega"
)

// appendNumbers appends a number list: each value plus one in ω*, then padding.
func appendNumbers(dst []byte, values ...int64) []byte {
	var w omega.Writer
	for _, value := range values {
		w.Write(uint64(value) + 1)
	}
	return append(dst, w.Bytes()...)
}

// fields reads number lists and the bytes between them. The first error sticks,
// and every read after it gives zero.
type fields struct {
	what string // the structure being read, for errors
	list *omega.Reader
	rest []byte
	err  error
	// short says that err came from running out of bytes.
	short bool
}

func (f *fields) fail(err error) {
	if f.err == nil {
		f.err, f.short = malformed(f.what), errors.Is(err, io.ErrUnexpectedEOF)
	}
}

// number reads the next value of a number list, starting one if need be.
func (f *fields) number() int64 {
	if f.list == nil {
		f.list = omega.NewReader(f.rest)
	}
	n, err := f.list.Read()
	if err != nil || n-1 > math.MaxInt64 {
		f.fail(err)
	}
	if f.err != nil {
		return 0
	}
	return int64(n - 1)
}

// limited reads a number that has a limit of the format.
func (f *fields) limited(what string, limit int) int {
	n := f.number()
	if n > int64(limit) {
		f.err = &LimitError{What: what, Need: n, Limit: int64(limit)}
		return 0
	}
	return int(n)
}

// upTo reads a number that means nothing above most.
func (f *fields) upTo(most int64) int64 {
	n := f.number()
	if n > most {
		f.fail(nil)
		return 0
	}
	return n
}

// bytes ends any number list and reads n bytes.
func (f *fields) bytes(n int) []byte {
	if f.list != nil {
		var padded bool
		f.rest, padded = f.list.Rest()
		if !padded {
			f.fail(nil)
		}
		f.list = nil
	}
	if n > len(f.rest) {
		f.fail(io.ErrUnexpectedEOF)
	}
	if f.err != nil {
		return nil
	}
	taken := f.rest[:n:n]
	f.rest = f.rest[n:]
	return taken
}

func (f *fields) sum() uint64 {
	if b := f.bytes(8); f.err == nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

// remainder ends any number list and returns all that follows it.
func (f *fields) remainder() []byte {
	f.bytes(0)
	return f.bytes(len(f.rest))
}
