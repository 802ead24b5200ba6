package mixed

import "context"

const (
	// windowBytes is the unit in which a block is told apart.
	windowBytes = 1024
	// settleWindows is how many windows running it takes to change model. Each
	// learns apart, so flitting between them costs more than a poor fit.
	settleWindows = 4

	// Noise is flat: two of its bytes are equal at most this many percent as
	// often as random ones are, which leaves a few percent to gain.
	flat = 150
	// Right after noise, a few windows may be less so and still be stored. They
	// are headers among the members of a zip file, say, and not worth a model's time.
	nearlyFlat     = 400
	lenientWindows = 3
)

// A classifier tells what kind of data a window holds.
type classifier struct {
	// followers is the byte that last followed each hashed pair, in noisy windows.
	followers [1 << 12]byte
	// leniency is how many more windows need only be nearly flat.
	leniency int
}

func (c *classifier) kindOf(window []byte) spanKind {
	var histogram [256]int
	for _, b := range window {
		histogram[b]++
	}
	baseCount, controls := histogram['N']+histogram['n'], 0
	for b, count := range histogram {
		switch {
		case baseCode[b] != notBase || isLineEnd(byte(b)):
			baseCount += count
		case b < ' ' && b != '\t' && b != '\x1b' || b == 0xFF:
			controls += count
		}
	}
	n := len(window)
	lenient := c.leniency > 0
	c.leniency = max(c.leniency-1, 0)
	switch {
	case n >= windowBytes/2 && isFlat(&histogram, n, flat) && !c.hasOrder(window[:windowBytes/2]):
		c.leniency = lenientWindows
		return stored
	case lenient && isFlat(&histogram, n, nearlyFlat):
		return stored
	case baseCount*8 >= n*7 && (histogram['\n']+histogram['\r'])*8 < n:
		return bases
	case controls*32 > n:
		return records
	}
	return text
}

func isFlat(histogram *[256]int, n, percent int) bool {
	pairs := 0
	for _, count := range histogram {
		pairs += count * (count - 1)
	}
	return pairs*256 < n*n*percent/100
}

// hasOrder finds what a flat histogram hides: short repeats, counters and
// smooth samples of up to four bytes.
func (c *classifier) hasOrder(window []byte) bool {
	const lags = 4
	var steps [lags][256]int
	foreseen := 0
	for i := lags; i < len(window); i++ {
		b, before := window[i], window[i-lags:i]
		for lag := range lags {
			steps[lag][b-before[lag]]++
		}
		follower := &c.followers[(uint(before[2])<<4^uint(before[3]))%uint(len(c.followers))]
		foreseen += int(isZero(uint32(*follower ^ b)))
		*follower = b
	}
	for lag := range steps {
		if !isFlat(&steps[lag], len(window)-lags, flat) {
			return true
		}
	}
	return foreseen*12 > len(window)
}

// classify returns the kind of each window of data. Windows that lie wholly
// inside a repeat are not looked at.
func classify(ctx context.Context, data []byte, repeats []span) []spanKind {
	kinds := make([]spanKind, (len(data)+windowBytes-1)/windowBytes)
	var c classifier
	for i := 0; i < len(kinds) && ctx.Err() == nil; i++ {
		start := i * windowBytes
		end := min(start+windowBytes, len(data))
		for len(repeats) > 0 && repeats[0].end() < end {
			repeats = repeats[1:]
		}
		if len(repeats) > 0 && repeats[0].start <= start {
			kinds[i] = kinds[max(i-1, 0)]
		} else {
			kinds[i] = c.kindOf(data[start:end])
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
