package main

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// largeSizes have numbers that do not fit the types which a decoder might choose for them.
func largeSizes() []scenario {
	const past32Bits = 1<<32 + 5
	first := text("long", "one ").withHoles(hole(4, past32Bits)).continuing()
	return slices.Concat([]scenario{
		valid("size-pieces-past-4gib", "A file whose second piece starts past 4 GiB.", func(d *draft) { d.addAroundHole(first, "two") }).slowly(),
		valid("size-withdrawn-past-32gib", "Pieces that start past 32 GiB, in catalogs of both types, of a file that is then withdrawn.", func(d *draft) {
			d.add(text("gone", "one ").withHoles(hole(4, 1<<35)).continuing())
			d.link(nil, text("gone", "").from(1<<35+4).referring("", refer(0, zerosSource, 0, past32Bits)).continuing())
			d.add(text("gone", "").from(1<<35 + 4 + past32Bits).continuing())
			d.add(withdrawn("gone"), hello())
		}),
		valid("size-most-rows", "A table has 65,536 rows: one folder many times, and then a file.", func(d *draft) {
			d.add(append(slices.Repeat([]item{folder("d")}, format.MaxEntries-1), hello())...)
		}).withCodedTable().slowly(),
	}, under("format.md#7-entries",
		invalid("chain-gap-4gib", "A piece starts 2³² bytes after the end of the one before.", func(d *draft) {
			d.add(text("a", "12").continuing())
			d.add(text("a", "34").from(1<<32 + 2).withoutSum())
		})))
}

func (s scenario) slowly() scenario {
	s.slow = true
	return s
}

// addAroundHole adds a piece that ends in a hole too large for memory, and then the file's last piece.
func (d *draft) addAroundHole(first item, rest string) {
	sum, digest := xxhash.New(), sha256.New()
	content, zeros := io.MultiWriter(sum, digest), make([]byte, 1<<20)
	_, _ = content.Write(first.data) // hashes never fail
	for left := first.Holes[0].Length; left > 0; left -= int64(len(zeros)) {
		_, _ = content.Write(zeros[:min(left, int64(len(zeros)))])
	}
	_, _ = io.WriteString(content, rest)

	last := text(first.Path, rest).from(int64(first.Length) + first.Holes[0].Length)
	last.Sum = sum.Sum64()
	d.add(first)
	d.add(last)
	entry := &d.entries[len(d.entries)-1]
	entry.Size, entry.SHA256 = last.Start+int64(last.Length), hex.EncodeToString(digest.Sum(nil))
}
