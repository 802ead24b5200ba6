package mixed

import (
	"context"
	"math/bits"

	"github.com/antidictionary/dcar/internal/offheap"
	"github.com/antidictionary/dcar/internal/prefix"
)

const (
	// About one position in 2^anchorBits is an anchor. Content chooses them, so
	// both copies of a repeat have the same ones.
	anchorBits = 5
	// maxAnchorGap forces anchors into periodic data, whose few hashes may give none.
	maxAnchorGap = 128
)

// gear gives each byte its term in a rolling hash of the last 32 bytes.
var gear = func() (terms [256]uint64) {
	for b := range terms {
		h := uint64(b+1) * hashA
		h = (h ^ h>>32) * hashB
		terms[b] = h ^ h>>29
	}
	return terms
}()

type anchor struct {
	check, position uint32
}

func anchorTableBits(n int) int { return max(bits.Len(uint(n))-anchorBits, 4) }

// findRepeats returns copied spans, in order, for repeats of at least minLength bytes.
func findRepeats(ctx context.Context, data []byte, minLength int) []span {
	var arena offheap.Arena
	defer arena.Free()
	tableBits := anchorTableBits(len(data))
	table := offheap.Make[anchor](&arena, 1<<tableBits)

	var repeats []span
	var rolling uint64
	covered := 0
	for at := 0; at < len(data) && ctx.Err() == nil; {
		for stop := min(at+maxAnchorGap, len(data)); at < stop; {
			rolling = rolling<<2 + gear[data[at]]
			at++
			if rolling>>(64-anchorBits) == 0 {
				break
			}
		}
		hash := rolling * hashA
		entry := &table[hash>>(64-tableBits)]
		earlier := *entry
		*entry = anchor{check: uint32(hash >> 8), position: uint32(at)}
		if earlier.check != entry.check || earlier.position == 0 {
			continue
		}
		source, behind := int(earlier.position), 0
		for behind < source && at-behind > covered && data[source-behind-1] == data[at-behind-1] {
			behind++
		}
		if length := behind + prefix.Common(data[source:], data[at:]); length >= minLength {
			s := span{kind: copied, start: at - behind, length: length, distance: at - source}
			repeats = append(repeats, s)
			at, covered = s.end(), s.end()
		}
	}
	return repeats
}
