package reflate

// presets are the settings of well-known compressors, the likeliest first.
var presets = []settings{
	zlibLazy(8, 16, 128, 128), zlibLazy(32, 258, 258, 4096), // levels 6 and 9
	goLazy(16, 128, 128), libdeflate(1, 35, 65), // the default levels
	zlibGreedy(4, 8, 4), zlibGreedy(5, 16, 8), zlibGreedy(6, 32, 32),
	zlibLazy(4, 4, 16, 16), zlibLazy(8, 16, 32, 32), zlibLazy(8, 32, 128, 256), zlibLazy(32, 128, 258, 1024),
	goGreedy(5, 16, 8), goGreedy(6, 32, 32), goLazy(4, 16, 16), goLazy(16, 32, 32), goLazy(258, 258, 4096),
	libdeflate(0, 6, 10), libdeflate(0, 16, 30), libdeflate(1, 16, 30), libdeflate(1, 100, 130), libdeflate(2, 600, 258),
	oneCandidate(13, 2), oneCandidate(15, maxMatch),
}

// tweaks are tried in turn on the best preset, and each that helps is kept.
var tweaks = []func(*settings){
	func(s *settings) { s.hashBits++ },
	func(s *settings) { s.hashBits-- },
	func(s *settings) { s.chain *= 2 },
	func(s *settings) { s.chain = s.chain * 2 / 3 },
	func(s *settings) { s.nice = maxMatch },
	func(s *settings) { s.lazy, s.enterAll = 0, maxMatch },
	func(s *settings) { s.lazy = maxMatch },
	func(s *settings) { s.far = windowSize },
	func(s *settings) { s.far /= 8 },
	func(s *settings) { s.shortest++ },
	func(s *settings) { s.enterFirst++ },
}

func zlibLazy(good, lazy, nice, chain int) settings {
	s := initialSettings
	s.good, s.lazy, s.nice, s.chain = good, lazy, nice, chain
	return s
}

func zlibGreedy(enterAll, nice, chain int) settings {
	s := zlibLazy(8, 0, nice, chain)
	s.enterAll, s.far = enterAll, windowSize
	return s
}

func goLazy(lazy, nice, chain int) settings {
	s := zlibLazy(maxMatch, lazy, nice, chain)
	s.hash, s.hashBits, s.reach, s.shortest = hashFour, 16, windowSize, 4
	return s
}

func goGreedy(enterAll, nice, chain int) settings {
	s := goLazy(0, nice, chain)
	s.enterAll = enterAll
	return s
}

// oneCandidate is how the quickest compressors match, such as igzip.
func oneCandidate(hashBits, enterFirst int) settings {
	s := goGreedy(0, maxMatch, 1)
	s.hashBits, s.enterFirst, s.far = hashBits, enterFirst, windowSize
	return s
}

func libdeflate(weigh, chain, nice int) settings {
	s := zlibLazy(maxMatch, nice*min(weigh, 1), nice, chain)
	s.hash, s.hashBits, s.reach, s.weigh, s.far = hashFour, 16, windowSize-1, weigh, 4096<<min(weigh, 1)
	return s
}

const (
	sampleTokens = 2048

	// Settings are good if they guess all but one token in goodShare.
	goodShare = 256

	// A wrong guess costs 1, or this much if the matcher found nothing as long as the true match,
	// whose distance may then have to be spelled out.
	unfoundCost = 4

	noLimit = 1 << 16
)

// A tuner picks an encoder's settings, by trying them on the last tokens of a block. It does so
// at the start of a segment and of a long stream, and wherever the guesses turn bad.
type tuner struct {
	matcher matcher

	// The block that is being tried.
	data   []byte
	at     int
	tokens []token

	since  int // tokens since the last block that was tried
	misses int // wrong guesses in the segment before that block
	pause  int // tokens that must pass before the next try, because trying has not helped; -1 before the first
}

func (t *tuner) start()   { t.since, t.misses, t.pause = 0, 0, -1 }
func (t *tuner) release() { t.matcher.data, t.data, t.tokens = nil, nil, nil }

