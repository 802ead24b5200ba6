//go:build !(amd64 || arm64) || purego

package mixed

var hasVectors = false

func locateVector(p *panel, f *factValues, _ int) { p.locatePortable(f) }

func recallVector(p *panel) { p.recallPortable() }

func askVector(p *panel) int32 { return p.askPortable() }

func learnVector(p *panel, answer uint32, weightStep, biasStep int32) {
	p.learnPortable(answer, weightStep, biasStep)
}

func rememberVector(p *panel, symbol uint32) { p.rememberPortable(symbol) }

func conductVector(p *predictor, v *interview) uint32 { return p.conductPortable(v) }

func conductLightVector(p *predictor, v *interview) uint32 { return p.conductPortable(v) }

func prefetchByte(*byte) {}

func prefetchWord(*uint32) {}
