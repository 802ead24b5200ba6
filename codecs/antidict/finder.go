package antidict

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/internal/offheap"
)

// ErrTooLarge is wrapped by the error for a text that has more than [MaxText]
// symbols, or whose search does not fit in [Finder.Memory].
var ErrTooLarge = errors.New("the search is too large")

// A Finder finds the minimal forbidden words of the text that is written to it.
// Set its fields before the first Write, and end with one call of Find or Count.
//
// For [DNA] or [RNA] and a MaxLength from 1 to 16, it keeps only a bit for each
// possible word, so the text may be of any size: that is 3 MiB at length 12, and
// four times as much for each further symbol. Otherwise it keeps the text, and the
// search takes 14 bytes a symbol or more.
type Finder struct {
	Options
	// Memory, if above 0, refuses a search as soon as it is sure to need more bytes.
	Memory int64
	// Progress, if set, is told now and then what share of Find or Count is done, from 0 to 1.
	Progress func(share float64)

	text   []byte
	tables *wordTables // takes over from text when it is the cheaper
}

// Write adds to the text.
func (f *Finder) Write(text []byte) (int, error) {
	if err := f.prepareFor(int64(len(f.text)) + int64(len(text))); err != nil {
		return 0, err
	}
	if f.tables != nil {
		f.tables.add(text)
		return len(text), nil
	}
	if len(text) > cap(f.text)-len(f.text) { // append would grow it less, and leave more garbage
		f.text = slices.Grow(f.text, max(len(text), min(len(f.text), MaxText-len(f.text))))
	}
	f.text = append(f.text, text...)
	return len(text), nil
}

// prepareFor chooses between the text and the tables, and refuses what neither can hold.
func (f *Finder) prepareFor(symbols int64) error {
	if f.tables != nil {
		return nil
	}
	if len(f.text) == 0 || symbols == int64(len(f.text)) { // the first call and the last
		if err := f.check(); err != nil {
			return err
		}
	}
	if f.BothStrands {
		symbols = 2*symbols + 1
	}
	// The tables are the quicker, and take over once they need only about twice the index's memory.
	const tableBytesASymbol = 32
	if f.MaxLength > 0 && f.MaxLength <= maxTableLength && f.Alphabet.isBases() {
		size := tableBytes(f.MaxLength)
		err := f.allow(size)
		if err == nil && symbols > size/tableBytesASymbol {
			f.tables = newWordTables(f.Options)
			f.tables.add(f.text)
			f.text = nil
			return nil
		}
		if err != nil && peakIndexBytes*symbols > f.Memory {
			return err
		}
	}
	if symbols > MaxText {
		return fmt.Errorf("%w: it takes at most %d symbols", ErrTooLarge, MaxText)
	}
	return f.allow(peakIndexBytes * symbols)
}

func (f *Finder) allow(bytes int64) error {
	if f.Memory > 0 && bytes > f.Memory {
		return fmt.Errorf("%w: it needs more than the %d MiB of memory that it may use", ErrTooLarge, f.Memory>>20)
	}
	return nil
}

// Find returns the words.
func (f *Finder) Find(ctx context.Context) (*Words, error) {
	return f.search(ctx, func(x *index) (*Words, error) { return x.words(f.allow) })
}

// Count returns the number of words, which can take less memory than Find.
func (f *Finder) Count(ctx context.Context) (int64, error) {
	words, err := f.search(ctx, func(x *index) (*Words, error) {
		count, err := x.count()
		return &Words{count: count}, err
	})
	if err != nil {
		return 0, err
	}
	return words.count, nil
}

func (f *Finder) search(ctx context.Context, useIndex func(*index) (*Words, error)) (words *Words, err error) {
	report := func(percent float64) error {
		if f.Progress != nil {
			f.Progress(percent / 100)
		}
		return ctx.Err()
	}
	if err := f.prepareFor(int64(len(f.text))); err != nil {
		return nil, err
	}
	if f.tables != nil {
		words, err = f.tables.words(report)
	} else {
		var arena offheap.Arena
		defer arena.Free()
		var x *index
		if x, err = newIndex(&arena, f.text, f.Options, report); err == nil {
			words, err = useIndex(x)
		}
	}
	if err == nil {
		err = report(100)
	}
	if err != nil {
		return nil, err
	}
	return words, nil
}
