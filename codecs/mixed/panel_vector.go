//go:build (amd64 || arm64) && !purego

package mixed

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// coder has the assembler name the range coder's fields.
type coder rangecoder.Coder //nolint:unused // the assembly uses it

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
func conductVector(p *predictor, v *interview) uint32

//go:noescape
func conductLightVector(p *predictor, v *interview) uint32

//go:noescape
func prefetchByte(address *byte)

//go:noescape
func prefetchWord(address *uint32)
