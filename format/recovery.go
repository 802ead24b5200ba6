package format

import (
	"encoding/binary"
	"math"
)

// Sector is the size of a Reed-Solomon shard, and of the unit in which disks fail.
const Sector = 4096

// MaxGroup is the most bytes in a [Group].
const MaxGroup = 1 << 42

// A Group is a run of an archive's bytes that the recovery records right after it
// protect, as spec/recovery.md describes.
type Group struct {
	Start, Length int64
	// Codewords is how many Reed-Solomon codewords the group's sectors are dealt
	// among, and Rows is how many parity shards each of them has.
	Codewords, Rows int
	// Final says that the end record follows the group's recovery records.
	Final bool
}

// Sectors returns the number of the archive's sectors that the group touches.
func (g Group) Sectors() int {
	return int((g.Start%Sector + g.Length + Sector - 1) / Sector)
}

// Columns returns the number of data shards in each codeword.
func (g Group) Columns() int {
	return (g.Sectors() + g.Codewords - 1) / g.Codewords
}

// Place returns which parity shard the group's recovery record of that index holds.
func (g Group) Place(index int) (codeword, row int) {
	return (g.Sectors() + index) % g.Codewords, index / g.Codewords
}

// Summed returns the columns whose checksums go with a row: first, and each
// step-th after it.
func (g Group) Summed(row int) (first, step int) {
	if g.Rows < 8 {
		return 0, 1
	}
	return row % 2, 2
}

// A Recovery is the body of a recovery record.
type Recovery struct {
	Group
	// Index counts the group's recovery records before this one, and Distance
	// their bytes.
	Index    int
	Distance int64
	// Sums holds the low 32 bits of the XXH64 of some of the codeword's data shards.
	Sums []uint32
	// Parity has [Sector] bytes.
	Parity []byte
}

// Append appends the body's bytes to dst.
func (r Recovery) Append(dst []byte) []byte {
	var final int64
	if r.Final {
		final = 1
	}
	dst = appendNumbers(dst, r.Start, r.Length, int64(r.Codewords), int64(r.Rows), final, int64(r.Index), r.Distance)
	for _, sum := range r.Sums {
		dst = binary.LittleEndian.AppendUint32(dst, sum)
	}
	return append(dst, r.Parity...)
}

// ParseRecovery parses an unmasked body. The result's Parity points into it.
func ParseRecovery(body []byte) (Recovery, error) {
	const maxShards = 256
	f := fields{what: "recovery record", rest: body}
	var r Recovery
	r.Start, r.Length = f.upTo(MaxFileSize), f.upTo(MaxGroup)
	r.Codewords, r.Rows, r.Final = int(f.upTo(int64(r.Sectors()))), int(f.upTo(maxShards)), f.upTo(1) == 1
	r.Index, r.Distance = int(f.upTo(int64(r.Codewords)*int64(r.Rows)-1)), f.upTo(MaxFileSize)
	if f.err != nil || r.Length == 0 || r.Index < 0 || r.Index > math.MaxInt-r.Sectors() || r.Columns()+r.Rows > maxShards || r.Rows > r.Columns()+3 {
		return Recovery{}, malformed(f.what)
	}
	_, row := r.Place(r.Index)
	first, step := r.Summed(row)
	for column := first; column < r.Columns(); column += step {
		if sum := f.bytes(4); f.err == nil {
			r.Sums = append(r.Sums, binary.LittleEndian.Uint32(sum))
		}
	}
	r.Parity = f.remainder()
	if len(r.Parity) != Sector {
		f.fail(nil)
	}
	return r, f.err
}
