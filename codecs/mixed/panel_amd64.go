//go:build !purego

package mixed

import "golang.org/x/sys/cpu"

// hasVectors is a variable so that tests can take the portable path too.
var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

//go:noescape
func locateVector(p *panel, f *factValues, lanes int)

//go:noescape
func recallVector(p *panel)

//go:noescape
func askVector(p *panel) int32

//go:noescape
func learnVector(p *panel, answer uint32, weightStep, biasStep int32)

//go:noescape
func rememberVector(p *panel, symbol uint32)

//go:noescape
func prefetchByte(address *byte)

//go:noescape
func prefetchWord(address *uint32)
