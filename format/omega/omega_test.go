package omega_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/format/omega"
)

// word spells out Elias's definition.
func word(n uint64) string {
	w := "0"
	for n > 1 {
		digits := strconv.FormatUint(n, 2)
		w, n = digits+w, uint64(len(digits)-1)
	}
	return w
}

func bitString(data []byte) string {
	var b strings.Builder
	for _, c := range data {
		fmt.Fprintf(&b, "%08b", c)
	}
	return b.String()
}

func TestKnownWords(t *testing.T) {
	for n, want := range map[uint64]string{
		1: "0", 2: "100", 3: "110", 4: "101000", 7: "101110", 8: "1110000", 16: "10100100000",
		100: "1011011001000", 1_000_000: "1010010011111101000010010000000",
	} {
		var w omega.Writer
		w.Write(n)
		if got := bitString(w.Bytes())[:omega.Len(n)]; got != want {
			t.Errorf("%d is %s, want %s", n, got, want)
		}
	}
}

func TestDefinitionAndBound(t *testing.T) {
	numbers := []uint64{math.MaxUint64}
	for shift := range 64 {
		numbers = append(numbers, 1<<shift, 1<<shift+1, 2<<shift-1, uint64(shift)*37+1)
	}
	var w omega.Writer
	var want strings.Builder
	for _, n := range numbers {
		w.Write(n)
		want.WriteString(word(n))
		log := math.Log2(float64(n))
		if length := omega.Len(n); length != len(word(n)) || n > 1 && float64(length) > log+2*math.Log2(log)+7 {
			t.Errorf("Len(%d) = %d", n, length)
		}
	}
	if got := bitString(w.Bytes()); strings.TrimRight(got, "0") != strings.TrimRight(want.String(), "0") {
		t.Fatal("the words are not those of the definition")
	}
	r := omega.NewReader(append(w.Bytes(), 42))
	for _, n := range numbers {
		if got, err := r.Read(); got != n || err != nil {
			t.Fatalf("read %d, %v; want %d", got, err, n)
		}
	}
	if rest, padded := r.Rest(); !padded || !bytes.Equal(rest, []byte{42}) {
		t.Errorf("Rest() = %v, %v", rest, padded)
	}
}

func TestBadWords(t *testing.T) {
	if _, err := omega.NewReader([]byte{0xA4}).Read(); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a cut word gives %v", err)
	}
	if _, err := omega.NewReader(bytes.Repeat([]byte{0xFF}, 20)).Read(); !errors.Is(err, omega.ErrOverflow) {
		t.Errorf("an endless word gives %v", err)
	}
}

// The code is complete and each number has one word, so whatever is read must be
// written back as the same bits.
func FuzzRead(f *testing.F) {
	f.Add([]byte{0x00, 0xA4, 0x10})
	f.Add(bytes.Repeat([]byte{0xAF, 0xFF}, 9))
	f.Fuzz(func(t *testing.T, data []byte) {
		var w omega.Writer
		length := 0
		for r := omega.NewReader(data); ; {
			n, err := r.Read()
			if err != nil {
				break
			}
			w.Write(n)
			length += omega.Len(n)
		}
		if got, want := bitString(w.Bytes())[:length], bitString(data)[:length]; got != want {
			t.Errorf("read %s, wrote %s", want, got)
		}
	})
}

func Example() {
	var w omega.Writer
	w.Write(1)
	w.Write(17)
	fmt.Printf("%08b\n", w.Bytes())

	r := omega.NewReader(w.Bytes())
	first, _ := r.Read()
	second, _ := r.Read()
	fmt.Println(first, second)
	// Output:
	// [01010010 00100000]
	// 1 17
}

func TestZeroHasNoWord(t *testing.T) {
	defer func() {
		if message, _ := recover().(string); !strings.Contains(message, "no word") {
			t.Errorf("the panic is %q", message)
		}
	}()
	new(omega.Writer).Write(0)
}
