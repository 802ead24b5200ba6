//go:build !purego

package mixed

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// hasVectors is a variable so that tests can take the portable path too.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// nodeCells has the direct cell of the question that follows some bits, which come after a leading 1.
//
//nolint:unused // the assembly uses it
var nodeCells = func() (cells [256]uint16) {
	for node := 1; node < nibbleCells; node++ {
		cells[node] = uint16(bitCells + node)
		depth := bits.Len(uint(node)) - 1
		for high := range nibbleCells {
			cells[(nibbleCells+high-1)<<depth+node] = uint16(bitCells + (1+high)*nibbleCells + node)
		}
	}
	return cells
}()
