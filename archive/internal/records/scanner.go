package records

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// window is small enough for a chunk to stay in the cache while it is searched
// and summed.
const window = 128 << 10

// A Scanner reads an archive front to back and checks every byte of it. It never
// steps back: no body holds the sync mark, so a sound header inside one shows
// that bytes are missing, and that the next record starts there.
type Scanner struct {
	in     *bufio.Reader
	offset int64
	atEOF  bool
	err    error // of the underlying reader
	tally

	current Record
	unread  bool // current's body is still to be read

	started bool
	ended   bool // the end record has been read
	done    bool
	damaged bool
	// adrift says that damage came just before, so any sequence number may follow.
	adrift bool
}

// NewScanner returns a Scanner of the archive in r.
func NewScanner(r io.Reader) *Scanner {
	return &Scanner{in: bufio.NewReaderSize(r, window)}
}

// Offset returns the number of bytes read so far.
func (s *Scanner) Offset() int64 {
	return s.offset
}

// EndRecord returns the end record that would make a whole archive of all that
// has been read.
func (s *Scanner) EndRecord() []byte {
	return s.endRecord(s.offset)
}

// peek returns all that is buffered: at least n bytes, unless the input ends first.
func (s *Scanner) peek(n int) []byte {
	if !s.atEOF {
		if _, err := s.in.Peek(n); err != nil {
			s.atEOF = true
			if err != io.EOF { // a wrapped EOF is a failure
				s.err = err
			}
		}
	}
	buffered, _ := s.in.Peek(s.in.Buffered())
	return buffered
}

func (s *Scanner) discard(n int) {
	_, _ = s.in.Discard(n) // they are buffered
	s.offset += int64(n)
}

// Next returns the next record, after checking any body that was not read.
func (s *Scanner) Next(bool) (Record, error) {
	var err error
	switch {
	case !s.started:
		s.started = true
		err = s.readSignature()
	case s.unread:
		err = s.Body(nil)
	}
	if err == nil {
		err = s.readHeader()
	}
	return s.current, s.verdict(err)
}

// verdict keeps a failure to read from passing for the end of the input.
func (s *Scanner) verdict(err error) error {
	if err != nil && s.err != nil {
		return s.err
	}
	return err
}

func (s *Scanner) readSignature() error {
	const size = len(format.Signature)
	start := s.peek(size)
	switch {
	case bytes.HasPrefix(start, []byte(format.Signature)):
		s.discard(size)
		return nil
	case len(start) > 0 && len(start) < size && string(start) == format.Signature[:len(start)]:
		return s.cutShort(0)
	}
	var version byte
	if len(start) >= size && bytes.HasPrefix(start, []byte(format.Magic)) {
		version = start[size-1]
	}
	// A header's checksum ties it to its version, so one sound header settles that.
	switch found := s.findHeader(2 * format.MaxBlock); {
	case found && version > format.Version:
		return s.skipDamage(0, fmt.Sprintf("the signature says format version %d, but the records are of version %d", version, format.Version))
	case found:
		return s.skipDamage(0, "the signature is gone")
	case version > format.Version:
		return fmt.Errorf("%w: it has format version %d, and this one reads version %d", ErrVersion, version, format.Version)
	}
	return ErrNotArchive
}

func (s *Scanner) readHeader() error {
	switch {
	case s.done:
		return io.EOF
	case s.ended:
		return s.readTrailer()
	}
	header, size, err := format.ParseHeader(s.peek(format.MaxHeader))
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return s.cutShort(s.offset)
	case err != nil:
		return s.skipDamage(s.offset, "a record's header is unreadable")
	case header.Sequence != s.sequence && !s.adrift:
		return s.skipDamage(s.offset, fmt.Sprintf("record %d stands where record %d should", header.Sequence, s.sequence))
	}
	s.current = Record{Header: header, Offset: s.offset, BodyOffset: s.offset + int64(size)}
	s.discard(size)
	s.sequence, s.unread, s.adrift = header.Sequence+1, true, false
	if err := s.current.checkKind(); err != nil {
		return err
	}
	return s.current.checkLength()
}

func (s *Scanner) readTrailer() error {
	start := s.offset
	s.discardAll()
	if s.offset == start {
		return io.EOF
	}
	return &DamageError{Start: start, End: s.offset, Reason: "there are bytes after the end record"}
}

func (s *Scanner) discardAll() {
	for rest := s.peek(1); len(rest) > 0; rest = s.peek(1) {
		s.discard(len(rest))
	}
	s.done = true
}

