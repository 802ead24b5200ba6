package reflate

import "slices"

// presets are the settings of well-known compressors, the likeliest first.
var presets = slices.Concat(
	[]settings{
		zlibLazy(8, 16, 128, 128), zlibLazy(32, 258, 258, 4096), // levels 6 and 9
		goLazy(16, 128, 128), libdeflate(1, 35, 65),
		zlibGreedy(4, 8, 4), zlibGreedy(5, 16, 8), zlibGreedy(6, 32, 32),
		zlibLazy(4, 4, 16, 16), zlibLazy(8, 16, 32, 32), zlibLazy(8, 32, 128, 256), zlibLazy(32, 128, 258, 1024),
		goLazy(258, 258, 4096), goLazy(16, 32, 32),
		libdeflate(0, 6, 10), libdeflate(0, 16, 30), libdeflate(1, 16, 30), libdeflate(1, 100, 130), libdeflate(2, 600, 258),
	},
)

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

func libdeflate(weigh, chain, nice int) settings {
	s := zlibLazy(maxMatch, nice*min(weigh, 1), nice, chain)
	s.hash, s.hashBits, s.reach, s.weigh, s.far = hashFour, 16, windowSize-1, weigh, 4096<<min(weigh, 1)
	return s
}

// A tuner picks the settings for an encoder, by trying them on a sample of a block's tokens.
type tuner struct {
	matcher matcher
	tuned   bool
}

func (t *tuner) start()   { t.tuned = false }
func (t *tuner) release() { t.matcher.data = nil }

func (t *tuner) choose(current *settings, data []byte, at int, tokens []token, misses int) (settings, bool) {
	if t.tuned {
		return *current, false
	}
	t.tuned = true
	best, least := *current, t.try(current, data, at, tokens, 1<<30)
	for i := 0; i < len(presets) && least > 0; i++ {
		if n := t.try(&presets[i], data, at, tokens, least); n < least {
			best, least = presets[i], n
		}
	}
	return best, best != *current
}

func (t *tuner) try(s *settings, data []byte, at int, tokens []token, limit int) (misses int) {
	m := &t.matcher
	m.reset(s, data)
	for i, actual := range tokens {
		if i >= len(tokens)-4096 {
			if guess, _ := m.guess(at); guess != actual {
				m.held = 0
				if misses++; misses >= limit {
					break
				}
			}
		}
		m.advance(at, actual)
		at += actual.length()
	}
	return misses
}
