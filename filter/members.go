package filter

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"math"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/ctxio"
	"github.com/antidictionary/dcar/internal/peek"
)

// An input is archives, here called members, one after the other.
type input interface {
	// peek returns the next n bytes, or fewer and the reason.
	peek(n int) ([]byte, error)
	// skip passes over bytes that peek has returned.
	skip(n int)
	offset() int64
	// member returns the next archive, which must be read to its end before any other call.
	member() io.Reader
}

const peekSize = 64 << 10

func newInput(ctx context.Context, r io.Reader) input {
	if file := peek.Section(r); file != nil {
		return &fileInput{file: file}
	}
	return &pipeInput{in: bufio.NewReaderSize(&peek.Sticky{Reader: ctxio.NewReader(ctx, r)}, peekSize)}
}

// nextSpan returns the length of the signature, if first is set, or else of the next record,
// and whether that ends the member. Where the records cannot be followed, the member is
// all the rest, in which its reader finds the damage.
func nextSpan(in input, first bool) (length int64, last bool) {
	const rest = math.MaxInt64
	head, _ := in.peek(format.MaxHeader) // a failure is met again
	if first && bytes.HasPrefix(head, []byte(format.Signature)) {
		return int64(len(format.Signature)), false
	}
	header, size, err := format.ParseHeader(head)
	if first || err != nil || header.Length > header.Kind.MaxBody() {
		return rest, true
	}
	return int64(size) + header.Length, header.Kind == format.KindEnd
}

// skipPadding passes over zeros, and reports whether a member follows them.
func skipPadding(in input) (more bool, _ error) {
	for n := len(format.Signature); ; n = peekSize {
		data, err := in.peek(n)
		zeros := len(data) - len(bytes.TrimLeft(data, "\x00"))
		switch {
		case zeros > 0:
			in.skip(zeros)
		case peek.IsDcar(data):
			return true, nil
		case err != nil && err != io.EOF: //nolint:errorlint // a wrapped EOF is a failure
			return false, err
		case len(data) == 0:
			return false, nil
		default:
			return false, &archive.DamageError{Start: in.offset(), End: in.offset(), Reason: "there are bytes after the end record that start no archive"}
		}
	}
}

// A fileInput keeps the random access, with which a member needs no scratch space.
type fileInput struct {
	file *io.SectionReader
	at   int64
}

func (f *fileInput) peek(n int) ([]byte, error) {
	data := make([]byte, n)
	n, err := f.file.ReadAt(data, f.at)
	return data[:n], err
}

func (f *fileInput) skip(n int)    { f.at += int64(n) }
func (f *fileInput) offset() int64 { return f.at }

func (f *fileInput) member() io.Reader {
	start := f.at
	for last := false; !last; {
		var length int64
		length, last = nextSpan(f, f.at == start)
		f.at += min(length, f.file.Size()-f.at)
	}
	return io.NewSectionReader(f.file, start, f.at-start)
}

type pipeInput struct {
	in *bufio.Reader
	at int64
}

func (p *pipeInput) peek(n int) ([]byte, error) { return p.in.Peek(n) }
func (p *pipeInput) offset() int64              { return p.at }
func (p *pipeInput) member() io.Reader          { return &pipeMember{pipeInput: p, start: p.at} }

func (p *pipeInput) skip(n int) {
	_, _ = p.in.Discard(n) // they are buffered
	p.at += int64(n)
}

type pipeMember struct {
	*pipeInput
	start int64
	left  int64 // of the current span
	last  bool
}

func (m *pipeMember) Read(p []byte) (int, error) {
	if m.left == 0 {
		if m.last {
			return 0, io.EOF
		}
		m.left, m.last = nextSpan(m, m.at == m.start)
	}
	n, err := m.in.Read(p[:min(int64(len(p)), m.left)])
	m.at, m.left = m.at+int64(n), m.left-int64(n)
	return n, err
}
