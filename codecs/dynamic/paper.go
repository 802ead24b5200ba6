package dynamic

import (
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format/omega"
)

// paperEncoder sends I and R as ω* words (spec/dynamic.md, "The paper coder").
type paperEncoder struct {
	words    omega.Writer
	interval uint64 // symbols since the last Case 0
	passed   int    // ranks before the ones now on offer
}

func (e *paperEncoder) isNew(_ *tree, isNew bool) bool {
	e.interval++
	if isNew {
		e.words.Write(e.interval)
		e.interval, e.passed = 0, 0
	}
	return isNew
}

func (e *paperEncoder) pick(candidates []cell, _ uint32, symbol byte) int {
	i := find(candidates, symbol)
	if i < 0 {
		e.passed += len(candidates)
		return -1
	}
	return e.pickUnseen(i, len(candidates))
}

func (e *paperEncoder) pickUnseen(index, _ int) int {
	e.words.Write(uint64(e.passed + index + 1))
	return index
}

// finish ends the words with an interval that reaches just past the text.
func (e *paperEncoder) finish() []byte {
	e.words.Write(e.interval + 1)
	return e.words.Bytes()
}

// paperDecoder reads what paperEncoder wrote.
type paperDecoder struct {
	words    *omega.Reader
	interval uint64 // symbols up to and including the next Case 0
	rank     int    // counted from the first rank now on offer
}

// newPaperDecoder checks the words at the front of the payload for n symbols,
// and returns their decoder and the range-coded stream that follows them.
func newPaperDecoder(payload []byte, n int) (*paperDecoder, []byte, error) {
	words := omega.NewReader(payload)
	for left := uint64(n) + 1; ; {
		interval, err := words.Read()
		if err != nil || interval > left {
			return nil, nil, fmt.Errorf("%w: the intervals do not add up to the block's length", codecs.ErrCorrupt)
		}
		left -= interval
		if left == 0 {
			break
		}
		if rank, err := words.Read(); err != nil || rank > symbols {
			return nil, nil, fmt.Errorf("%w: a rank is missing or above %d", codecs.ErrCorrupt, symbols)
		}
	}
	stream, zeroPadded := words.Rest()
	if !zeroPadded {
		return nil, nil, fmt.Errorf("%w: bits are set after the last interval", codecs.ErrCorrupt)
	}
	d := &paperDecoder{words: omega.NewReader(payload)}
	d.interval = d.read()
	return d, stream, nil
}

func (d *paperDecoder) read() uint64 {
	word, _ := d.words.Read() // newPaperDecoder has read every word once
	return word
}

func (d *paperDecoder) isNew(*tree, bool) bool {
	d.interval--
	if d.interval > 0 {
		return false
	}
	d.rank = int(d.read())
	d.interval = d.read()
	return true
}

func (d *paperDecoder) pick(candidates []cell, _ uint32, _ byte) int {
	return d.pickUnseen(0, len(candidates))
}

func (d *paperDecoder) pickUnseen(_, n int) int {
	if d.rank > n {
		d.rank -= n
		return -1
	}
	return d.rank - 1
}
