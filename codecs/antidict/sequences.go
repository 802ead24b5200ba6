package antidict

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/antidictionary/dcar/internal/textfile"
)

// ErrMixedAlphabets is wrapped by the error for a record that is clearly not of
// the alphabet that a [SequenceReader] told from the start of its input.
var ErrMixedAlphabets = errors.New("the records are of different kinds")

// ErrEmpty is the error for a file that has no record. A [SequenceReader] can go on
// to another file after it.
var ErrEmpty = errors.New("the FASTA file is empty")

// A SequenceReader reads the records of FASTA and FASTQ files as text for a
// [Finder]. Call Reset with each file, then Next for each record, and Read for
// that record's text. Letters come in upper case. A line feed, which no word
// spans, stands for each run of gaps or of letters outside the alphabet, and ends
// each record that has a symbol.
//
// A file may have any line ends and widths, blank lines, comments that start with
// a semicolon, no header and a byte-order mark, and may be gzipped. An error names
// the line at fault. A file that is empty, or has neither a header nor a symbol,
// is an error too. Memory does not grow with the length of a line or a record.
type SequenceReader struct {
	// Alphabet is the upper-case letters to keep. If it is empty, the first Reset
	// sets it to [DNA], [RNA] or [Protein] by the first 256 KiB of the file, and so
	// does the next as long as the files are empty.
	Alphabet Alphabet
	// Outside counts the letters outside the alphabet, in all records read to their end.
	Outside int64

	guessed   bool
	hadRecord bool // in any file
	classes   [256]byte
	records   recordScanner
	err       error

	// The present record.
	header     string
	headerLine int
	isOpen     bool // Read has yet to reach its end
	isBare     bool // it has no header
	afterBreak bool
	piece      []byte
	letters    composition
}

// The class of a byte in a sequence is one of these, or the symbol that it stands for.
const (
	illegal = iota
	filler
	gap
	outside
)

const sequenceBreak = '\n'

func classesFor(alphabet Alphabet) (classes [256]byte) {
	member := setOf(alphabet)
	for _, letter := range []byte(allLetters) {
		classes[letter] = outside
		if member[letter] {
			classes[letter] = letter
		}
		classes[letter-'A'+'a'] = classes[letter]
	}
	for _, c := range []byte("-.*?") {
		classes[c] = gap
	}
	// Sequences copied from GenBank are spaced and numbered. DOS ends a file with ^Z.
	for _, c := range []byte(" \t\v\f\x1a0123456789") {
		classes[c] = filler
	}
	return classes
}

// Reset starts on a file.
func (s *SequenceReader) Reset(r io.Reader) error {
	lines, err := newLineReader(r)
	s.err = err
	if err != nil {
		return err
	}
	if s.Alphabet == "" || s.guessed && !s.hadRecord {
		s.Alphabet, s.guessed = guessAlphabet(lines.Preview()), true
	}
	s.classes, s.records, s.isOpen = classesFor(s.Alphabet), recordScanner{lines: lines}, false
	return nil
}

// guessAlphabet stops at an error, which is either the cut or will be met again.
func guessAlphabet(start *textfile.Reader) Alphabet {
	records := recordScanner{lines: start}
	classes := classesFor(allLetters)
	var letters composition
	for {
		_, err := records.nextRecord()
		if err != nil {
			return letters.likeliest()
		}
		for err == nil {
			var piece []byte
			piece, err = records.sequence()
			for _, c := range piece {
				if classes[c] > outside {
					letters[c%32]++
				}
			}
		}
		if !isEOF(err) {
			return letters.likeliest()
		}
	}
}

// Next goes to the next record, and returns its header without the > or @. After
// the file's last record it returns [io.EOF].
func (s *SequenceReader) Next() (header string, err error) {
	if s.isOpen {
		_, s.err = io.Copy(io.Discard, s)
	}
	if s.err != nil {
		return "", s.err
	}
	if s.records.lines == nil {
		return "", io.EOF
	}
	s.header, s.err = s.records.nextRecord()
	if isEOF(s.err) && !s.records.hasRecord {
		s.err = ErrEmpty
	}
	s.hadRecord = s.hadRecord || s.records.hasRecord
	s.isOpen, s.isBare, s.afterBreak = s.err == nil, s.records.unread != nil, true
	s.headerLine, s.piece, s.letters = s.records.lines.Line, nil, composition{}
	return s.header, s.err
}

// Read reads the text of the present record, and returns [io.EOF] at its end.
func (s *SequenceReader) Read(p []byte) (n int, err error) {
	for s.isOpen && s.err == nil && n < len(p) {
		if len(s.piece) > 0 {
			n += s.translate(p[n:])
			continue
		}
		s.piece, s.err = s.records.sequence()
		if isEOF(s.err) {
			s.err = s.endRecord()
			if !s.afterBreak {
				p[n] = sequenceBreak
				n++
			}
		}
	}
	if s.err == nil && !s.isOpen {
		return n, io.EOF
	}
	return n, s.err
}

// translate moves as much of the piece as is sure to fit, and returns the number of bytes written.
func (s *SequenceReader) translate(p []byte) (n int) {
	piece := s.piece[:min(len(s.piece), len(p))]
	s.piece = s.piece[len(piece):]
	afterBreak := s.afterBreak
	for i, c := range piece {
		class := s.classes[c]
		if class >= outside {
			s.letters[c%32]++
		}
		switch {
		case class > outside:
			p[n], afterBreak = class, false
			n++
		case class == illegal, class == filler && s.records.isFASTQ:
			s.err = s.records.errorf("%s cannot be part of a %s sequence", quote(string(piece[i:i+1])), s.records.format())
			return n
		case class != filler && !afterBreak:
			p[n], afterBreak = sequenceBreak, true
			n++
		}
	}
	s.afterBreak = afterBreak
	return n
}

func (s *SequenceReader) endRecord() error {
	s.isOpen = false
	symbols := s.letters.of(s.Alphabet)
	s.Outside += s.letters.of(allLetters) - symbols
	if s.isBare && symbols == 0 && s.records.header == nil {
		return errNoSequence
	}
	if !s.guessed {
		return nil
	}
	if kind := s.letters.clearly(); kind != "" && kind != s.Alphabet {
		return textfile.LineError(s.headerLine, fmt.Errorf("%w: %s is %s, but the input was taken as %s",
			ErrMixedAlphabets, quote(s.header), kindName(kind), kindName(s.Alphabet)))
	}
	return nil
}

// ReadFASTA returns the sequences of a FASTA file as one text for [Find] with the
// alphabet [DNA]. A line feed stands between records. It reads as a
// [SequenceReader] does, which also takes RNA, protein and FASTQ.
func ReadFASTA(r io.Reader) ([]byte, error) {
	s := SequenceReader{Alphabet: DNA}
	err := s.Reset(r)
	s.records.refuseFASTQ = true
	var text bytes.Buffer
	for err == nil {
		if _, err = s.Next(); err == nil {
			_, err = text.ReadFrom(&s)
		}
	}
	if !isEOF(err) {
		return nil, err
	}
	return bytes.TrimSuffix(text.Bytes(), []byte{sequenceBreak}), nil
}
