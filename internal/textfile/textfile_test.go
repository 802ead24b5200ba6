package textfile

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestLines(t *testing.T) {
	want := []string{"é ", "", "b"}
	for name, text := range map[string]string{
		"Unix":                   "é \n\nb\n",
		"no last line end":       "é \n\nb",
		"Windows":                "\ufeffé \r\n\r\nb\r\n",
		"old Mac":                "é \r\rb\r",
		"DOS's end mark":         "é \r\n\r\nb\r\n\x1a",
		"joined files":           "\ufeffé \n\n\ufeffb\n",
		"UTF-16":                 "\xff\xfe\xe9\x00 \x00\n\x00\n\x00b\x00",
		"UTF-16 without a mark":  "\xe9\x00 \x00\n\x00\n\x00b\x00",
		"the same, in big order": "\x00\xe9\x00 \x00\n\x00\n\x00b",
		"the same, with CR":      "\x00\xe9\x00 \x00\r\x00\r\x00b",
		"UTF-32":                 "\xff\xfe\x00\x00\xe9\x00\x00\x00 \x00\x00\x00\n\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
	} {
		if got, err := Lines([]byte(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
		if got, err := Names(iotest.OneByteReader(strings.NewReader(text)), '\n'); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s, as names: %q, %v", name, got, err)
		}
	}
	if _, err := Lines([]byte("a\x00b")); !errors.Is(err, ErrZeroByte) {
		t.Errorf("a zero byte gives %v", err)
	}
}

func TestANameMayHoldACarriageReturn(t *testing.T) {
	if got, err := Names(strings.NewReader("a\rb\r\r\nc\n"), '\n'); err != nil || !slices.Equal(got, []string{"a\rb", "c"}) {
		t.Errorf("%q, %v", got, err)
	}
}

func TestALineMayBeLongerThanAPiece(t *testing.T) {
	long := strings.Repeat("x", 2*PieceSize+1)
	if lines, err := Lines([]byte(long + "\nshort")); err != nil || !slices.Equal(lines, []string{long, "short"}) {
		t.Errorf("got %d lines and %v", len(lines), err)
	}
}
