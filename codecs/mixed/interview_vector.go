//go:build amd64 && !purego

package mixed

import "github.com/antidictionary/dcar/codecs/internal/rangecoder"

// coder has the assembler name the range coder's fields.
type coder rangecoder.Coder //nolint:unused // the assembly uses it

//go:noescape
func conductVector(p *predictor, v *interview) uint32

//go:noescape
func conductLightVector(p *predictor, v *interview) uint32
