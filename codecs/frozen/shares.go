package frozen

import "math"

// A state divides totalSlots slots among its edges.
const (
	slotBits   = 15
	totalSlots = 1 << slotBits
)

// weight returns half the count that a level stands for. Levels are evenly spaced in
// the square root of the count, because so are the errors that cost the same.
func weight(level uint16) uint64 {
	l := uint64(level)
	return 2*l*(l-1) + min(l, 1)
}

// levelOf returns the lowest level l for which count is at most 4·l²+1, or 0 for 0.
func levelOf(count uint32) uint16 {
	if count <= 1 {
		return uint16(count)
	}
	// Every CPU rounds a square root alike.
	return uint16(math.Sqrt(float64((count-2)/4))) + 1
}

// divide sets sizes to the number of slots that each of a state's edges owns.
func divide(sizes []uint16, edges []storedEdge) {
	left := uint16(totalSlots)
	if edges[0].level > 0 && len(edges) > 1 {
		var total uint64
		for _, edge := range edges {
			total += weight(edge.level)
		}
		const unitBits = 48
		unit := uint64(totalSlots-len(edges)) << unitBits / total
		for i := 1; i < len(edges); i++ {
			sizes[i] = min(edges[i].level, 1) + uint16(weight(edges[i].level)*unit>>unitBits)
			left -= sizes[i]
		}
	} else {
		clear(sizes[:len(edges)])
	}
	sizes[0] = left
}
