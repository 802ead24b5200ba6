package antidict

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

const (
	fastaBreak = '\n'
	fastaSkip  = ' '
)

// fastaSymbols maps a byte of a sequence line to its base, fastaBreak or
// fastaSkip, or to 0 if no sequence has it.
var fastaSymbols = func() (table [256]byte) {
	for letter := byte('A'); letter <= 'Z'; letter++ {
		table[letter], table[letter-'A'+'a'] = fastaBreak, fastaBreak
	}
	for _, base := range []byte(DNA) {
		table[base], table[base-'A'+'a'] = base, base
	}
	for _, gap := range []byte("-.*?") {
		table[gap] = fastaBreak
	}
	// Sequences copied from GenBank are spaced and numbered. DOS ends a file with ^Z.
	for _, filler := range []byte(" \t\v\f\x1a0123456789") {
		table[filler] = fastaSkip
	}
	return table
}()

// ReadFASTA returns the sequences of a FASTA file as one text for [Find] with the
// alphabet [DNA]. Bases are in upper case. A line feed, which no word spans,
// stands between records and for each run of gaps or of letters outside ACGT.
//
// The file may have any line ends and widths, blank lines, comments that start
// with a semicolon, no header and a byte-order mark, and may be gzipped. An
// error names the line at fault. A file that is empty, or has neither a header
// nor a base, is an error too.
func ReadFASTA(r io.Reader) ([]byte, error) {
	var text []byte
	isEmpty, hasHeader := true, false
	err := eachLine(r, func(_ int, line []byte) error {
		line = bytes.TrimSpace(line)
		isEmpty = isEmpty && len(line) == 0
		switch {
		case len(line) == 0 || line[0] == ';':
			return nil
		case line[0] == '>':
			text, hasHeader = appendBreak(text), true
			return nil
		case line[0] == '@':
			return errors.New("this looks like FASTQ, not FASTA")
		}
		for i, c := range line {
			switch symbol := fastaSymbols[c]; symbol {
			case 0:
				return fmt.Errorf("%s cannot be part of a FASTA sequence", quote(string(line[i:i+1])))
			case fastaBreak:
				text = appendBreak(text)
			case fastaSkip:
			default:
				text = append(text, symbol)
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case isEmpty:
		return nil, errors.New("the FASTA file is empty")
	case !hasHeader && len(text) == 0:
		return nil, errors.New("this is not FASTA: it has no header and no base")
	}
	return bytes.TrimSuffix(text, []byte{fastaBreak}), nil
}

func appendBreak(text []byte) []byte {
	if len(text) == 0 || text[len(text)-1] == fastaBreak {
		return text
	}
	return append(text, fastaBreak)
}