func (s *Scanner) cutShort(start int64) error {
	s.discardAll()
	return &DamageError{Start: start, End: s.offset, Reason: "the end record is missing", truncated: true}
}

// skipDamage moves to the next sound header, and returns the range from start to it.
func (s *Scanner) skipDamage(start int64, reason string) error {
	s.damaged, s.adrift = true, true
	s.done = !s.findHeader(math.MaxInt64)
	return &DamageError{Start: start, End: s.offset, Reason: reason}
}

// findHeader moves to the next sound header, or else to the end of the input or
// just past limit.
func (s *Scanner) findHeader(limit int64) bool {
	for s.offset <= limit {
		n, atHeader := s.plainBytes(window)
		if n == 0 {
			return atHeader
		}
		s.discard(n)
	}
	return false
}

// plainBytes returns a number of buffered bytes, no more than most, at none of
// which a sound header starts. It is 0 only at such a header or at the end of the input.
func (s *Scanner) plainBytes(most int64) (n int, atHeader bool) {
	const reach = len(format.Sync) - 1
	data := s.peek(len(format.Sync))
	if len(data) <= reach {
		return int(min(int64(len(data)), most)), false
	}
	n = int(min(int64(len(data)-reach), most))
	switch i := bytes.Index(data[:n+reach], []byte(format.Sync)); {
	case i < 0:
		return n, false
	case i > 0:
		return i, false
	}
	if _, _, err := format.ParseHeader(s.peek(format.MaxHeader)); err != nil {
		return 1, false
	}
	return 0, true
}

// Body reads and checks the current record's body. If dst is nil it only checks.
func (s *Scanner) Body(dst []byte) error {
	s.unread = false
	kind := s.current.Kind
	if dst == nil && (IsCatalog(kind) || kind == format.KindEnd) {
		dst = make([]byte, s.current.Length)
	}
	if err := s.readBody(dst); err != nil {
		return s.verdict(err)
	}
	s.current.Unmask(dst)
	switch {
	case IsCatalog(kind):
		catalog, err := ParseCatalog(kind, dst)
		s.addCatalog(s.current.Offset, catalog.Length)
		return s.judge(err)
	case kind == format.KindEnd:
		return s.checkEnd(dst)
	default:
		return nil
	}
}

func (s *Scanner) readBody(dst []byte) error {
	var digest xxhash.Digest
	digest.Reset()
	holdsSync := false
	for {
		left := s.current.End() - s.offset
		data := s.peek(int(min(left, int64(len(format.Sync)))))
		if int64(len(data)) >= left {
			// The last chunk stays unread if it is wrong, to be searched for a header.
			_, _ = digest.Write(data[:left])
			if digest.Sum64() != s.current.Sum {
				return s.badBody()
			}
			holdsSync = holdsSync || bytes.Contains(data[:left], []byte(format.Sync))
			copy(dst, data[:left])
			s.discard(int(left))
			if holdsSync {
				return s.judge(errSyncInBody)
			}
			return nil
		}
		// plainBytes stops before each sync mark, so one that is there starts a chunk.
		holdsSync = holdsSync || bytes.HasPrefix(data, []byte(format.Sync))
		n, atHeader := s.plainBytes(left)
		switch {
		case atHeader:
			return s.badBody()
		case n == 0:
			return s.cutShort(s.current.Offset)
		}
		data = s.peek(n)[:n]
		_, _ = digest.Write(data)
		dst = dst[copy(dst, data):]
		s.discard(n)
	}
}

func (s *Scanner) badBody() error {
	damage := s.current.Damage(s.current.badSum())
	_ = s.skipDamage(damage.Start, damage.Reason)
	if missing := damage.End - s.offset; missing > 0 {
		damage.Reason += fmt.Sprintf(", and is short by %d of its bytes", missing)
	}
	damage.End = s.offset
	return damage
}

// judge turns the current record's malformation into damage.
func (s *Scanner) judge(err error) error {
	if !errors.Is(err, format.ErrMalformed) {
		return err
	}
	s.damaged = true
	return s.current.Damage(err.Error())
}

func (s *Scanner) checkEnd(body []byte) error {
	end, err := format.ParseEnd(body)
	// An end record that is out of place, with more after it, strayed in from
	// another archive.
	s.ended = end.Offset == s.current.Offset || len(s.peek(1)) == 0
	if err == nil && !s.damaged && !s.agrees(end, s.current.Offset) {
		err = fmt.Errorf("%w end record: it disagrees with the records before it", format.ErrMalformed)
	}
	return s.judge(err)
}
