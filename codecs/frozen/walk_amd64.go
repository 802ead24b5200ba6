//go:build !purego

package frozen

import "golang.org/x/sys/cpu"

// hasVectors is a variable so that tests can take the portable path too.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1
