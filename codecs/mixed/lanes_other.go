//go:build !(amd64 || arm64) || purego

package mixed

var hasVectors = false

func hashContextsVector(p *laneSet, f *factValues) { p.hashContextsPortable(f) }

func loadSlotsVector(p *laneSet) { p.loadSlotsPortable() }

func predictVector(p *laneSet) int32 { return p.predictPortable() }

func updateVector(p *laneSet, answer uint32, weightStep, biasStep int32) {
	p.updatePortable(answer, weightStep, biasStep)
}

func updateSlotsVector(p *laneSet, symbol uint32) { p.updateSlotsPortable(symbol) }

func codeSymbolVector(p *predictor, v *binarization) uint32 { return p.codeSymbolPortable(v) }

func codeSymbolLightVector(p *predictor, v *binarization) uint32 { return p.codeSymbolPortable(v) }

func prefetchByte(*byte) {}

func prefetchWord(*uint32) {}
