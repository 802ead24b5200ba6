package frozen

import "encoding/binary"

// Each strand has an rANS coder whose value stays from minValue to just below
// minValue<<wordBits. All take their words from one stream.
const (
	maxStrands = 32
	minValue   = 1 << 24
	wordBits   = 16
	wordBytes  = wordBits / 8
	valueBytes = 5

	stepsPerReport = 1 << 12
)

// A cursor is where one strand stands. The assembly knows its layout.
type cursor struct {
	value uint64
	place uint64 // of its state in the table
}

// A walker decodes strands in step: one symbol of each in turn, so that each
// strand's next state is on its way from memory while the others work.
type walker struct {
	table   []byte
	words   []byte // those not yet read
	cursors []cursor
	stride  int // the length of a strand
}

// walk fills symbols from the payload, and returns what follows the walk in it.
func walk(t table, symbols []uint16, strandLength int, payload []byte, report func(part, whole int) error) ([]byte, error) {
	strands := (len(symbols)-1)/strandLength + 1
	if len(payload) < strands*valueBytes {
		return nil, errShortWalk
	}
	cursors := make([]cursor, strands)
	for i := range cursors {
		value := uint64(binary.LittleEndian.Uint32(payload)) | uint64(payload[4])<<32
		if value < minValue {
			return nil, corrupt("strand %d starts with a value that is too small", i)
		}
		cursors[i], payload = cursor{value, uint64(t.start)}, payload[valueBytes:]
	}
	w := walker{table: t.bytes, words: payload, cursors: cursors, stride: strandLength}
	lastLength := len(symbols) - (strands-1)*strandLength
	for done := 0; done < strandLength; {
		end := lastLength
		if done >= lastLength {
			end, w.cursors = strandLength, cursors[:strands-1]
		}
		steps := min(end-done, stepsPerReport)
		// The assembly checks no bounds, so it gets no more steps than the words are sure to last.
		if safe := len(w.words) / (wordBytes * len(w.cursors)); hasVectors && safe > 0 {
			steps = min(steps, safe)
			w.words = w.words[stepVector(&w.table[0], &w.words[0], w.cursors, &symbols[done], w.stride, steps):]
		} else if !w.step(symbols[done:], steps) {
			return nil, errShortWalk
		}
		done += steps
		if err := report(done, strandLength); err != nil {
			return nil, err
		}
	}
	for i, c := range cursors {
		if c.value != minValue {
			return nil, corrupt("strand %d does not end as it must", i)
		}
	}
	return w.words, nil
}

var errShortWalk = corrupt("the payload ends before the walk does")

// step decodes so many symbols of each strand, the first strand's into the start
// of symbols. It reports whether the words lasted.
func (w *walker) step(symbols []uint16, steps int) bool {
	table, words := w.table, w.words
	for step := range steps {
		for i := range w.cursors {
			c := &w.cursors[i]
			bar, slot := 4*int(c.place), uint16(c.value%totalSlots)
			lasts, edge := table[bar:], 0
			for binary.LittleEndian.Uint16(lasts[2+2*edge:]) < slot {
				edge++
			}
			bounds := binary.LittleEndian.Uint32(lasts[2*edge:])
			before, last := uint16(bounds), uint16(bounds>>16)
			target := target(binary.LittleEndian.Uint32(table[bar-4-4*edge:]))
			symbols[i*w.stride+step], c.place = target.symbol(), uint64(target.next())
			c.value = c.value>>slotBits*uint64(last-before) + uint64(slot-before-1)
			if c.value < minValue {
				if len(words) < wordBytes {
					return false
				}
				c.value, words = c.value<<wordBits|uint64(binary.LittleEndian.Uint16(words)), words[wordBytes:]
			}
		}
	}
	w.words = words
	return true
}
