// Package recovery adds Reed-Solomon records to an archive as it is written, and
// rebuilds a damaged archive from them, as spec/recovery.md describes.
package recovery

import (
	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/reedsolomon"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

const (
	// maxShards is the most data and parity shards in a codeword over GF(2⁸).
	maxShards = 256
	// minRows lets even the smallest archive lose its first and last sectors.
	minRows = 3
)

// layOut chooses the longest codewords that have the given percentage of parity.
func layOut(start, length int64, percent float64) format.Group {
	g := format.Group{Start: start, Length: length}
	share := hundredths(percent)
	rows := max(minRows, maxShards*share/(10000+share))
	columns := min(maxShards-rows, rows*10000/max(1, share))
	g.Codewords = (g.Sectors() + columns - 1) / columns
	// Rounding up from a quarter keeps the cost of 5% under 6%.
	g.Rows = max(minRows, (g.Columns()*share+7499)/10000)
	return g
}

func newCode(g format.Group) (reedsolomon.Encoder, error) {
	return reedsolomon.New(g.Columns(), g.Rows,
		reedsolomon.WithCauchyMatrix(), reedsolomon.WithMaxGoroutines(1), reedsolomon.WithInversionCache(false))
}

func shardSum(shard []byte) uint32 {
	return uint32(xxhash.Sum64(shard))
}

// A store is a row of sectors that are all zero until written. It grows in
// chunks, so nothing is ever moved.
type store struct {
	arena  offheap.Arena
	chunks [][]byte
}

const chunkSectors = 512

func (s *store) sector(i int) []byte {
	for len(s.chunks) <= i/chunkSectors {
		s.chunks = append(s.chunks, offheap.Make[byte](&s.arena, chunkSectors*format.Sector))
	}
	return s.chunks[i/chunkSectors][i%chunkSectors*format.Sector:][:format.Sector:format.Sector]
}

func (s *store) writeAt(p []byte, offset int64) {
	for len(p) > 0 {
		n := copy(s.sector(int(offset / format.Sector))[offset%format.Sector:], p)
		p, offset = p[n:], offset+int64(n)
	}
}

// slices returns the stored bytes from start to end, in pieces.
func (s *store) slices(start, end int64) (pieces [][]byte) {
	const chunk = chunkSectors * format.Sector
	for start < end {
		piece := s.chunks[start/chunk][start%chunk:]
		piece = piece[:min(int64(len(piece)), end-start)]
		pieces, start = append(pieces, piece), start+int64(len(piece))
	}
	return pieces
}

func (s *store) free() {
	s.arena.Free()
	s.chunks = nil
}

// dataShards returns a codeword's shards, with room for its parity. Sector 0 of
// data is the first that the group touches.
func dataShards(g format.Group, data *store, codeword int) [][]byte {
	shards := make([][]byte, g.Columns()+g.Rows)
	for column := range g.Columns() {
		shards[column] = data.sector(column*g.Codewords + codeword)
	}
	return shards
}

// encode passes the group's recovery records to write, in order. The first has
// the given sequence number.
func encode(g format.Group, data *store, sequence int64, write func(records.Sealed) error) error {
	var parity store
	defer parity.free()
	sums, err := computeParity(g, data, &parity)
	if err != nil {
		return err
	}
	r := format.Recovery{Group: g}
	var body []byte
	for r.Index = range g.Codewords * g.Rows {
		codeword, row := g.Place(r.Index)
		r.Sums, r.Parity = r.Sums[:0], parity.sector(row*g.Codewords+codeword)
		first, step := g.Summed(row)
		for column := first; column < g.Columns(); column += step {
			r.Sums = append(r.Sums, sums[column*g.Codewords+codeword])
		}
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

// computeParity fills parity and returns the checksum of each data shard.
func computeParity(g format.Group, data, parity *store) ([]uint32, error) {
	code, err := newCode(g)
	if err != nil {
		return nil, err
	}
	sums := make([]uint32, g.Columns()*g.Codewords)
	for codeword := range g.Codewords {
		shards := dataShards(g, data, codeword)
		for column := range g.Columns() {
			sums[column*g.Codewords+codeword] = shardSum(shards[column])
		}
		for row := range g.Rows {
			shards[g.Columns()+row] = parity.sector(row*g.Codewords + codeword)
		}
		if err := code.Encode(shards); err != nil {
			return nil, err
		}
	}
	return sums, nil
}
