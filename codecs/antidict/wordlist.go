package antidict

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/antidictionary/dcar/internal/textfile"
)

// ReadWords reads an antidictionary with one word a line, spelled as
// [AppendEscaped] does, and returns its automaton as [NewAutomaton] does.
//
// Empty lines are skipped. Spaces are part of a word, unless an alphabet is
// given that has no space. The file may have any line ends and a byte-order
// mark, and may be gzipped. An error names the line at fault.
func ReadWords(r io.Reader, alphabet Alphabet) (*Automaton, error) {
	var words []string
	var numbers []int
	trim := alphabet != "" && !strings.Contains(string(alphabet), " ")
	err := eachLine(r, func(number int, line []byte) error {
		if trim {
			line = bytes.Trim(line, " \t")
		}
		word, err := Unescape(string(line))
		if word != "" {
			words, numbers = append(words, word), append(numbers, number)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	automaton, err := NewAutomaton(alphabet, words)
	if bad, ok := errors.AsType[*WordError](err); ok {
		return nil, textfile.LineError(numbers[bad.Index], err)
	}
	return automaton, err
}

// WriteTo writes the words as [ReadWords] reads them, in the order of [Words.All].
func (w *Words) WriteTo(out io.Writer) (written int64, err error) {
	const batch = 1 << 16
	var lines []byte
	flush := func() bool {
		var n int
		n, err = out.Write(lines)
		written, lines = written+int64(n), lines[:0]
		return err == nil
	}
	for word := range w.All() {
		lines = append(AppendEscaped(lines, word), '\n')
		if len(lines) >= batch && !flush() {
			return written, err
		}
	}
	flush()
	return written, err
}
