package main

import (
	"fmt"
	"os"

	"github.com/cespare/xxhash/v2"
)

// maxSummedHoles is the most zeros that a file with a sum may leave out.
const maxSummedHoles = 1 << 34

// entries joins rows into the entries of format.md, section 7.
type entries struct {
	out  *unpacker
	file *partialFile // while a file waits for its next piece
}

type partialFile struct {
	path     string
	end      uint64 // of its latest piece
	holes    uint64 // their sizes so far
	hash     *xxhash.Digest
	hashing  bool
	draft    *os.File
	size     uint64 // of its content so far
	unframer unframer
}

// add takes the next row, and its stored bytes if it is a file's.
func (e *entries) add(r row, stored []stretch) error {
	if r.has(flagContinued) != (e.file != nil) || (e.file != nil && e.file.path != r.path) {
		return errInvalid.because(fmt.Sprintf("a chain of pieces is broken at %q", r.path))
	}
	switch r.entryType() {
	case typeFile:
		return e.addPiece(r, stored)
	case typeWithdrawn:
		e.file = nil
		return e.out.dropDraft()
	}
	e.out.restore(r)
	return nil
}

func (e *entries) addPiece(r row, stored []stretch) error {
	if e.file == nil {
		draft, err := e.out.newDraft()
		if err != nil {
			return err
		}
		e.file = &partialFile{path: r.path, hash: xxhash.New(), draft: draft}
		e.file.unframer.write = e.file.write
	}
	f := e.file
	if r.start != f.end {
		return errInvalid.because(fmt.Sprintf("a piece of %q does not start where the last ended", r.path))
	}
	f.end = r.end
	if err := f.countHoles(r, stored); err != nil {
		return err
	}
	if err := f.unframer.addPiece(r, stored); err != nil {
		return err
	}
	if r.has(flagContinues) {
		return nil
	}
	if r.has(flagSum) && f.hash.Sum64() != r.checksum {
		return errInvalid.because(fmt.Sprintf("the checksum of %q is wrong", r.path))
	}
	e.file = nil
	return e.out.keepDraft(r, f.size)
}

// countHoles finds whether the file can still have a sum.
func (f *partialFile) countHoles(r row, stored []stretch) error {
	for _, s := range stored {
		f.holes += s.zeros
	}
	if r.has(flagSum) && f.holes > maxSummedHoles {
		return errInvalid.because(fmt.Sprintf("%q has a sum, and too many zeros for one", r.path))
	}
	f.hashing = f.holes <= maxSummedHoles && r.has(flagSum|flagContinues)
	return nil
}

// write adds to the file's content. It skips the holes, so they stay holes.
func (f *partialFile) write(s stretch) error {
	if f.hashing {
		_, _ = f.hash.Write(s.data) // A hash never fails.
		hashZeros(f.hash, s.zeros)
	}
	_, err := f.draft.WriteAt(s.data, int64(f.size))
	f.size += s.size()
	return err
}

var zeros [1 << 16]byte

func hashZeros(hash *xxhash.Digest, count uint64) {
	for count > 0 {
		n := min(count, uint64(len(zeros)))
		_, _ = hash.Write(zeros[:n])
		count -= n
	}
}
