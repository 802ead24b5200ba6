package antidict

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/antidictionary/dcar/internal/textfile"
)

// A recordScanner splits FASTA or FASTQ into headers and pieces of sequence.
type recordScanner struct {
	lines *textfile.Reader
	// header is the line that ended the last sequence by starting a record, if one did.
	header []byte
	// unread is a piece of sequence that was met while looking for a header.
	unread      []byte
	hasRecord   bool
	isFASTQ     bool // the present record is
	length      int  // of a FASTQ record's sequence so far
	refuseFASTQ bool
}

// piece returns the next piece that is not blank. Its mark is its first byte if
// that starts a line, and otherwise 0.
func (s *recordScanner) piece() (piece []byte, mark byte, err error) {
	for {
		piece, isFirst, err := s.lines.Next()
		if err != nil {
			return nil, 0, err
		}
		piece = bytes.TrimSpace(piece)
		if len(piece) == 0 {
			continue
		}
		if isFirst {
			mark = piece[0]
		}
		return piece, mark, nil
	}
}

// uncommented is piece without comments. Of a header it gives only the first piece.
func (s *recordScanner) uncommented() (piece []byte, mark byte, err error) {
	for {
		if piece, mark, err = s.piece(); err != nil || mark != ';' && mark != '>' && mark != '@' && mark != '+' {
			return piece, mark, err
		}
		piece = bytes.Clone(piece)
		for s.lines.InLine && err == nil {
			_, _, err = s.lines.Next()
		}
		if err != nil || mark != ';' {
			return piece, mark, err
		}
	}
}

// nextRecord returns a header without its mark, or io.EOF. The last record's
// sequence must have been read to its end.
func (s *recordScanner) nextRecord() (string, error) {
	header := s.header
	s.header = nil
	if header == nil {
		piece, mark, err := s.uncommented()
		switch {
		case err != nil:
			return "", err
		case mark == '>' || mark == '@':
			header = piece
		case s.hasRecord:
			return "", s.errorf("want the @ that starts a FASTQ record")
		default: // bare sequence
			header, s.unread = []byte(">"), piece
		}
	}
	s.hasRecord, s.isFASTQ, s.length = true, header[0] == '@', 0
	if s.isFASTQ && s.refuseFASTQ {
		return "", s.errorf("this looks like FASTQ, not FASTA")
	}
	return string(bytes.TrimSpace(header[1:])), nil
}

// sequence returns the next piece of the record's sequence, or io.EOF. After that, call nextRecord.
func (s *recordScanner) sequence() ([]byte, error) {
	if piece := s.unread; piece != nil {
		s.unread = nil
		return piece, nil
	}
	piece, mark, err := s.uncommented()
	endsFASTA := isEOF(err) || mark == '>' || mark == '@'
	switch {
	case endsFASTA && s.isFASTQ:
		return nil, s.errorf("a FASTQ record ends before its + line")
	case endsFASTA:
		s.header = piece
		return nil, io.EOF
	case mark == '+' && s.isFASTQ && err == nil:
		return nil, s.skipQualities()
	}
	s.length += len(piece)
	return piece, err
}

// skipQualities goes by their number, since a line of them may start with any
// mark. It returns io.EOF if all is well.
func (s *recordScanner) skipQualities() error {
	count := 0
	for count < s.length {
		piece, _, err := s.piece()
		if isEOF(err) {
			return s.errorf("the file ends after %d of a FASTQ record's %d quality scores", count, s.length)
		} else if err != nil {
			return err
		}
		count += len(piece)
	}
	if count > s.length {
		return s.errorf("the quality scores of a FASTQ record do not match its %d letters in number", s.length)
	}
	return io.EOF
}

func (s *recordScanner) errorf(format string, args ...any) error {
	return textfile.LineError(s.lines.Line, fmt.Errorf(format, args...))
}

var errNoSequence = errors.New("this is not FASTA: it has no header and no base")

func (s *recordScanner) format() string {
	if s.isFASTQ {
		return "FASTQ"
	}
	return "FASTA"
}
