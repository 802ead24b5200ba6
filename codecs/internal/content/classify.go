package content

const (
	// WindowBytes is the unit in which a block is told apart.
	WindowBytes = 1024

	// Noise is flat: two of its bytes are equal at most this many percent as
	// often as random ones are, which leaves a few percent to gain.
	flat = 150
	// Right after noise, a few windows may be less so and still be stored. They
	// are headers among the members of a zip file, say, and not worth a model's time.
	nearlyFlat     = 400
	lenientWindows = 3
)

// A Classifier tells what each of a series of windows holds.
type Classifier struct {
	// Histogram counts the bytes of the latest window.
	Histogram [256]int
	// followers is the byte that last followed each hashed pair, in noisy windows.
	followers [1 << 12]byte
	// leniency is how many more windows need only be nearly flat.
	leniency int
}

// KindOf returns Text, Binary, Bases or Noise.
func (c *Classifier) KindOf(window []byte) Kind {
	histogram := &c.Histogram
	clear(histogram[:])
	for _, b := range window {
		histogram[b]++
	}
	baseCount := c.Count("ACGTNacgtn\r\n")
	controls := histogram[0xFF] - c.Count("\t\r\n\x1b")
	for _, count := range histogram[:' '] {
		controls += count
	}
	n := len(window)
	lenient := c.leniency > 0
	c.leniency = max(c.leniency-1, 0)
	switch {
	case n >= WindowBytes/2 && isFlat(histogram, n, flat) && !c.hasOrder(window[:WindowBytes/2]):
		c.leniency = lenientWindows
		return Noise
	case lenient && isFlat(histogram, n, nearlyFlat):
		return Noise
	case baseCount*8 >= n*7 && (histogram['\n']+histogram['\r'])*8 < n:
		return Bases
	case controls*32 > n:
		return Binary
	}
	return Text
}

// Count returns how many bytes of the latest window are among those given.
func (c *Classifier) Count(among string) (count int) {
	for i := range len(among) {
		count += c.Histogram[among[i]]
	}
	return count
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
func (c *Classifier) hasOrder(window []byte) bool {
	const lags = 4
	var steps [lags][256]int
	foreseen := 0
	for i := lags; i < len(window); i++ {
		b, before := window[i], window[i-lags:i]
		for lag := range lags {
			steps[lag][b-before[lag]]++
		}
		follower := &c.followers[(uint(before[2])<<4^uint(before[3]))%uint(len(c.followers))]
		if *follower == b {
			foreseen++
		}
		*follower = b
	}
	for lag := range steps {
		if !isFlat(&steps[lag], len(window)-lags, flat) {
			return true
		}
	}
	return foreseen*12 > len(window)
}
