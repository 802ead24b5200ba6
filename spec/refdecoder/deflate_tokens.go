package main

import "slices"

// This file is deflate.md, "Tokens".

const (
	maxTokens       = 1 << 20
	lengthClasses   = 12
	distanceClasses = 5
)

func lengthClass(n int) int {
	if n <= 8 {
		return max(n-2, 0)
	}
	return min(binaryDigits(n-1)+3, 11)
}

// A situation is a guess, and the g, L and D that choose its counters.
type situation struct {
	guess   token
	g, l, d int
}

// readTokens decodes those of one block.
func (r *rebuilder) readTokens(count int) []token {
	var tokens []token
	run, remaining := 0, 0
	for len(tokens) < count && r.p < len(r.matcher.data) && r.err == nil {
		t, found := r.matcher.guess(r.p)
		s := situation{t, oneIf(!t.isMatch()), lengthClass(found.length), max(binaryDigits(found.distance)-7, 0) / 2}
		var wrong bool
		if r.streak < 256 {
			wrong = r.bit(&r.m.missed[s.g][s.l][s.d][r.recent])
			r.recent = (2*r.recent + oneIf(wrong)) % 4
			r.streak = oneIf(!wrong) * (r.streak + 1)
		} else {
			if remaining == 0 {
				run = r.number(&r.m.run)
				remaining = run
			}
			remaining--
			if wrong = remaining == 0; wrong && run < 32 {
				r.streak = 0
			}
		}
		if wrong {
			t = r.correct(s)
		}
		if r.err != nil {
			return nil
		}
		r.matcher.passOver(r.p, t)
		r.p += t.length
		tokens = append(tokens, t)
		r.require(len(tokens) <= maxTokens, "deflate: a block has too many tokens")
	}
	r.require(remaining <= 0, "deflate: a run goes past its block")
	return tokens
}

func (r *rebuilder) correct(s situation) token {
	r.matcher.held = token{}
	if s.g == 0 && r.bit(&r.m.isLiteral[s.l][s.d]) {
		return token{length: 1, literal: r.matcher.data[r.p]}
	}
	distance := r.readDistance(s)
	if r.err != nil {
		return token{}
	}
	whole, k := r.matcher.commonLength(r.p, distance), s.g
	if s.guess == (token{length: whole, distance: distance}) {
		k = 2
	}
	length := whole - r.number(&r.m.shortfall[k][lengthClass(whole)])
	r.require(length >= 3, "deflate: a match is shorter than 3")
	return token{length: length, distance: distance}
}

func (r *rebuilder) readDistance(s situation) int {
	records, others := r.matcher.lists(r.p)
	if len(records) > 0 && !r.bit(&r.m.noRecord[s.g][s.l]) {
		return r.pick(records, &r.m.record[s.g][min(len(records), 4)-1])
	}
	if len(others) > 0 && !r.bit(&r.m.unlisted) {
		return r.pick(others, &r.m.other)
	}
	distance := r.number(&r.m.distance) + 1
	r.require(distance <= r.p, "deflate: a distance reaches before the data")
	r.require(distance <= maxHistory, "deflate: a distance is above 32,768")
	return distance
}

func (r *rebuilder) pick(distances []int, m *numberCounters) int {
	i := r.number(m)
	r.require(i < len(distances), "deflate: an index is outside its list")
	if r.err != nil {
		return 0
	}
	return distances[i]
}

// lists gives the distances of the records and of the others.
func (m *deflateMatcher) lists(p int) (records, others []int) {
	best := 0
	if short := m.shortCandidate(p); short.length == 3 {
		best, records = 3, []int{short.distance}
	}
	for candidate := range m.candidates(&m.main, p, min(m.chain+32, 512)) {
		switch {
		case candidate.length < 3:
		case candidate.length > best:
			best, records = candidate.length, slices.Insert(records, 0, candidate.distance)
		default:
			others = append(others, candidate.distance)
		}
	}
	return records, others
}
