package mixed

import (
	"math/bits"
	"unsafe"

	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// replayBytes is how much of the end of a copied or stored span the facts take in.
const replayBytes = 128

// A model codes the modelled spans of one block, in either direction. Its
// tables are made when a span first needs them.
//
// The time goes to the questions, two or three a byte on text, each a long chain
// of dependent steps, and to one wait a byte for the slots to arrive from memory.
type model struct {
	params *params
	arena  *offheap.Arena
	coder  rangecoder.Coder
	// data is the whole block. A decoder fills it, and so the model reads only
	// the part before the byte being coded.
	data []byte

	slots      []slot
	predictors [modelledKinds]*predictor
	facts      facts
	matchers   [maxMatchers]matcher

	// The present span.
	kind      spanKind
	stride    int
	predictor *predictor
	active    []matcher
	// end is where the present call of code stops. hashed is set if the lanes hold
	// the hashes of the next byte's contexts.
	end    int
	hashed bool
}

// modelMemory is the most that a model allocates.
func modelMemory(p *params) int64 {
	size := int64(slotBytes)<<p.slotBits + int64(unsafe.Sizeof(model{})) + 4<<16
	matchers := 0
	for i := range p.recipes {
		r := &p.recipes[i]
		size += int64(unsafe.Sizeof(predictor{})+unsafe.Sizeof(shortcut{})) + 8*int64(cellCount(r, p.directBits)) + 4*int64(weightCount(r))
		matchers = max(matchers, len(r.matchKeys))
	}
	return size + int64(matchers)*4<<p.matchBits
}

func newModel(arena *offheap.Arena, p *params, coder rangecoder.Coder, data []byte) *model {
	m := &model{params: p, arena: arena, coder: coder, data: data}
	m.facts.costly = p.usesCostlyFacts()
	if m.facts.costly {
		m.facts.afterTwo = make([]uint32, 1<<16)
	}
	return m
}

// begin gets ready for a modelled span.
func (m *model) begin(s span) {
	kind := s.kind.modelledAs()
	r := &m.params.recipes[kind]
	if m.slots == nil {
		m.slots = offheap.Make[slot](m.arena, 1<<m.params.slotBits)
	}
	if m.predictors[kind] == nil {
		m.predictors[kind] = newPredictor(m.arena, r, &m.coder, m.slots, m.params.directBits)
	}
	changed := m.predictor != m.predictors[kind]
	if changed && m.predictor != nil {
		m.predictor.save()
	}
	m.kind, m.stride, m.predictor, m.active = kind, s.stride, m.predictors[kind], m.matchers[:len(r.matchKeys)]
	for i := range m.active {
		matcher := &m.active[i]
		if matcher.table == nil {
			matcher.table = offheap.Make[uint32](m.arena, 1<<m.params.matchBits)
			matcher.indexShift = uint(64 - m.params.matchBits)
			matcher.positionMask = 1<<bits.Len(uint(len(m.data))) - 1
		}
		if changed {
			matcher.configure(r, int(r.matchKeys[i]))
			matcher.restart(m.data, 0)
		}
	}
}

// pass takes note of a span that was not modelled. After a copy, the first
// matcher goes on from the copy's source.
func (m *model) pass(s span) {
	for at := max(s.start, s.end()-replayBytes); at < s.end(); at++ {
		m.facts.advance(m.data[at], at+1)
	}
	for i := range m.active {
		next := 0
		if i == 0 && s.kind == copied && m.kind != bases {
			next = s.end() - s.distance
		}
		m.active[i].restart(m.data, next)
	}
}

// code codes the bytes from start to end of the present span.
func (m *model) code(start, end int) {
	m.end, m.hashed = end, false
	match, shortcutLength := &m.matchers[0], int(m.predictor.recipe.shortcutLength)
	for at := start; at < end; at++ {
		symbol := uint32(0) // which a decoder ignores
		if !m.coder.Decoding() {
			symbol = uint32(m.data[at])
		}
		if match.length < shortcutLength || m.kind == bases && m.lineEndsHere(at) {
			symbol = m.codeByContexts(at, symbol, noSymbol)
		} else {
			symbol = m.codeByShortcut(at, symbol)
		}
		if m.kind != bases {
			for i := range m.active {
				m.active[i].advance(m.data, at+1)
			}
		} else if baseCode[byte(symbol)] != notBase {
			for i := range m.active {
				m.active[i].advanceBase(m.data, at+1, m.facts.values[factBases])
			}
		}
	}
}

// codeByShortcut codes a byte with one flag if the match is likely to be right and
// is, and otherwise by the contexts.
func (m *model) codeByShortcut(at int, symbol uint32) uint32 {
	p, match := m.predictor, &m.matchers[0]
	streak, record := p.shortcut.lookUp(match, m.facts.values[factHistory])
	if after := match.next + 1; after < at {
		prefetchByte(p.shortcut.streak(m.facts.values[factHistory]<<8|uint64(match.expected), uint32(m.data[after])))
	}
	if probability := record.probability(); rangecoder.One-probability > uint32(p.recipe.shortcutDoubt) {
		symbol = m.codeByContexts(at, symbol, noSymbol)
	} else if m.coder.Bit(probability, isZero(symbol^match.expected)) != 0 {
		symbol = match.expected
		m.advanceFacts(at, byte(symbol))
	} else {
		symbol = m.codeByContexts(at, symbol, match.expected)
	}
	hit := isZero(symbol ^ match.expected)
	record.update(hit)
	*streak = uint8(min(uint32(*streak)+1, 255) & -hit)
	return symbol
}

func (m *model) lineEndsHere(at int) bool {
	m.facts.deriveForLines(m.data, at)
	return isLineEnd(byte(m.facts.values[factAbove]))
}

// codeByContexts codes a byte by questions to the lanes.
func (m *model) codeByContexts(at int, symbol, ruledOut uint32) uint32 {
	p, f := m.predictor, &m.facts.values
	if !m.hashed {
		m.hashContexts(at)
	}
	p.prepare(f, m.active)
	var questions binarization
	if m.kind == bases {
		questions = baseQuestions(latestCase(f[factHistory]), byte(f[factAbove]))
	} else {
		questions = p.rankedQuestions(ruledOut == noSymbol && m.matchers[0].length >= int(p.recipe.leadLength))
	}
	if ruledOut != noSymbol {
		p.ruleOut(ruledOut)
		questions.tried = 1
		if m.kind == bases {
			questions.limit++
		}
	}
	questions.symbol = symbol

	// The next byte's slots are prefetched as soon as this one is known.
	if m.coder.Decoding() {
		symbol = p.noteResult(p.codeSymbol(&questions))
		m.lookAhead(at, byte(symbol))
	} else {
		m.lookAhead(at, byte(symbol))
		p.noteResult(p.codeSymbol(&questions))
	}
	return symbol
}

// advanceFacts takes in b, the byte at a position.
func (m *model) advanceFacts(at int, b byte) {
	if m.coder.Decoding() {
		m.data[at] = b
	}
	m.facts.advance(b, at+1)
	if m.kind == bases {
		m.facts.advanceBases(b)
	}
	m.hashed = false
}

// lookAhead takes in b, and hashes the next byte's contexts before the matchers have moved.
func (m *model) lookAhead(at int, b byte) {
	m.advanceFacts(at, b)
	if at+1 < m.end {
		m.hashContexts(at + 1)
		m.hashed = !m.predictor.usesExpected
	}
}

// hashContexts hashes the contexts of the byte at a position, and prefetches their slots.
func (m *model) hashContexts(at int) {
	p, f := m.predictor, &m.facts
	stride := 0
	if m.kind == records {
		stride = m.stride
		f.deriveForRecords(m.data, at, stride)
	} else {
		f.deriveForLines(m.data, at)
	}
	if f.costly {
		f.deriveCostly(m.data, at, stride, m.active)
	}
	if hasVectors {
		hashContextsVector(&p.laneSet, &f.values)
	} else {
		p.hashContextsPortable(&f.values)
	}
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// latestCase returns lowerCase if the last byte, line ends aside, has that bit.
func latestCase(history uint64) byte {
	for range maxGap {
		if isLineEnd(byte(history)) {
			history >>= 8
		}
	}
	return byte(history) & lowerCase
}