// choose returns the settings for the block at a position, and whether the matcher should start
// again with them. misses counts the segment's wrong guesses.
func (t *tuner) choose(current settings, data []byte, at int, tokens []token, misses int) (settings, bool) {
	t.data, t.at, t.tokens = data, at, tokens
	bad := (misses-t.misses-2)*goodShare > t.since && t.since >= t.pause
	if t.pause >= 0 && !bad && (at > 0 || len(tokens) < 4*sampleTokens) {
		t.since += len(tokens)
		return current, t.refilled(&current)
	}
	best, good := t.search(current)
	t.since, t.misses, t.pause = len(tokens), misses, max(t.pause, 0)
	if good {
		t.pause = 0
	} else if bad {
		t.pause = min(4*t.pause+4*min(len(tokens), sampleTokens), 1<<30/4)
	}
	return best, best != current || t.refilled(&current)
}

// refilled reports whether the compressor entered all of the history before this block, though
// it does not enter all as it goes. pigz does so for each of its jobs.
func (t *tuner) refilled(s *settings) bool {
	const proof = 512
	return !s.entersAll() && t.at > 0 && len(t.tokens) >= proof && t.try(s, t.tokens[:proof], 1) == 0
}

// search returns the settings that guess the sample best, and whether they are good.
func (t *tuner) search(current settings) (best settings, good bool) {
	sample, before := min(len(t.tokens), sampleTokens), t.try(&current, t.tokens, noLimit)
	// A change costs bytes, so it must save more than chance would.
	best, least := current, before-before/16
	consider := func(s settings) {
		if least == 0 || s == best || s == current || !s.valid() {
			return
		}
		if n := t.try(&s, t.tokens, least); n < least {
			best, least = s, n
		}
	}
	shortest, farthest, end := t.survey()
	for _, s := range presets {
		consider(s.fitted(shortest, farthest, end))
	}
	for _, tweak := range tweaks {
		if least*goodShare > sample {
			s := best
			tweak(&s)
			consider(s)
		}
	}
	// The block's end may be unlike the rest, so its middle must agree.
	if half := t.tokens[:len(t.tokens)/2]; best != current && len(half) >= sampleTokens/2 &&
		least+t.try(&best, half, noLimit) >= before+t.try(&current, half, noLimit) {
		return current, false
	}
	return best, least*goodShare <= sample
}

// survey returns the least length and the greatest distance of the block's matches, and its end.
func (t *tuner) survey() (shortest, farthest, end int) {
	shortest, end = maxMatch, t.at
	for _, token := range t.tokens {
		end += token.length()
		if token != literal {
			shortest, farthest = min(shortest, token.length()), max(farthest, token.distance())
		}
	}
	return shortest, farthest, end
}

// fitted narrows a preset to the matches that a block has.
func (s settings) fitted(shortest, farthest, end int) settings {
	const zlibFiltered, zlibMargin = 6, 263 // zlib's least length for images, and what it takes off its window
	if s.hash == hashFour && shortest > s.shortest {
		s.shortest, s.far = min(shortest, 9), windowSize
	} else if shortest >= zlibFiltered {
		s.shortest, s.far = zlibFiltered, windowSize
	}
	if farthest <= 1 { // Only runs were sought, or nothing was.
		s.reach, s.lazy, s.enterAll, s.shortest = farthest, 0, maxMatch, minMatch
	}
	for window := 512; window < min(end/2, s.reach); window *= 2 {
		if farthest <= window-zlibMargin+1 {
			s.reach = window - zlibMargin
		}
	}
	return s
}

// try prices the wrong guesses among the last of the block's tokens that are given. It returns
// limit as soon as that is unlikely to be beaten.
func (t *tuner) try(s *settings, tokens []token, limit int) (cost int) {
	m, at := &t.matcher, t.at
	m.reset(s, t.data)
	sample := tokens[max(len(tokens)-sampleTokens, 0):]
	for _, actual := range tokens[:len(tokens)-len(sample)] {
		m.advance(at, actual)
		at += actual.length()
	}
	for i, actual := range sample {
		if guess, found := m.guess(at); guess != actual {
			m.held = 0
			cost += 1 + (unfoundCost-1)*boolToInt(actual.length() > max(found.length(), 1))
			if limit < noLimit && cost >= min(limit, 32+limit*i*5/4/len(sample)) {
				return limit
			}
		}
		m.advance(at, actual)
		at += actual.length()
	}
	return cost
}
