package recovery

import (
	"encoding/binary"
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
	for _, step := range [...]int{usual, 100, 10, 1} {
		for share := step; share <= 100*100; share += step {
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

// Percent returns the percentage of parity that an archive was written with, or 0.
// It reads the records from the one at offset, which must not come after the last group.
func Percent(file *io.SectionReader, offset int64) (float64, error) {
	for {
		record, err := records.ReadHeader(file, offset)
		if err != nil || record.Kind == format.KindEnd {
			return 0, err
		}
		if offset = record.End(); record.Kind != format.KindRecovery && (record.Kind != format.KindPercentage || record.Length != 2) {
			continue
		}
		body := make([]byte, record.Length)
		if err := records.ReadBody(file, record, body); err != nil {
			return 0, err
		}
		if record.Kind == format.KindPercentage {
			return min(100, float64(binary.LittleEndian.Uint16(body))/100), nil
		}
		if r, err := format.ParseRecovery(body); err == nil && r.Final {
			return guessPercent(r.Group), nil
		}
	}
}
