package frozen

import "math"

// A state divides totalSlots slots among its edges.
const (
	slotBits   = 15
	totalSlots = 1 << slotBits
)

// weight returns four times the count that a level stands for. Levels are about
// evenly spaced in the square root of the count, because so is the error that
// costs a given number of bits.
func weight(level uint16) uint64 {
	if level == 0 {
		return 0
	}
	l := uint64(level)
	return uint64(tWa)*l*(l-1) + uint64(tWb)
}

// levelOf returns the level for a count.
func levelOf(count uint32) uint16 {
	if count == 0 {
		return 0
	}
	level := uint16(min(max(math.Sqrt(4*float64(count)/float64(tWa)), 1), maxLevel-1))
	for level < maxLevel && 4*uint64(count) > (weight(level)+weight(level+1))/2-uint64(tWc) {
		level++
	}
	return level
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
