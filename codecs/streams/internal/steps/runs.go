package steps

import (
	"iter"
	"slices"
)

// Runs deals stretches of a stream out to its parts, so that like goes with like.
type Runs struct {
	parts int
	list  []byte // a part and a length for each run
}

// Add appends a run.
func (s *Runs) Add(part, length int) {
	s.parts, s.list = max(s.parts, part+1), AppendInts(s.list, part, length)
}

func parseRuns(r *Reader, parts int) *Runs {
	s := &Runs{parts: parts, list: r.Data}
	for len(r.Data) > 0 {
		r.Int(parts - 1)
		r.Int(MaxLength)
	}
	return s
}

// pairs yields the varints of a sound list two at a time.
func pairs(list []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for r := (Reader{Data: list}); len(r.Data) > 0 && yield(r.Int(MaxLength), r.Int(MaxLength)); {
			continue
		}
	}
}

// Marshal implements [Step].
func (s *Runs) Marshal() (Number, []byte) { return runsNumber, s.list }

// Split implements [Step]. The runs must cover src.
func (s *Runs) Split(src []byte, room Room) [][]byte {
	sizes := make([]int, s.parts)
	for part, length := range pairs(s.list) {
		sizes[part] += length
	}
	parts := emptyParts(sizes, room)
	for part, length := range pairs(s.list) {
		parts[part], src = append(parts[part], src[:length]...), src[length:]
	}
	return parts
}

// emptyParts returns parts with the given capacities.
func emptyParts(sizes []int, room Room) [][]byte {
	parts := make([][]byte, len(sizes))
	for i, size := range sizes {
		parts[i] = room(i, size)[:0]
	}
	return parts
}

// Join implements [Step].
func (s *Runs) Join(dst []byte, parts [][]byte) error {
	parts = slices.Clone(parts)
	for part, length := range pairs(s.list) {
		if length > len(dst) || length > len(parts[part]) {
			return mismatch("runs")
		}
		copy(dst, parts[part][:length])
		dst, parts[part] = dst[length:], parts[part][length:]
	}
	if len(dst) > 0 || !usedUp(parts) {
		return mismatch("runs")
	}
	return nil
}
