package recovery

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// hundredths returns a percentage as a whole number, so that all CPUs agree on what follows from it.
func hundredths(percent float64) int {
	return int(math.Round(percent * 100))
}

// guessPercent returns the likeliest percentage that gives a group its layout. For a
// small group many do. If none does, it is what the group's parity amounts to.
func guessPercent(g format.Group) float64 {
	const usual = 500
	fits := func(share int) bool {
		other := layOut(g.Start, g.Length, float64(share)/100)
		return other.Codewords == g.Codewords && other.Rows == g.Rows
	}
	for share := usual; share <= 100*100; share += usual {
		if fits(share) {
			return float64(share) / 100
		}
	}
	// Of the others the highest is taken, as too much parity does less harm than too little.
	for _, step := range [...]int{100, 10, 1} {
		for share := 100 * 100; share > 0; share -= step {
			if fits(share) {
				return float64(share) / 100
			}
		}
	}
	return min(100, 100*float64(g.Rows)/float64(g.Columns()))
}

// notePercent writes the percentage down, if the last group would not show it.
func (w *Writer) notePercent() error {
	share := max(1, hundredths(w.percent))
	if hundredths(guessPercent(layOut(w.start, w.end-w.start, w.percent))) == share {
		return nil
	}
	return w.out.Write(records.Seal(format.KindPercentage, binary.LittleEndian.AppendUint16(nil, uint16(share))))
}

// A Gauge tells from an archive's records the percentage of parity that it was written with.
type Gauge struct {
	Percent float64
	known   bool
}

// Take is shown the records in order, and calls read for those whose body it needs.
func (g *Gauge) Take(record records.Record, read func([]byte) error) error {
	if g.known || record.Kind != format.KindRecovery && (record.Kind != format.KindPercentage || record.Length != 2) {
		return nil
	}
	body := make([]byte, record.Length)
	if err := read(body); err != nil {
		return err
	}
	if record.Kind == format.KindPercentage {
		g.Percent, g.known = min(100, float64(binary.LittleEndian.Uint16(body))/100), true
	} else if r, err := format.ParseRecovery(body); err == nil && r.Final {
		g.Percent, g.known = guessPercent(r.Group), true
	}
	return nil
}

// Seek takes the records of a file from the one at offset, which must not come after
// the last group. It passes over damage, or stops at it.
func (g *Gauge) Seek(file *io.SectionReader, offset int64) error {
	for !g.known {
		record, err := records.ReadHeader(file, offset)
		if err == nil {
			err = g.Take(record, func(body []byte) error { return records.ReadBody(file, record, body) })
		}
		switch _, damaged := errors.AsType[*records.DamageError](err); {
		case errors.Is(err, format.ErrMalformed): // as there is after the end record
			return nil
		case err != nil && !damaged:
			return err
		}
		offset = record.End()
	}
	return nil
}
