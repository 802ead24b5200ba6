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
	"github.com/antidictionary/dcar/internal/spill"
)

// A mender restores one group. It keeps only the sectors that it rebuilds, and notes
// where in the file the others are.
type mender struct {
	*foundGroup
	file *io.SectionReader
	// places lists the shifts at which a sector may be found, the likeliest first.
	places  []int64
	sectors []mendedSector
	rebuilt *spill.Buffer
}

type mendedSector struct {
	// place is an index of places. If it is negative, ^place counts the sectors that were rebuilt before.
	place int32
	sum   uint32
}

const mendedSectorSize = 8

var errUnsteady = errors.New("the archive gives other bytes each time that it is read; copy it first")

func (m *mender) mend(ctx context.Context) error {
	m.sectors = make([]mendedSector, m.Columns()*m.Codewords)
	s := newStrip(m.Group)
	defer s.arena.Free()
	for first := 0; first < m.Codewords; first += s.width {
		count := min(s.width, m.Codewords-first)
		code, err := newCode(m.Group) // a new one drops the matrices of the strip before
		if err := cmp.Or(err, ctx.Err(), s.load(m.shardsAt(0), first, count)); err != nil {
			return err
		}
		for codeword := first; codeword < first+count; codeword++ {
			if err := m.mendCodeword(code, codeword, s.shards(codeword)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *mender) shardsAt(place int) shardReader { return shardsIn(m.Group, m.file, m.places[place]) }

// mendCodeword is given the shards as they are at the likeliest place.
func (m *mender) mendCodeword(code reedsolomon.Encoder, codeword int, shards [][]byte) error {
	sums, rows, err := m.readParity(codeword, shards[m.Columns():])
	if err != nil {
		return err
	}
	var lost []int
	for column := range m.Columns() {
		sum, known := sums[column]
		found, err := m.findSector(column*m.Codewords+codeword, shards[column], sum, known)
		if err != nil {
			return err
		}
		if !found {
			shards[column], lost = shards[column][:0], append(lost, column) // rebuilt in place
		}
	}
	if len(lost) > rows {
		return fmt.Errorf("%w: from byte %d to %d, a set of sectors has lost %d, and its recovery records can rebuild %d",
			ErrUnrepairable, m.Start, m.Start+m.Length, len(lost), rows)
	}
	if err := code.ReconstructData(shards); err != nil {
		return err
	}
	for _, column := range lost {
		offset, err := m.rebuilt.Append(shards[column])
		if err != nil {
			return fmt.Errorf("keeping the rebuilt sectors: %w", err)
		}
		m.sectors[column*m.Codewords+codeword] = mendedSector{^int32(offset / format.Sector), shardSum(shards[column])}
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

// findSector tries the places for the group's sector i, and reports whether shard is then
// sound. One whose checksum is lost is taken on trust, for the records' own
// checksums are checked in the end.
func (m *mender) findSector(i int, shard []byte, sum uint32, known bool) (bool, error) {
	for place := range m.places {
		if place > 0 {
			if err := m.shardsAt(place)(shard, i); err != nil {
				return false, err
			}
		}
		if actual := shardSum(shard); !known || actual == sum || i >= m.Sectors() {
			m.sectors[i] = mendedSector{int32(place), actual}
			return true, nil
		}
	}
	return false, nil
}

// read is the [shardReader] of the mended group.
func (m *mender) read(dst []byte, first int) (err error) {
	for sectors := m.sectors[first:][:len(dst)/format.Sector]; len(sectors) > 0; {
		place, n := sectors[0].place, 1
		if place < 0 {
			_, err = m.rebuilt.ReadAt(dst[:format.Sector], int64(^place)*format.Sector)
		} else {
			for n < len(sectors) && sectors[n].place == place {
				n++
			}
			err = m.shardsAt(int(place))(dst[:n*format.Sector], first)
		}
		if err != nil {
			return err
		}
		for _, sector := range sectors[:n] {
			if shardSum(dst[:format.Sector]) != sector.sum {
				return errUnsteady
			}
			dst = dst[format.Sector:]
		}
		sectors, first = sectors[n:], first+n
	}
	return nil
}

// emitData passes emit the group's bytes, in pieces.
func (m *mender) emitData(ctx context.Context, emit func(...[]byte) error) error {
	const step = 256
	buffer := make([]byte, min(step, m.Sectors())*format.Sector)
	lead, left := m.Start%format.Sector, m.Length
	for first := 0; left > 0; first += step {
		piece := buffer[:min(step, m.Sectors()-first)*format.Sector]
		if err := cmp.Or(ctx.Err(), m.read(piece, first)); err != nil {
			return err
		}
		piece = piece[lead:min(int64(len(piece)), lead+left)]
		if err := emit(piece); err != nil {
			return err
		}
		lead, left = 0, left-int64(len(piece))
	}
	return nil
}
