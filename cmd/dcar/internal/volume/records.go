package volume

import (
	"bytes"
	"context"
	"io"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// This file holds what the records of a plain dcar archive tell of its parts.

// end returns where the end record is and where it says that it is, if that is the last record.
func (s *Set) end() (found, stated int64, ok bool) {
	tail := make([]byte, min(s.Size(), 1<<20))
	n, _ := s.ReadAt(tail, s.Size()-int64(len(tail))) // what cannot be read is no end
	start := bytes.LastIndex(tail[:n], []byte(format.Sync))
	if start < 0 {
		return 0, 0, false
	}
	header, size, err := format.ParseHeader(tail[start:n])
	if err != nil || header.Kind != format.KindEnd || int64(start+size)+header.Length != int64(n) {
		return 0, 0, false
	}
	body := tail[start+size : n]
	header.Unmask(body)
	end, err := format.ParseEnd(body)
	return s.Size() - int64(n-start), end.Offset, err == nil
}

func (s *Set) hasEnd() bool {
	_, _, ok := s.end()
	return ok
}

// fillGaps makes the most of an archive that lacks some bytes. If its end record shows that
// parts were cut, they get their room back, so that all later bytes keep their places.
// If the first is missing, the signature stands in, as a reader looks only so far for a record without it.
func (s *Set) fillGaps() {
	found, stated, ok := s.end()
	if !ok {
		return
	}
	s.signed = s.LacksFirst()
	inner := s.parts[:len(s.parts)-1]
	if lack := int64(len(inner))*s.usual - s.parts[len(inner)].offset; lack != 0 && lack == stated-found {
		s.resized = true
		for i := range s.parts {
			s.parts[i].offset = int64(i) * s.usual
		}
	}
}

// searchBudget is how many bytes Reorder hashes in vain before it gives up.
const searchBudget = 2 << 30

// Reorder puts parts that bear each other's names in their places. It follows the records,
// and where one is unsound it tries exchanges until that mends it. It stops at damage of another kind.
func (s *Set) Reorder(ctx context.Context) {
	if s.reordered || s.IsOneFile() {
		return
	}
	s.reordered = true
	w := &walk{Set: s, ctx: ctx, budget: searchBudget, buffer: make([]byte, 256<<10)}
	for !w.ended && ctx.Err() == nil {
		if end, sound := w.step(); !sound && !w.exchange(end) {
			return
		}
	}
}

// Moved reports whether [Set.Reorder] has moved any part.
func (s *Set) Moved() bool {
	return !slices.IsSortedFunc(s.parts, func(a, b part) int { return a.Number - b.Number })
}

// A walk goes through the records, from the front.
type walk struct {
	*Set
	ctx              context.Context
	offset, sequence int64 // of the next record, or 0 before the signature
	ended            bool
	budget           int64
	buffer           []byte
}

// step passes over the next record, if it is sound. Otherwise it returns where that ends, as far as can be told.
func (w *walk) step() (end int64, sound bool) {
	head := w.buffer[:format.MaxHeader]
	n, _ := w.ReadAt(head, w.offset) // what cannot be read is unsound
	if w.offset == 0 && bytes.HasPrefix(head[:n], []byte(format.Signature)) {
		w.offset = int64(len(format.Signature))
		return w.offset, true
	}
	header, size, err := format.ParseHeader(head[:n])
	if err != nil || w.offset == 0 || header.Sequence != w.sequence {
		w.budget -= openCost
		return w.offset + format.MaxHeader, false
	}
	digest, start := xxhash.New(), w.offset+int64(size)
	hashed, err := io.CopyBuffer(digest, io.NewSectionReader(w, start, header.Length), w.buffer)
	if err != nil || digest.Sum64() != header.Sum {
		w.budget -= hashed + openCost*(1+hashed/max(1, w.usual))
		return start + header.Length, false
	}
	w.offset, w.sequence, w.ended = start+header.Length, w.sequence+1, header.Kind == format.KindEnd
	return w.offset, true
}

// openCost is how many bytes can be hashed in the time that it takes to open a part.
const openCost = 64 << 10

// exchange tries each part that the unsound record starts in or runs into with each later
// one, the nearest first, and keeps the exchange with which the walk goes on.
func (w *walk) exchange(end int64) bool {
	first, last := w.index(w.offset), w.index(end-1)
	if w.parts[first].offset < w.offset {
		first++ // its start is known to be right
	}
	for i := first; i <= last; i++ {
		if w.parts[i].missing {
			return false // no exchange could mend the record
		}
	}
	for distance := 1; first+distance < len(w.parts); distance++ {
		for i := first; i <= last && i+distance < len(w.parts); i++ {
			if w.budget < 0 || w.ctx.Err() != nil {
				return false
			}
			if w.try(i, i+distance) {
				return true
			}
		}
	}
	return false
}

func (w *walk) try(i, j int) bool {
	w.swap(i, j)
	_, sound := w.step()
	if !sound {
		w.swap(i, j)
	}
	return sound
}

func (s *Set) swap(i, j int) {
	a, b := &s.parts[i], &s.parts[j]
	a.Volume, b.Volume = b.Volume, a.Volume
	for k := i + 1; k <= j && a.Size != b.Size; k++ {
		s.parts[k].offset += a.Size - b.Size
	}
}
