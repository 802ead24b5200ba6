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
}

// modelMemory is the most that a model allocates.
func modelMemory(p *params) int64 {
	size := int64(slotBytes)<<p.slotBits + int64(unsafe.Sizeof(model{})) + 4<<16
	matchers := 0
	for i := range p.recipes {
		r := &p.recipes[i]
		size += int64(unsafe.Sizeof(predictor{})) + 8*int64(cellCount(r, p.directBits)) + 4*int64(weightCount(r))
		matchers = max(matchers, len(r.matchKeys))
	}
	return size + int64(matchers)*4<<p.matchBits
}

func newModel(arena *offheap.Arena, p *params, coder rangecoder.Coder, data []byte) *model {
	m := &model{params: p, arena: arena, coder: coder, data: data}
	if m.facts.costly = p.usesCostlyFacts(); m.facts.costly {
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
	data, decoding := m.data, m.coder.Decoding()
	for at := start; at < end; at++ {
		var b byte
		if decoding {
			b = m.codeByte(at, 0)
			data[at] = b
		} else {
			b = m.codeByte(at, uint32(data[at]))
		}
		m.facts.advance(b, at+1)
		if m.kind != bases {
			for i := range m.active {
				m.active[i].advance(data, at+1)
			}
		} else if code := baseCode[b]; code != notBase {
			latest := &m.facts.values[factBases]
			*latest = *latest<<2 | uint64(code)
			for i := range m.active {
				m.active[i].advanceBase(data, at+1, *latest)
			}
		}
	}
}

// codeByte tries the shortcut, and otherwise the contexts. A decoder's symbol
// is ignored.
func (m *model) codeByte(at int, symbol uint32) byte {
	p, match := m.predictor, &m.matchers[0]
	if match.length < int(p.recipe.shortcutLength) || m.kind == bases && m.lineEndsHere(at) {
		return byte(m.codeByContexts(at, symbol, noSymbol))
	}
	streak, record := p.shortcut.lookUp(match, m.facts.values[factHistory])
	if probability := record.probability(); rangecoder.One-probability > uint32(p.recipe.shortcutDoubt) {
		symbol = m.codeByContexts(at, symbol, noSymbol)
	} else if m.coder.Bit(probability, isZero(symbol^match.expected)) != 0 {
		symbol = match.expected
	} else {
		symbol = m.codeByContexts(at, symbol, match.expected)
	}
	hit := isZero(symbol ^ match.expected)
	record.update(hit)
	*streak = uint8(min(uint32(*streak)+1, 255) & -hit)
	return byte(symbol)
}

func (m *model) lineEndsHere(at int) bool {
	m.facts.deriveForLines(m.data, at)
	return isLineEnd(byte(m.facts.values[factAbove]))
}

// codeByContexts codes a byte by questions to the lanes.
func (m *model) codeByContexts(at int, symbol, ruledOut uint32) uint32 {
	p, f := m.predictor, &m.facts
	if m.kind == records {
		f.deriveForRecords(m.data, at, m.stride)
	} else {
		f.deriveForLines(m.data, at)
	}
	if f.costly {
		f.deriveCostly()
	}
	f.values[factExpected] = uint64(m.matchers[0].expected | m.active[len(m.active)-1].expected<<9)
	p.prepare(&f.values, m.active)
	if !m.coder.Decoding() {
		p.foresee(&f.values, byte(symbol))
	}

	tried := uint32(0)
	if ruledOut != noSymbol {
		p.ruleOut(ruledOut)
		tried++
	}
	if m.kind == bases {
		symbol = p.codeBase(symbol, tried, latestCase(f.values[factHistory]), byte(f.values[factAbove]))
	} else {
		symbol = p.codeRanked(symbol, tried, m.matchers[0].length >= int(p.recipe.leadLength))
	}
	if m.coder.Decoding() && p.compact { // with more lanes, so short a lead does not repay the work
		p.foresee(&f.values, byte(symbol))
	}
	p.unsaved = symbol
	return symbol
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
