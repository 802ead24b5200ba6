package textfile

import (
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/antidictionary/dcar/internal/peek"
)

// decoded returns r, as UTF-8 if it is in a wide encoding.
func decoded(r io.Reader, hasLines bool) io.Reader {
	const headSize = 4096
	r = &peek.Sticky{Reader: r}
	head, _ := io.ReadAll(io.LimitReader(r, headSize)) // an error is met again in its turn
	r = io.MultiReader(bytes.NewReader(head), r)
	if wide := wideEncodingOf(head, hasLines); wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	return r
}

// wideEncodingOf tells UTF-16 and UTF-32 by a byte-order mark, and UTF-16 by a line's end too.
func wideEncodingOf(head []byte, hasLines bool) encoding.Encoding {
	newline := -1
	if hasLines && len(head)%2 == 0 {
		newline = bytes.IndexByte(head, '\n')
		if newline < 0 {
			newline = bytes.IndexByte(head, '\r')
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case newline > 0 && newline%2 == 0 && head[newline+1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case newline > 0 && newline%2 == 1 && head[newline-1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// lineFeeds turns each CR LF and each CR into LF.
type lineFeeds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, c := range p[:n] {
		if c != '\n' || !l.afterCR {
			p[kept] = c
			if c == '\r' {
				p[kept] = '\n'
			}
			kept++
		}
		l.afterCR = c == '\r'
	}
	return kept, err
}
