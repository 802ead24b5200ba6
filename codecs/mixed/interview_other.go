//go:build !amd64 || purego

package mixed

func conductVector(p *predictor, v *interview) uint32 { return p.conductPortable(v) }

func conductLightVector(p *predictor, v *interview) uint32 { return p.conductPortable(v) }
