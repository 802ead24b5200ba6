package streams

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/codectest"
)

// withText is the codec under its second number, with a name so that codectest can find it.
type withText struct{ codec }

type textEncoder struct{ *encoder }

func init() { codecs.Register(withText{codec{numberWithText}}) }

func (withText) Info() codecs.Info {
	return codecs.Info{Number: codecs.FirstThirdParty, Name: "with-text"}
}

func (c withText) NewEncoder(settings ...codecs.Setting) (codecs.Encoder, error) {
	e, err := c.codec.NewEncoder(settings...)
	if err != nil {
		return nil, err
	}
	return textEncoder{e.(*encoder)}, nil
}

func (e textEncoder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	block, _, err := e.EncodeNumbered(ctx, src, progress)
	return block, err
}

func FuzzDecodeWithText(f *testing.F) {
	text := cities(20, "Zürich", "🙂")
	block, _ := encodeNumbered(f, inUTF16(binary.LittleEndian, strings.ReplaceAll(text, "\n", "\r\n")))
	f.Add(block.Params, block.Antidictionary, block.Payload, uint16(2*len(utf16.Encode([]rune(text)))+2*20))
	codectest.Fuzz(f, "with-text:code=quick")
}

func cities(rows int, names ...string) string {
	random := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	for row := range rows {
		fmt.Fprintf(&table, "%d\t%d\t%s\n", 100_000+row, random.IntN(500), names[random.IntN(len(names))])
	}
	return table.String()
}

func inUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

// encodeNumbered returns the block for src and its number, and checks that it decodes under that.
func encodeNumbered(tb testing.TB, src []byte) (codecs.Block, codecs.Number) {
	tb.Helper()
	_, e, err := codecs.Parse("streams:code=quick")
	if err != nil {
		tb.Fatal(err)
	}
	block, number, err := e.(*encoder).EncodeNumbered(tb.Context(), src, nil)
	if err != nil {
		tb.Fatal(err)
	}
	got := make([]byte, len(src))
	if err := innerCodec(number).Decode(tb.Context(), got, block, nil); err != nil || !bytes.Equal(got, src) {
		tb.Fatalf("%d bytes do not come back: %v", len(src), err)
	}
	return block, number
}

func TestSavedTextCostsWhatCleanTextDoes(t *testing.T) {
	le, be := binary.LittleEndian, binary.BigEndian
	// The first is long enough to be split into columns.
	for _, text := range []string{cities(2200, "Paris", "Zürich", "€", "🙂"), cities(1200, "Москва", "Тверь", "東京")} {
		clean, _ := encodeNumbered(t, []byte(text))
		crlf, half := strings.ReplaceAll(text, "\n", "\r\n"), len(text)/2+strings.IndexByte(text[len(text)/2:], '\n')
		for name, src := range map[string][]byte{
			"CR":                        []byte(strings.ReplaceAll(text, "\n", "\r")),
			"CR LF, with one LF":        []byte(strings.Replace(crlf, "100500\t", "\n100500\t", 1)),
			"CR, and then CR LF":        []byte(strings.ReplaceAll(text[:half], "\n", "\r") + strings.ReplaceAll(text[half:], "\n", "\r\n")),
			"UTF-16LE, a mark and CRLF": inUTF16(le, "\ufeff"+crlf),
			"UTF-16BE":                  inUTF16(be, text),
			"UTF-16BE, cut in a unit":   inUTF16(be, text)[1:],
			"both orders":               slices.Concat(inUTF16(le, text[:half]), inUTF16(be, text[half:])),
			"UTF-8 and then UTF-16":     slices.Concat([]byte(text[:half]), inUTF16(le, text[half:])),
			"UTF-16 and then UTF-8":     slices.Concat(inUTF16(le, text[:half]), []byte(text[half:])),
			"half of a pair":            slices.Concat(inUTF16(le, text[:half]), []byte{0x3D, 0xD8}, inUTF16(le, text[half:])),
		} {
			block, number := encodeNumbered(t, src)
			if number != 7 || block.Size() > clean.Size()*103/100 {
				t.Errorf("%s: codec %d takes %d bytes, and the clean text %d", name, number, block.Size(), clean.Size())
			}
			if _, err := innerCodec(Number).DecodeMemory(block, len(src)); !errors.Is(err, codecs.ErrCorrupt) {
				t.Errorf("%s: under the first number the block gives %v", name, err)
			}
		}
	}
}

func TestOtherBlocksKeepTheFirstNumber(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var noise, samples []byte
	for range 20_000 {
		noise = append(noise, byte(random.Uint32()))
		samples = binary.LittleEndian.AppendUint16(samples, uint16(1+random.IntN(300)))
	}
	text := cities(1000, "Paris")
	for name, src := range map[string][]byte{
		"nothing": nil, "text": []byte(text), "noise": noise, "samples": samples,
		"a little CR LF":            []byte(strings.Replace(text, "\n", "\r\n", 25)),
		"CR LF on every third line": []byte(strings.Repeat("one\ntwo\nthree\r\n", 100)),
		// The second release is to go on reading most text with CR LF, which is common.
		"CR LF on long lines":    []byte(strings.ReplaceAll(text, "\n", " is the capital of France\r\n")),
		"CR CR LF":               []byte(strings.ReplaceAll(text, "\n", "\r\r\n")),
		"UTF-16 that would grow": inUTF16(binary.LittleEndian, strings.Repeat("東京都の天気\n", 500)),
	} {
		if _, number := encodeNumbered(t, src); number != 5 {
			t.Errorf("%s has codec %d", name, number)
		}
	}
	// A caller of Encode knows of no other number.
	encode(t, "streams:code=quick", inUTF16(binary.LittleEndian, text))
}
