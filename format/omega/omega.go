// Package omega implements the Elias omega code, the ω* of Ota and Morita, which
// gives a positive integer n a word of at most log₂ n + 2 log₂ log₂ n + 7 bits.
//
// The word for 1 is "0". The word for a larger n is the word for one less than
// the number of n's binary digits, without its last "0"; then those digits; then
// "0". Bits fill each byte from the most significant down.
package omega

import (
	"errors"
	"io"
	"math/bits"
)

// ErrOverflow means that a word stands for a number of more than 64 bits.
var ErrOverflow = errors.New("omega: number overflows 64 bits")

// Len returns the number of bits in the word for n, which must be positive.
func Len(n uint64) int {
	length := 1
	for n > 1 {
		digits := bits.Len64(n)
		length += digits
		n = uint64(digits - 1)
	}
	return length
}

// A Writer collects words. The zero value is ready to use.
type Writer struct {
	data []byte
	free int // unused bits in the last byte of data
}

// Write adds the word for n. It panics if n is 0, which has none.
func (w *Writer) Write(n uint64) {
	if n == 0 {
		panic("omega: 0 has no word")
	}
	w.writeGroups(n)
	w.writeBits(0, 1)
}

func (w *Writer) writeGroups(n uint64) {
	if n > 1 {
		digits := bits.Len64(n)
		w.writeGroups(uint64(digits - 1))
		w.writeBits(n, digits)
	}
}

func (w *Writer) writeBits(value uint64, count int) {
	for count > 0 {
		if w.free == 0 {
			w.data = append(w.data, 0)
			w.free = 8
		}
		take := min(count, w.free)
		count -= take
		w.free -= take
		w.data[len(w.data)-1] |= byte(value>>count&(1<<take-1)) << w.free
	}
}

// Bytes returns the words so far, padded with zero bits to a whole byte. The
// result is valid until the next Write.
func (w *Writer) Bytes() []byte {
	return w.data
}

// A Reader takes words from the front of a byte slice.
type Reader struct {
	data []byte // starts with the byte that holds the next bit
	used int    // bits of data[0] already read, 0 to 7
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader {
	return &Reader{data: data}
}

// Read returns the next number. It fails with [io.ErrUnexpectedEOF] if the data
// ends within the word, or with [ErrOverflow].
func (r *Reader) Read() (uint64, error) {
	n := uint64(1)
	for {
		more, err := r.readBits(1)
		switch {
		case err != nil:
			return 0, err
		case more == 0:
			return n, nil
		case n > 63:
			return 0, ErrOverflow
		}
		low, err := r.readBits(int(n))
		if err != nil {
			return 0, err
		}
		n = 1<<n | low
	}
}

func (r *Reader) readBits(count int) (uint64, error) {
	var value uint64
	for count > 0 {
		if len(r.data) == 0 {
			return 0, io.ErrUnexpectedEOF
		}
		take := min(count, 8-r.used)
		value = value<<take | uint64(r.data[0]<<r.used>>(8-take))
		count -= take
		r.used += take
		if r.used == 8 {
			r.data, r.used = r.data[1:], 0
		}
	}
	return value, nil
}

// Rest returns the bytes after the last one that Read has touched, and reports
// whether the unread bits of that byte are all zero, as a Writer leaves them.
func (r *Reader) Rest() (rest []byte, zeroPadded bool) {
	if r.used == 0 {
		return r.data, true
	}
	return r.data[1:], r.data[0]<<r.used == 0
}
