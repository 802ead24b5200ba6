package mixed

import (
	"context"

	"github.com/antidictionary/dcar/codecs/internal/content"
)

const (
	windowBytes = content.WindowBytes
	// settleWindows is how many windows running it takes to change model. Each
	// learns apart, so flitting between them costs more than a poor fit.
	settleWindows = 4
)

var spanKindOf = [...]spanKind{content.Text: text, content.Binary: records, content.Bases: bases, content.Noise: stored}

// classify returns the kind of each window of data. Windows that lie wholly
// inside a repeat are not looked at.
func classify(ctx context.Context, data []byte, repeats []span) []spanKind {
	kinds := make([]spanKind, (len(data)+windowBytes-1)/windowBytes)
	var c content.Classifier
	for i := 0; i < len(kinds) && ctx.Err() == nil; i++ {
		start := i * windowBytes
		end := min(start+windowBytes, len(data))
		for len(repeats) > 0 && repeats[0].end() < end {
			repeats = repeats[1:]
		}
		if len(repeats) > 0 && repeats[0].start <= start {
			kinds[i] = kinds[max(i-1, 0)]
		} else {
			kinds[i] = spanKindOf[c.KindOf(data[start:end])]
		}
	}
	settle(kinds)
	return kinds
}

// settle gives each short run of a modelled kind the kind of the last long one.
func settle(kinds []spanKind) {
	settled := spanKinds
	for start, end := 0, 0; start < len(kinds); start = end {
		for end < len(kinds) && kinds[end] == kinds[start] {
			end++
		}
		switch {
		case kinds[start] == stored:
		case end-start >= settleWindows || settled == spanKinds || settled == bases:
			settled = kinds[start]
		default:
			for i := start; i < end; i++ {
				kinds[i] = settled
			}
		}
	}
}
