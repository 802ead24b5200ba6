package textfile

import (
	"errors"
	"slices"
	"testing"
)

func TestLines(t *testing.T) {
	want := []string{"é ", "", "b"}
	for name, text := range map[string]string{
		"Unix":                   "é \n\nb\n",
		"no last line end":       "é \n\nb",
		"Windows":                "\ufeffé \r\n\r\nb\r\n",
		"Windows twice":          "é \r\r\n\r\r\nb\r\r\n",
		"old Mac":                "é \r\rb\r",
		"DOS's end mark":         "é \r\n\r\nb\r\n\x1a",
		"joined files":           "\ufeffé \n\n\ufeffb\n",
		"UTF-16":                 "\xff\xfe\xe9\x00 \x00\n\x00\n\x00b\x00",
		"UTF-16 without a mark":  "\xe9\x00 \x00\n\x00\n\x00b\x00",
		"the same, in big order": "\x00\xe9\x00 \x00\n\x00\n\x00b",
		"UTF-32":                 "\xff\xfe\x00\x00\xe9\x00\x00\x00 \x00\x00\x00\n\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
	} {
		if got, err := Lines([]byte(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
	if _, err := Lines([]byte("a\x00b")); !errors.Is(err, ErrZeroBytes) {
		t.Errorf("a zero byte gives %v", err)
	}
}
