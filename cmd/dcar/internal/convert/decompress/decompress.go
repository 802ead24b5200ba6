// Package decompress reads the compressed streams that other programs' archives hold.
//
// All its readers keep three rules. They take no byte beyond their stream's end, so that
// what follows can be told from damage. They hand out all that precedes a fault before they
// report it. And they refuse a window that is larger than the memory they are given.
//
// Libraries do the work where they can be held to those rules. Those for LZMA, xz and lzip
// cannot: they drop what they have decoded ahead of a fault, or bound no memory.
package decompress

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/antidictionary/dcar/format"
)

// A Decoder reads one stream after another, and reuses its buffers.
type Decoder struct {
	// Memory is the most bytes that a window may have.
	Memory int64
	// Window is the size of the largest one so far.
	Window int64

	history []byte
	flate   io.ReadCloser
	gzip    gzip.Reader
	zstd    *zstd.Decoder
}

// A Format starts on the stream that is next in r.
type Format func(d *Decoder, r *bufio.Reader) (io.Reader, error)

var (
	// ErrLeftovers follows the content of whole streams, if more than padding follows them.
	ErrLeftovers = errors.New("what follows the compressed stream is no part of it")
	// ErrChecksum means that any of the content may be wrong.
	ErrChecksum = errors.New("the content does not match its checksum")

	errCorrupt = errors.New("the compressed data is not valid")
)

// An UnsupportedError names what a stream uses that is not read here. The stream may be sound.
type UnsupportedError string

func (e UnsupportedError) Error() string { return "dcar cannot read " + string(e) }

// reserve is called before a window is allocated.
func (d *Decoder) reserve(what string, size int64) error {
	if size > d.Memory {
		return &format.LimitError{What: what, Need: size, Limit: d.Memory, Option: "Memory"}
	}
	d.Window = max(d.Window, size)
	return nil
}

// Joined reads streams that follow one another, with or without padding. The function
// formatOf tells a stream by its first bytes, and returns nil if they start none.
func (d *Decoder) Joined(r *bufio.Reader, formatOf func(head []byte) Format) io.Reader {
	return &joined{decoder: d, in: r, formatOf: formatOf}
}

type joined struct {
	decoder  *Decoder
	in       *bufio.Reader
	formatOf func(head []byte) Format
	stream   io.Reader // nil between streams
	err      error
}

func (j *joined) Read(p []byte) (n int, err error) {
	for n == 0 && j.err == nil && len(p) > 0 {
		if j.stream == nil {
			j.stream, j.err = j.next()
			continue
		}
		n, j.err = j.stream.Read(p)
		if isEOF(j.err) {
			j.stream, j.err = nil, nil
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, j.err
}

func (j *joined) next() (io.Reader, error) {
	const longestMark = 16
	if err := skipPadding(j.in); err != nil {
		return nil, err
	}
	head, _ := j.in.Peek(longestMark) // a failure is met again
	open := j.formatOf(head)
	if open == nil {
		return nil, ErrLeftovers
	}
	stream, err := open(j.decoder, j.in)
	return stream, noEOF(err)
}

// skipPadding passes zeros, and the frames that zstd and lz4 call skippable. It returns
// io.EOF if there is nothing else.
func skipPadding(r *bufio.Reader) error {
	for {
		if _, err := r.Peek(1); err != nil {
			return err
		}
		buffered, _ := r.Peek(r.Buffered())
		length := int64(len(buffered) - len(bytes.TrimLeft(buffered, "\x00")))
		if length == 0 {
			head, _ := r.Peek(8)
			if len(head) < 8 || binary.LittleEndian.Uint32(head)>>4 != 0x184d2a5 {
				return nil
			}
			length = 8 + int64(binary.LittleEndian.Uint32(head[4:]))
		}
		if _, err := io.CopyN(io.Discard, r, length); err != nil {
			return noEOF(err)
		}
	}
}

// Gzip reads one member of a gzip file.
func (d *Decoder) Gzip(r *bufio.Reader) (io.Reader, error) {
	err := d.gzip.Reset(r)
	d.gzip.Multistream(false)
	return checked{&d.gzip, gzip.ErrChecksum}, err
}

// GzipExtra returns the extra fields of the latest gzip member.
func (d *Decoder) GzipExtra() []byte { return d.gzip.Extra }

// Deflate reads a bare deflate stream.
func (d *Decoder) Deflate(r *bufio.Reader) (io.Reader, error) {
	if resetter, ok := d.flate.(flate.Resetter); ok {
		return d.flate, resetter.Reset(r, nil)
	}
	d.flate = flate.NewReader(r)
	return d.flate, nil
}

// checked turns a library's error for a wrong checksum into ErrChecksum.
type checked struct {
	content  io.Reader
	mismatch error
}

func (c checked) Read(p []byte) (int, error) {
	n, err := c.content.Read(p)
	if errors.Is(err, c.mismatch) {
		err = ErrChecksum
	}
	return n, err
}

func isEOF(err error) bool { return err == io.EOF } //nolint:errorlint // a wrapped EOF is a failure

// noEOF is for a place where the input may not end.
func noEOF(err error) error {
	if isEOF(err) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func readBytes(r io.Reader, n int) ([]byte, error) {
	data := make([]byte, n)
	_, err := io.ReadFull(r, data)
	return data, noEOF(err)
}
