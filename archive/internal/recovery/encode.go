package recovery

import (
	"cmp"
	"context"

	"github.com/klauspost/reedsolomon"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// An encoder makes the recovery records of a group, a batch at a time. Each batch takes
// a pass over the codewords that it has rows of, so memory need not grow with the group.
type encoder struct {
	*strip
	read shardReader
	code reedsolomon.Encoder
	// The batch is the records from index start up to end. parity has their rows in
	// that order, and sums the checksums of their codewords' columns.
	start, end int
	parity     store
	sums       map[int][]uint32
	// spare takes the rows that are outside the batch.
	spare store
}

const (
	// recordMemory is what a record of a batch takes at most, with its codeword's checksums.
	recordMemory = format.Sector + 4*maxShards + 64
	// A batch has from 1 MiB to 1 GiB of parity.
	minBatch, maxBatch = 1 << 8, 1 << 18
)

// encode passes the group's recovery records to write, in order. The first has
// the given sequence number. It holds about memory bytes.
func encode(ctx context.Context, g format.Group, read shardReader, memory, sequence int64, write func(records.Sealed) error) (err error) {
	e := &encoder{strip: newStrip(g), read: read}
	defer e.free()
	if e.code, err = newCode(g); err != nil {
		return err
	}
	batch := int(min(max(minBatch, (memory-stripSize(g))/recordMemory), maxBatch))
	r := format.Recovery{Group: g}
	var body []byte
	for r.Index = range g.Codewords * g.Rows {
		if r.Index == e.end {
			e.start, e.end = e.end, e.end+min(batch, g.Codewords*g.Rows-e.end)
			if err := e.computeBatch(ctx); err != nil {
				return err
			}
		}
		e.fill(&r)
		body = r.Append(body[:0])
		sealed := records.Seal(format.KindRecovery, body)
		sealed.Header.Sequence = sequence + int64(r.Index)
		if err := write(sealed); err != nil {
			return err
		}
		r.Distance += int64(len(sealed.Header.Append(nil)) + len(body))
	}
	return nil
}

// fill gives a record of the batch its checksums and its parity.
func (e *encoder) fill(r *format.Recovery) {
	codeword, row := e.Place(r.Index)
	r.Sums, r.Parity = r.Sums[:0], e.parity.sector(r.Index-e.start)
	first, step := e.Summed(row)
	for column := first; column < e.Columns(); column += step {
		r.Sums = append(r.Sums, e.sums[codeword][column])
	}
}

func (e *encoder) computeBatch(ctx context.Context) error {
	e.sums = map[int][]uint32{}
	for index, end := e.start, min(e.end, e.start+e.Codewords); index < end; {
		first, _ := e.Place(index)
		count := min(e.width, end-index, e.Codewords-first)
		if err := cmp.Or(ctx.Err(), e.load(e.read, first, count)); err != nil {
			return err
		}
		for range count {
			if err := e.computeCodeword(index); err != nil {
				return err
			}
			index++
		}
	}
	return nil
}

// computeCodeword computes the record of that index, and the later ones of its codeword in the batch.
func (e *encoder) computeCodeword(index int) error {
	codeword, firstRow := e.Place(index)
	shards, sums := e.shards(codeword), make([]uint32, e.Columns())
	for column := range sums {
		sums[column] = shardSum(shards[column])
	}
	e.sums[codeword] = sums
	for row := range e.Rows {
		if at := index + (row-firstRow)*e.Codewords; row >= firstRow && at < e.end {
			shards[len(sums)+row] = e.parity.sector(at - e.start)
		} else {
			shards[len(sums)+row] = e.spare.sector(row)
		}
	}
	return e.code.Encode(shards)
}

func (e *encoder) free() {
	e.arena.Free()
	e.parity.free()
	e.spare.free()
}
