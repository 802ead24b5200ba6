// Package textfile reads the text files that users write, such as lists and keys, in
// the forms in which editors and shells save them.
package textfile

import (
	"bytes"
	"errors"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// ErrZeroBytes is the error for a file that is no text in any encoding that is known here.
var ErrZeroBytes = errors.New("it has zero bytes, so it is not text")

// Lines returns the lines of a file, without their ends. Empty ones are kept, so that
// the lines can be counted. UTF-16 and UTF-32 are decoded; any other bytes stay as they are.
func Lines(data []byte) ([]string, error) {
	return Split(data, '\n')
}

// Split is [Lines] for items that end in any separator. Only a newline has other forms.
func Split(data []byte, separator byte) (items []string, err error) {
	if wide := wideEncodingOf(data, separator); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	text := strings.TrimPrefix(string(data), byteOrderMark)
	if separator != 0 && strings.ContainsRune(text, 0) {
		return nil, ErrZeroBytes
	}
	if separator == '\n' {
		text = withNewlines(text)
	}
	end := string([]byte{separator})
	return strings.Split(strings.TrimSuffix(text, end), end), nil
}

// wideEncodingOf tells UTF-16 and UTF-32 by a byte-order mark, and UTF-16 by a newline too.
func wideEncodingOf(data []byte, separator byte) encoding.Encoding {
	newline := -1
	if separator == '\n' && len(data)%2 == 0 {
		newline = bytes.IndexByte(data, '\n')
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case newline > 0 && newline%2 == 0 && data[newline+1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case newline > 0 && newline%2 == 1 && data[newline-1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// withNewlines ends each line in a newline alone. It drops what joining files
// leaves: a byte-order mark at a line's start, and DOS's mark of the end.
func withNewlines(text string) string {
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	if strings.HasSuffix(text, "\n\x1a") {
		text = text[:len(text)-1]
	}
	// A file that was given Windows' line ends twice has two carriage returns.
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n").Replace(strings.TrimSuffix(text, "\n") + "\n")
	return strings.ReplaceAll(text, "\n"+byteOrderMark, "\n")
}
