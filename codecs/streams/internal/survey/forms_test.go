package survey

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFormsAreFoundWhereTheyAre(t *testing.T) {
	type saved struct {
		form steps.Form
		data string
	}
	plain, crlf := strings.Repeat("one two\n", 500), strings.Repeat("\r\none two", 100)+"\r\n"
	wide := inUTF16(binary.LittleEndian, plain)
	// Read a byte later, and in the other order, this has as much ASCII but no spaces.
	russian := inUTF16(binary.BigEndian, strings.Repeat("\nодин два", 100)+"\n")
	japanese := inUTF16(binary.LittleEndian, "東京都の天気\n")
	for _, c := range []struct {
		name string
		find func([]byte) []steps.Piece
		want []saved // just one stands for finding nothing
	}{
		{"UTF-8 between UTF-16", UTF16, []saved{{steps.UTF16LE, wide}, {steps.AsIs, plain}, {steps.UTF16LE, wide}}},
		{"Russian after a byte", UTF16, []saved{{steps.AsIs, "x"}, {steps.UTF16BE, russian}, {steps.AsIs, "\x00"}}},
		{"Russian with a letter that reads as a space", UTF16, []saved{{steps.AsIs, "x"}, {steps.UTF16BE, inUTF16(binary.BigEndian, strings.Repeat(" он из СССР", 100)+" ")}, {steps.AsIs, "\x00"}}},
		{"a mark before UTF-16", UTF16, []saved{{steps.UTF16LE, "\xff\xfe" + wide}, {steps.AsIs, "\x00"}}},
		{"UTF-16 that would grow, though its end would not", UTF16, []saved{{steps.AsIs, strings.Repeat(japanese, 4000) + wide}}},
		{"a little UTF-16", UTF16, []saved{{steps.AsIs, wide[:300] + plain + plain + plain}}},
		{"small samples", UTF16, []saved{{steps.AsIs, inUTF16(binary.LittleEndian, strings.Repeat("\x01\x14 ;PLA", 100))}}},
		{"CR LF after LF", LineEnds, []saved{{steps.AsIs, plain}, {steps.CRLF, crlf}, {steps.AsIs, plain}}},
		{"CR CR LF after CR LF", LineEnds, []saved{{steps.CRLF, crlf}, {steps.AsIs, "x\r\r\n"}}},
		{"a little CR LF", LineEnds, []saved{{steps.AsIs, crlf[:300] + plain + plain + plain}}},
		{"binary records", LineEnds, []saved{{steps.AsIs, strings.Repeat("\r\x00\x01\x02", 500)}}},
	} {
		var data []byte
		var want []steps.Piece
		for _, s := range c.want {
			data, want = append(data, s.data...), append(want, steps.Piece{Form: s.form, Length: len(s.data)})
		}
		if len(want) == 1 {
			want = nil
		}
		if got := c.find(data); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", c.name, got, want)
		}
	}
}

// Reading it again at each probe would take quadratic time.
func TestTextAheadIsReadOnlyOnce(t *testing.T) {
	line := inUTF16(binary.BigEndian, "a б 🙂東\n")
	whole := []byte(strings.Repeat(line, 20))
	s := utf16Survey{data: slices.Clone(whole)}
	for start := 0; start < len(whole); start += len(line) {
		if got, want := s.readFrom(steps.UTF16BE, start), readUnits(steps.UTF16BE, whole[start:], false); got != want {
			t.Errorf("from %d: got %+v, want %+v", start, got, want)
		}
		clear(s.data[len(whole)-4:]) // a second reading would stop here
	}
}
