// Package recovery adds Reed-Solomon records to an archive as it is written, and
// rebuilds a damaged archive from them, as spec/recovery.md describes.
package recovery

import (
	"io"

	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/reedsolomon"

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

// newCode keeps each matrix that it inverts, since a burst erases the same columns of many codewords.
func newCode(g format.Group) (reedsolomon.Encoder, error) {
	return reedsolomon.New(g.Columns(), g.Rows, reedsolomon.WithCauchyMatrix(), reedsolomon.WithMaxGoroutines(1))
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

// ReadAt reads zeros where nothing has been written.
func (s *store) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		at := offset + int64(n)
		n += copy(p[n:], s.sector(int(at / format.Sector))[at%format.Sector:])
	}
	return n, nil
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

// A shardReader fills dst with whole shards of a group, from the one numbered first.
type shardReader func(dst []byte, first int) error

// shardsIn reads a group from r, in which its bytes lie shift bytes on from their offsets
// in the archive. What r lacks reads as zeros.
func shardsIn(g format.Group, r io.ReaderAt, shift int64) shardReader {
	return func(dst []byte, first int) error {
		clear(dst)
		base := (g.Start/format.Sector + int64(first)) * format.Sector
		start, end := max(base, g.Start, -shift), min(base+int64(len(dst)), g.Start+g.Length)
		if start >= end {
			return nil
		}
		if _, err := r.ReadAt(dst[start-base:end-base], start+shift); err != io.EOF {
			return err
		}
		return nil
	}
}

// A strip holds the data shards of some codewords in a row. Theirs are neighbours in
// each column, so a large group is read in pieces that suit a disk, and never held whole.
type strip struct {
	format.Group
	arena offheap.Arena
	data  []byte
	// width is the most codewords that it holds, and first the one with which it starts.
	width, first int
}

func stripWidth(g format.Group) int { return min(max(1, g.Codewords/64), 64) }

func stripSize(g format.Group) int64 { return int64(stripWidth(g) * g.Columns() * format.Sector) }

func newStrip(g format.Group) *strip {
	s := &strip{Group: g, width: stripWidth(g)}
	s.data = offheap.Make[byte](&s.arena, int(stripSize(g)))
	return s
}

func (s *strip) load(read shardReader, first, count int) error {
	s.first = first
	for column := range s.Columns() {
		if err := read(s.data[column*s.width*format.Sector:][:count*format.Sector], column*s.Codewords+first); err != nil {
			return err
		}
	}
	return nil
}

// shards returns the data shards of a codeword that is loaded, with room in the list for its parity.
func (s *strip) shards(codeword int) [][]byte {
	shards := make([][]byte, s.Columns()+s.Rows)
	for column := range s.Columns() {
		shards[column] = s.data[(column*s.width+codeword-s.first)*format.Sector:][:format.Sector:format.Sector]
	}
	return shards
}
