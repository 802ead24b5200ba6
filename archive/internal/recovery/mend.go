package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/reedsolomon"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A mender restores the bytes of one group into data.
type mender struct {
	*foundGroup
	file *io.SectionReader
	data *store
	code reedsolomon.Encoder
	// places lists the shifts at which a sector may be found, the likeliest first.
	places  []int64
	rebuilt int64 // sectors
}

func (m *mender) mend(ctx context.Context) (err error) {
	if m.code, err = newCode(m.Group); err != nil {
		return err
	}
	for codeword := range m.Codewords {
		if err := cmp.Or(ctx.Err(), m.mendCodeword(codeword)); err != nil {
			return err
		}
	}
	return nil
}

func (m *mender) mendCodeword(codeword int) error {
	shards := dataShards(m.Group, m.data, codeword)
	sums, rows, err := m.readParity(codeword, shards[m.Columns():])
	if err != nil {
		return err
	}
	lost := 0
	for column := range m.Columns() {
		sum, known := sums[column]
		found, err := m.findSector(column*m.Codewords+codeword, sum, known)
		if err != nil {
			return err
		}
		if !found {
			shards[column] = shards[column][:0] // rebuilt in place
			lost++
		}
	}
	switch {
	case lost > rows:
		return fmt.Errorf("%w: from byte %d to %d, a set of sectors has lost %d, and its recovery records can rebuild %d",
			ErrUnrepairable, m.Start, m.Start+m.Length, lost, rows)
	case lost > 0:
		m.rebuilt += int64(lost)
		return m.code.ReconstructData(shards)
	}
	return nil
}

// readParity puts a codeword's surviving parity shards in their rows. It returns
// the checksums that came with them, by column, and how many there were.
func (m *mender) readParity(codeword int, parity [][]byte) (sums map[int]uint32, rows int, err error) {
	sums = map[int]uint32{}
	for _, record := range m.byCodeword[codeword] {
		body := make([]byte, record.Length)
		if err := records.ReadBody(m.file, record, body); err != nil {
			if _, damaged := errors.AsType[*records.DamageError](err); damaged {
				continue // a failing disk has lost it since the scan
			}
			return nil, 0, err
		}
		r, err := format.ParseRecovery(body)
		if err != nil {
			return nil, 0, err
		}
		_, row := m.Place(r.Index)
		if parity[row] == nil {
			parity[row] = r.Parity
			rows++
		}
		first, step := m.Summed(row)
		for i, sum := range r.Sums {
			sums[first+i*step] = sum
		}
	}
	return sums, rows, nil
}

// findSector reads the group's sector i into data and reports whether it is
// sound. One whose checksum is lost is taken on trust, for the records' own
// checksums are checked in the end.
func (m *mender) findSector(i int, sum uint32, known bool) (bool, error) {
	if i >= m.Sectors() {
		return true, nil
	}
	sector := m.data.sector(i)
	base := (m.Start/format.Sector + int64(i)) * format.Sector
	start, end := max(base, m.Start), min(base+format.Sector, m.Start+m.Length)
	for _, shift := range m.places {
		part := sector[start-base : end-base]
		clear(part)
		if start+shift >= 0 {
			if _, err := m.file.ReadAt(part, start+shift); err != nil && err != io.EOF {
				return false, err
			}
		}
		if !known || shardSum(sector) == sum {
			return true, nil
		}
	}
	return false, nil
}
