//go:build !purego

package mixed

import "golang.org/x/sys/cpu"

// hasVectors is a variable so that tests can take the portable path too.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2
