//go:build (amd64 || arm64) && !purego

package mixed

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// coder has the assembler name the range coder's fields.
type coder rangecoder.Coder //nolint:unused // the assembly uses it

//go:noescape
func hashContextsVector(p *laneSet, f *factValues)

//go:noescape
func loadSlotsVector(p *laneSet)

//go:noescape
func predictVector(p *laneSet) int32

//go:noescape
func updateVector(p *laneSet, answer uint32, weightStep, biasStep int32)

//go:noescape
func updateSlotsVector(p *laneSet, symbol uint32)

//go:noescape
func codeSymbolVector(p *predictor, v *binarization) uint32

//go:noescape
func codeSymbolLightVector(p *predictor, v *binarization) uint32

//go:noescape
func prefetchByte(address *byte)

//go:noescape
func prefetchWord(address *uint32)
