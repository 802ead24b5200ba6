package frozen

import "github.com/antidictionary/dcar/internal/offheap"

// draftCopies fills an empty script with only the copies that are so long that they are
// likely to pay, whatever their bytes would cost.
func draftCopies(s *script, src []byte, leastLength int, report func(part, whole int) error) error {
	sparsity := uint(min(anchorSparsity+len(src)>>21, 4)) // a long block needs the time more
	var scratch offheap.Arena
	defer scratch.Free()
	a, x, done := new(anchors), newIndex(&scratch, longIndexBits(len(src))), 0
	var room [batch]uint32
	for from := 0; from < len(src); from += batch {
		if err := report(from, len(src)); err != nil {
			return err
		}
		a.advance(src, from, sparsity)
		distances := a.enterAnchors(x, &room, from)
		for i, offset := range a.positions[:a.count] {
			at, distance := from+int(offset), int(distances[i])
			if at < done || distance == 0 {
				continue
			}
			at, length := extendBack(src, at, matchLength(src, at, distance), distance, done)
			if length >= leastLength {
				s.addBytes(src[done:at])
				s.addCopy(uint32(distance), uint32(length))
				done = at + length
			}
		}
	}
	s.addBytes(src[done:])
	return nil
}
