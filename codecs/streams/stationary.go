package streams

import (
	"slices"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
)

// A race is run on slices from all over a stream. A smaller sample would mostly show
// which code learns sooner, except on quality scores, where there is little to learn.
const (
	raceSlices, raceSample = 6, 192 << 10
	minRaced               = 14 * raceSample
	minRacedQualities      = 128 << 10
)

// freezeStationary gives the stationary code every leaf that it makes about as small as
// the general code does. It is quicker to write, and many times quicker to read.
func (p *planner) freezeStationary() {
	if p.level == quickLevel {
		return
	}
	raced := slices.DeleteFunc(slices.Clone(p.leaves), func(d *draft) bool { return !d.mayBeStationary() })
	won := tryEach(p, raced, p.isStationary)
	for i, d := range raced {
		pieces := (d.length-1)/p.stationaryPiece(p.blockLength) + 1
		if won[i] && len(p.drafts)+pieces < maxStreams {
			for _, piece := range p.cutLeaf(d, pieces) {
				piece.code = p.stationary
			}
		}
	}
}

// mayBeStationary leaves out the kinds whose codes gain most by matches, or by knowing a format.
func (d *draft) mayBeStationary() bool {
	switch d.kind {
	case content.Qualities:
		return d.length >= minRacedQualities
	case content.Unknown, content.CodedText, content.CodedNumeric:
		const littleDrift = 0.16
		return d.length >= minRaced && survey.Drift(d.data) < littleDrift
	default:
		return false
	}
}

// isStationary races the two codes on a sample of a leaf.
func (p *planner) isStationary(d *draft) bool {
	sliceLength := min(d.length/12, raceSample) / raceSlices
	sample := make([]byte, 0, raceSlices*sliceLength)
	for i := range raceSlices {
		sample = append(sample, d.data[i*(d.length/raceSlices)+(d.length/raceSlices-sliceLength)/2:][:sliceLength]...)
	}
	coded, err := p.stationary.Encode(p.ctx, sample, nil)
	if err != nil { // the work is cancelled
		return false
	}
	// The stored graph weighs more in a sample than in the whole.
	cost := coded.Size() - len(coded.Antidictionary)/3
	if cost > len(sample)-len(sample)/16 { // the general code stores noise sooner
		return false
	}
	limit := p.cost(d.code, sample)
	if p.level == defaultLevel && !p.frozenOnly { // the stationary code saves two thirds of the time here, which is worth 1/64 of the size
		limit += limit / 64
	}
	if cost > limit {
		return false
	}
	// No sample shows repeats that lie far apart, such as those of names or keys. Only the
	// general code gains by those that are too long to be chance and too rare for a graph.
	const unlikelyBits, fewRepeats = 32, 0.2
	length := unlikelyBits * len(sample) / (8*cost + 1)
	return survey.RareRepeats(d.data, length, sliceLength) < fewRepeats && survey.RareRepeats(d.data, 2*length, sliceLength) < fewRepeats/4
}

// stationaryPiece returns the most that the stationary code is given of a block of n bytes.
// That bounds its memory, and gives a second thread some of the work.
func (e *encoder) stationaryPiece(n int) int {
	const maxPieces = 128
	return max(min(n/2+1, e.BlockSize()/3), n/maxPieces+1)
}
