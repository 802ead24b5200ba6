package antidict

import (
	"fmt"
	"strconv"
	"strings"
)

// AppendEscaped appends word to dst as a word list spells it: printable ASCII
// and the space as they are, the backslash as \\, and any other byte as \xHH.
func AppendEscaped(dst, word []byte) []byte {
	const hex = "0123456789abcdef"
	plain := 0
	for i, symbol := range word {
		if symbol-' ' <= '~'-' ' && symbol != '\\' {
			continue
		}
		dst, plain = append(dst, word[plain:i]...), i+1
		if symbol == '\\' {
			dst = append(dst, `\\`...)
		} else {
			dst = append(dst, '\\', 'x', hex[symbol>>4], hex[symbol&15])
		}
	}
	return append(dst, word[plain:]...)
}

// Unescape undoes [AppendEscaped]. It also takes \n, \r and \t, and bytes from
// 128 up as they are.
func Unescape(text string) (string, error) {
	word := make([]byte, 0, len(text))
	for rest := text; rest != ""; {
		symbol, length := rest[0], 1
		switch {
		case symbol < ' ' || symbol == 0x7f:
			return "", fmt.Errorf(`%s has a raw control character; write it as \x%02x`, quote(text), symbol)
		case symbol == '\\':
			symbol, length = readEscape(rest)
			if length == 0 {
				return "", fmt.Errorf(`bad escape after %s; the escapes are \\, \n, \r, \t and \xHH`, quote(string(word)))
			}
		}
		word, rest = append(word, symbol), rest[length:]
	}
	return string(word), nil
}

// readEscape returns the symbol that text starts with, and the length of its
// escape or 0 if that is malformed.
func readEscape(text string) (symbol byte, length int) {
	if len(text) >= 2 {
		if i := strings.IndexByte(`\nrt`, text[1]); i >= 0 {
			return "\\\n\r\t"[i], 2
		}
	}
	if len(text) >= 4 && text[1] == 'x' {
		if value, err := strconv.ParseUint(text[2:4], 16, 8); err == nil {
			return byte(value), 4
		}
	}
	return 0, 0
}

// quote makes a word fit for a message.
func quote(word string) string {
	const longest = 200
	if len(word) > longest {
		return fmt.Sprintf("%s... (%d symbols)", quote(word[:longest]), len(word))
	}
	return `"` + string(AppendEscaped(nil, []byte(word))) + `"`
}
